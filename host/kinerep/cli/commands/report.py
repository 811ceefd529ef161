from datetime import datetime
from pathlib import Path

import click

from kinerep.cli.output import json_option, print_json, print_table

_PATH = click.Path(path_type=Path)
_DAY = click.DateTime(["%Y-%m-%d"])


@click.command()
@click.argument("logs", nargs=-1, required=True, type=_PATH, metavar="LOG...")
@click.option("-o", "--output", type=_PATH, help="The printable HTML file; CSV if it ends in .csv.")
@click.option("--csv", "csv_path", type=_PATH, help="Also write a row for each day and exercise.")
@click.option("--prescription", type=_PATH, help="CSV of exercise,sets,repetitions,days_per_week.")
@click.option("--subject", help="Whose sessions, if the logs or the dataset hold several people.")
@click.option("--from", "first", type=_DAY, metavar="YYYY-MM-DD", help="Default: first day logged.")
@click.option("--to", "last", type=_DAY, metavar="YYYY-MM-DD", help="Default: last day logged.")
@click.option("--groups", type=_PATH, help="Groups of exercises, as for `train --groups`.")
@click.option(
    "--clinic",
    type=_PATH,
    help="What was done in the clinic: a log, a `run` result or, with --model, a dataset.",
)
@click.option(
    "--model", type=_PATH, help="The model worn at home, to measure the --clinic dataset."
)
@json_option
def command(
    logs: tuple[Path, ...],
    output: Path | None,
    csv_path: Path | None,
    prescription: Path | None,
    subject: str | None,
    first: datetime | None,
    last: datetime | None,
    groups: Path | None,
    clinic: Path | None,
    model: Path | None,
    as_json: bool,
) -> None:
    """Report adherence over days.

    Each LOG is a file from `monitor --log` or `run --json`, or a folder of them.
    """
    from kinerep.atomic import write_atomically
    from kinerep.reports.adherence.documents import duration, percent, report_csv, report_html
    from kinerep.reports.adherence.report import adherence_report
    from kinerep.reports.adherence.sessions import log_files

    inputs = {
        path.resolve() for path in (*log_files(logs), prescription, groups, clinic, model) if path
    }
    for path in filter(None, (output, csv_path)):
        if path.resolve() in inputs:
            raise click.UsageError(f"{path} is one of the inputs. Write the report elsewhere.")
    summary = adherence_report(
        logs,
        prescription=prescription,
        subject=subject,
        first=first.date() if first else None,
        last=last.date() if last else None,
        groups=groups,
        clinic=clinic,
        model=model,
    )
    if output:
        document = report_csv if output.suffix.lower() == ".csv" else report_html
        write_atomically(output, document(summary))
    if csv_path:
        write_atomically(csv_path, report_csv(summary))
    if as_json:
        return print_json(summary)

    click.echo(
        f"{summary['first_day']} to {summary['last_day']}: "
        f"exercise on {summary['active_days']} of {summary['period_days']} days."
    )
    print_table(
        ("exercise", "days", "sets", "repetitions", "time", "correct", "adherence"),
        [
            (
                *(row["exercise"], len(row["days"]), row["sets"], row["repetitions"]),
                *(duration(row["time_s"]), percent(row["correct"])),
                percent(row["prescribed"] and row["prescribed"]["adherence"]),
            )
            for row in summary["exercises"]
        ],
    )
    click.echo(summary["notice"])
    for path in filter(None, (output, csv_path)):
        click.echo(f"Wrote {path}.")

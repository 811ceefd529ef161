from pathlib import Path
from typing import Any

import click

from kinerep.cli.output import json_option, print_json, print_table
from kinerep.cli.reading import reading_options
from kinerep.studies.kinds import KINDS


@click.command()
@click.argument("kind", type=click.Choice([*KINDS, "all"]), metavar="KIND")
@click.argument("dataset")
@click.option("-o", "--output", required=True, type=Path, metavar="DIR", help="Report folder.")
@click.option("--window", default=4.0, show_default=True, help="Seconds, where it is not varied.")
@click.option("--folds", default=5, show_default=True, help="Most folds to deal the people into.")
@click.option(
    "--max-windows",
    default=2000,
    show_default=True,
    help="Windows that are scored, and that host models train on.",
)
@click.option("--target", default=0.95, show_default=True, help="Accuracy that `subjects` aims at.")
@click.option("--cnn/--no-cnn", default=True, help="Whether `models` tries the torch network.")
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same rows.")
@click.option("--jobs", type=int, help="Processes to use.  [default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run the folds on this Dask cluster.")
@reading_options
@json_option
def command(kind: str, dataset: str, output: Path, as_json: bool, **options: Any) -> None:
    """Find which sensor, where, how fast and which model.

    \b
    KIND is one of:
      sensors    each location, and the best set of each size
      channels   accelerometer, gyroscope, magnetometer, and their energy
      rate       sample rates from 100 Hz down to 5 Hz
      window     length and overlap
      models     eleven host models beside the integer ones
      features   the literature's features beside the device's
      groups     exercises that look alike, as one class
      subjects   how many people --target would need
      technique  faults by sensor, general beside personal models
      all        every one that applies

    Writes DIR/report.html, rows.csv and rows.json. An interrupted study resumes.
    """
    from kinerep.studies.study import study

    document = study(kind, dataset, output, **options)
    if as_json:
        print_json(document)
        return
    for name, advice in document["studies"].items():
        _print_rows([row for row in document["rows"] if row["study"] == name], name)
        click.echo(f"\n{advice['recommendation']}\n")
    for name, reason in document["skipped"].items():
        click.echo(f"The {name} study does not apply. {reason}")
    click.echo(f"Report: {output / 'report.html'}\nNext:   {document['command']}")


def _print_rows(rows: list[dict[str, Any]], name: str) -> None:
    figures = ("accuracy", "macro_f1", "random_accuracy", "binary_accuracy", "within_one")
    keys = [key for key in figures if any(key in row for row in rows)]
    print_table(
        [name, "model", "ships", *(key.replace("_", " ") for key in keys)],
        (
            [row["setting"], row["model"], "yes" if row["ships"] else "no"]
            + ["" if row.get(key) is None else f"{row[key]:.3f}" for key in keys]
            for row in rows
        ),
        left=3,
    )

"""`kinerep monitor`"""

from contextlib import closing
from typing import Any

import click

from kinerep.cli.output import json_option, print_json
from kinerep.cli.stopping import stop_on_interrupt
from kinerep.cli.targets import baud_option


@click.command("monitor")
@click.option("--port", required=True, help="The board's serial port, or a pyserial URL.")
@click.option("--log", metavar="FILE", help="Append the events to this JSON Lines file.")
@click.option("--subject", help="Who wears the board, for the log.")
@click.option("--exercise", help="What they will do, so that it need not be recognised.")
@click.option("--duration", type=float, metavar="S", help="Stop after this many seconds.")
@baud_option
@json_option
def command(port: str, baud: int, as_json: bool, **options: Any) -> None:
    """Show a board's sets and repetitions as they happen, until Ctrl-C."""
    from kinerep.devices.live.monitor import monitor
    from kinerep.devices.live.session import assemble_session, parse_record
    from kinerep.link.device import connect

    kept, label = [], None
    with (
        connect(port, baud=baud) as device,
        stop_on_interrupt() as stop,
        closing(monitor(device, stop=stop, **options)) as records,
    ):
        try:
            for record in records:
                if record["type"] == "window":
                    is_news, label = record["label"] != label, record["label"]
                else:
                    is_news = record["type"] != "activity"
                    kept.append(parse_record(record))
                if is_news:
                    click.echo(f"{record['time'][11:19]}  {_describe(record)}", err=as_json)
        finally:
            if as_json and kept:
                print_json(assemble_session(kept).to_json())


def _describe(record: dict[str, Any]) -> str:
    match record["type"]:
        case "session_start":
            return "Monitoring {board} with model {model_hash}. Press Ctrl-C to stop.".format(
                **record
            )
        case "window":
            return "now: {label}".format(**record)
        case "set_start":
            return "{exercise}: set begins".format(**record)
        case "repetition":
            verdict = f"  {record['technique']}" if record["technique"] else ""
            return "  {count:3}  {duration_s:.1f} s  {range_deg} deg".format(**record) + verdict
        case "set_end" if record["count"]:
            return "{exercise}: set of {count} in {duration_s:.1f} s".format(**record)
        case "set_end":
            return "{exercise}: held for {duration_s:.1f} s".format(**record)
    return "Stopped." if record["reason"] == "stopped" else "Cut off."

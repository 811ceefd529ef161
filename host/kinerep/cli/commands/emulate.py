from contextlib import ExitStack
from typing import Any

import click

from kinerep.cli.reading import reading_options
from kinerep.cli.stopping import stop_on_interrupt
from kinerep.cli.targets import board_option, cc_option, emulator_option, form_option


@click.command()
@click.argument("model_path", metavar="[MODEL]", required=False)
@board_option
@emulator_option
@form_option
@cc_option
@click.option("--replay", metavar="RECORDING", help="What the board's accelerometer feels.")
@click.option(
    "--speed", type=float, default=1.0, help="Replay this many times as fast; inf for flat out."
)
@click.option("--accelerometer", metavar="CHIP", help="Model this chip in place of the board's.")
@click.option("--pty", is_flag=True, help="Serve a pseudo-terminal, not a socket:// URL.")
@reading_options
def command(
    model_path: str | None,
    replay: str | None,
    pty: bool,
    rate: float | None,
    units: str | None,
    columns: str | None,
    offset: str | None,
    **options: Any,
) -> None:
    """Serve a board's firmware on a serial port, until Ctrl-C.

    The first line of output is the port. Without a MODEL the board can record, and be pushed to.
    """
    from kinerep.data.recordings.read import load_recording
    from kinerep.emulation.emulate import emulate
    from kinerep.emulation.terminal import pseudo_terminal
    from kinerep.model.file import load_model

    model = None if model_path is None else load_model(model_path)
    if replay is not None:
        options["replay"] = load_recording(
            replay, rate=rate, units=units, columns=columns, offset=offset
        )
    with ExitStack() as stack:
        emulation = stack.enter_context(emulate(model, **options))
        port = stack.enter_context(pseudo_terminal(emulation.port)) if pty else emulation.port
        stop = stack.enter_context(stop_on_interrupt())
        click.echo(port)
        click.echo(f"Give other commands --port {port}. Press Ctrl-C to stop.", err=True)
        while not stop.wait(0.2):
            if failure := emulation.failure:
                raise failure

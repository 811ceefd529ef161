"""The `kinerep` program: finds its commands and turns errors into messages."""

import logging
import pkgutil
import signal
import sys
from importlib import import_module

import click

from kinerep import progress
from kinerep.cli import commands
from kinerep.errors import KinerepError

EXIT_BAD_INPUT = 2


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        click.echo(prefix + record.getMessage(), err=True)


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return import_module(f"{commands.__name__}.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> object:
        logger, handler = logging.getLogger("kinerep"), _StandardError()
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
        shown = progress.enabled.set(True)
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has left.
        except (KinerepError, OSError) as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(EXIT_BAD_INPUT)
        finally:
            progress.enabled.reset(shown)
            logger.removeHandler(handler)


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="kinerep")
def program() -> None:
    """Turn labelled accelerometer recordings into exact integer C. Start with `kinerep demo`."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A label may not exist in the terminal's code page.
            stream.reconfigure(errors="backslashreplace")
    # As an exit, so that an emulator's process is stopped and partial files are removed.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    program(prog_name="kinerep")

"""The board ``micropython``: the agent in a real interpreter on this machine."""

from __future__ import annotations

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from kinerep.errors import DeviceError, KinerepError
from kinerep.export.mpy.board import board_files, read_script

if TYPE_CHECKING:
    from kinerep.data.recording import Recording
    from kinerep.model.model import Model

_FASTEST = 1e6


def command() -> list[str]:
    """How to start MicroPython's unix port. ``KINEREP_MICROPYTHON`` names one to use."""
    if sys.platform != "linux" or platform.machine() != "x86_64":
        raise KinerepError(
            "The micropython board runs on x86-64 Linux only. Elsewhere, use a real board with "
            "`--port`, or an emulated one such as `--board microbit`."
        )
    chosen = os.environ.get("KINEREP_MICROPYTHON")
    if not chosen and find_spec("micropython_unix"):
        return [sys.executable, "-c", "import micropython_unix as m; raise SystemExit(m.main())"]
    program = shutil.which(chosen or "micropython")
    if program is None:
        raise KinerepError(
            f"The micropython board needs an interpreter, and {chosen or 'micropython'} was not "
            'found.\nIn the kinerep source folder, run: pip install ".[micropython]"'
        )
    return [os.path.abspath(program)]


@dataclass(frozen=True)
class Interpreter:
    port: str
    folder: Path  # The board's file system.
    process: subprocess.Popen[bytes]

    @property
    def failure(self) -> DeviceError | None:
        """Why it has stopped, if it has."""
        if self.process.poll() is None:
            return None
        said = (self.folder / "errors").read_text(errors="replace").strip()[-1000:]
        return DeviceError(
            f"MicroPython stopped with status {self.process.returncode}. kinerep needs a unix "
            f"port of version 1.23 or later that loads native modules.\n{said}"
        )


@contextmanager
def emulate(
    model: Model, *, replay: Recording | None = None, speed: float = 1.0
) -> Iterator[Interpreter]:
    """Serve the exported ``main.py`` with its console on a pseudo-terminal, as a board's is."""
    start = command()
    import tty  # Which Windows lacks.

    files, arguments = board_files(model, "x64"), ["main.py"]
    if replay is not None:
        sensor = model.sensors[0] if model.sensors[0] in replay.sensors else replay.sensors[0]
        files["samples"] = replay.milli_g([sensor]).astype("<i2").tobytes()
        files["main.py"] = read_script("replay.py")
        arguments += ["model.table", "samples", str(replay.rate_hz), str(min(speed, _FASTEST))]
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="kinerep-")))
        for name, content in files.items():
            (folder / name).write_bytes(content)
        # Holding the far end open keeps the console alive between clients. When this process
        # ends, however it does, the agent sees the end of its input and stops.
        console, far_end = os.openpty()
        stack.callback(os.close, far_end)
        stack.callback(os.close, console)
        tty.setraw(far_end)
        process = subprocess.Popen(
            [*start, *arguments],
            cwd=folder,
            stdin=console,
            stdout=console,
            stderr=stack.enter_context((folder / "errors").open("wb")),
            start_new_session=True,  # Ctrl-C is for kinerep, which then stops the interpreter.
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        interpreter = Interpreter(os.ttyname(far_end), folder, process)
        try:
            yield interpreter
        except DeviceError as error:
            raise (interpreter.failure or error) from None

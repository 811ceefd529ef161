"""Runs an image in QEMU, the independent check on unicorn and on our models of the peripherals."""

import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from kinerep.errors import DeviceError, KinerepError
from kinerep.export.firmware.boards import Board

_START_S = 20.0


def qemu_command(board: Board, program: Path) -> list[str]:
    if not board.qemu:
        raise KinerepError(f"QEMU has no model of the {board.name}. Use `--emulator unicorn`.")
    qemu = shutil.which(board.qemu.program)
    if qemu is None:
        raise KinerepError(
            f"{board.qemu.program} was not found. Install QEMU (on Debian, qemu-system-arm and "
            "qemu-system-misc), or use `--emulator unicorn`."
        )
    quiet = ["-display", "none", "-monitor", "none"]
    return [qemu, "-machine", board.qemu.machine, *quiet, "-kernel", str(program)]


class QemuServer:
    """QEMU with its first serial port on a local TCP socket."""

    def __init__(self, board: Board, program: Path) -> None:
        command = qemu_command(board, program)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            number = probe.getsockname()[1]
        self.port = f"socket://127.0.0.1:{number}"
        serial = f"tcp:127.0.0.1:{number},server=on,wait=off,nodelay=on"
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [*command, "-serial", serial],
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=self._log,
        )
        try:
            self._await_port(number)
        except BaseException:
            self.close()
            raise

    @property
    def failure(self) -> BaseException | None:
        if self._process.poll() is None:
            return None
        self._log.seek(0)
        return DeviceError(f"QEMU stopped: {self._log.read(2000).decode(errors='replace')}")

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._log.close()

    def _await_port(self, number: int) -> None:
        deadline = time.monotonic() + _START_S
        while self.failure is None and time.monotonic() < deadline:
            try:
                socket.create_connection(("127.0.0.1", number), timeout=1).close()
                return
            except OSError:
                time.sleep(0.02)
        raise self.failure or DeviceError(f"QEMU did not open its port within {_START_S:g} s.")

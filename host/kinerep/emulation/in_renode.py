"""Runs an image in Renode, whose models of the controllers and accelerometers are not ours."""

import math
import os
import shutil
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from kinerep.data.recording import Recording
from kinerep.errors import DeviceError, KinerepError
from kinerep.export.firmware.boards import Board
from kinerep.export.firmware.image import Image

_START_S = 120.0
_CHIPS = {  # Renode's model, its address, and what makes it lie flat.
    "lis2dw12": ("LIS2DW12", 0x19, "DefaultAccelerationZ 1"),
    "adxl345": ("ADXL345", 0x53, "FeedSample 0 0 1024 -1"),
}
_REST_AFTER_REPLAY_S = 30  # Long enough for the last set to end.


class RenodeServer:
    """Its serial port is a pseudo-terminal, because Renode's sockets listen on every network.

    A replay is played once, from power-on. ``speed`` is 1 or infinite.
    """

    def __init__(
        self,
        board: Board,
        image: Image,
        replay: Recording | None = None,
        sensor: str | None = None,
        speed: float = 1.0,
        accelerometer: str | None = None,
    ) -> None:
        chip = accelerometer or "lis2dw12"
        if not board.renode or "renode.repl" not in board.files():
            raise KinerepError(f"Renode cannot run the {board.name}. Use `--emulator unicorn`.")
        if chip not in _CHIPS or (replay and chip != "lis2dw12") or speed not in (1, math.inf):
            raise KinerepError(
                f"Renode models the {' and the '.join(_CHIPS)}, and replays only to the first, at "
                "a speed of 1 or inf. For anything else, use `--emulator unicorn`."
            )
        if not board.renode.i2c and (replay or accelerometer):
            raise KinerepError(
                f"In Renode the {board.name} has no accelerometer. Use `--board microbit_v2`, or "
                "`--emulator unicorn`."
            )
        program = _find_renode()
        self._temporary = tempfile.TemporaryDirectory(prefix="kinerep-")
        folder = Path(self._temporary.name)
        self.port, self._log = str(folder / "serial"), folder / "log"
        shutil.copyfile(board.files()["renode.repl"], folder / "board.repl")
        (folder / "flash.bin").write_bytes(image.flash.ljust(board.flash.bytes, b"\xff"))
        script = [
            "logLevel 3",
            "mach create",
            "machine LoadPlatformDescription @board.repl",
            f"sysbus LoadBinary @flash.bin {board.flash.origin}",
            f"sysbus.cpu VectorTableOffset {board.flash.origin}",
            *(_attach(chip, i2c, folder, replay, sensor) if (i2c := board.renode.i2c) else ()),
            f"emulation SetAdvanceImmediately {math.isinf(speed)}",
            'emulation CreateUartPtyTerminal "line" "serial"',
            f"connector Connect sysbus.{board.renode.serial} line",
            "start",
        ]
        (folder / "run.resc").write_text("\n".join(script) + "\n")
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [program, "--console", "--disable-gui", "--plain", "run.resc"],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=folder,
                env=renode_environment(program, folder),
            )
        try:
            self._await_start()
        except BaseException:
            self.close()
            raise

    @property
    def failure(self) -> BaseException | None:
        said = self._log.read_text(errors="replace")
        if self._process.poll() is None and "There was an error" not in said:
            return None
        return DeviceError(f"Renode stopped: {said[-2000:]}")

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
        self._temporary.cleanup()

    def _await_start(self) -> None:
        deadline = time.monotonic() + _START_S
        while b"Starting emulation" not in self._log.read_bytes():
            if self.failure or time.monotonic() > deadline:
                raise self.failure or DeviceError(f"Renode did not start within {_START_S:g} s.")
            time.sleep(0.05)


def _attach(
    chip: str, i2c: str, folder: Path, replay: Recording | None, sensor: str | None
) -> list[str]:
    """The commands that put the chip on the bus, and move it."""
    model, address, lie_flat = _CHIPS[chip]
    (folder / "chip.repl").write_text(f"chip: Sensors.{model} @ {i2c} {address}\n")
    calls = [lie_flat]
    if chip == "lis2dw12":
        (folder / "motion.resd").write_bytes(_sensor_data(replay, sensor))
        # The model cannot be fed until it has a rate, so it starts at 25 Hz.
        calls += ["Write [0x20, 0x30]", "FinishTransmission"]
        calls += ["FeedAccelerationSamplesFromRESD @motion.resd"]
    load = "machine LoadPlatformDescription @chip.repl"
    return [load, *(f"sysbus.{i2c}.chip {call}" for call in calls)]


def _find_renode() -> Path:
    found = shutil.which("renode")
    if found is None or sys.platform == "win32":
        raise KinerepError(
            "This needs renode on the PATH, on Linux or macOS. Install it (on conda-forge it is "
            "renode-cli), or use `--emulator unicorn`."
        )
    return Path(found).resolve()


def renode_environment(program: Path, folder: Path) -> dict[str, str]:
    """Keeps the user's own settings out, and lets conda's build run without being activated."""
    environment = {**os.environ, "XDG_CONFIG_HOME": str(folder), "TMPDIR": str(folder)}
    prefix = program.parents[1]
    if (prefix / "libexec" / "renode-cli").is_dir():
        environment |= {"CONDA_PREFIX": str(prefix), "DOTNET_ROOT": str(prefix / "lib" / "dotnet")}
    return environment


def _sensor_data(replay: Recording | None, sensor: str | None) -> bytes:
    """Renode's RESD format: one block of accelerations in micro-g, at a constant rate."""
    felt, rate_hz = np.array([[0.0, 0.0, 1.0]]), 1.0
    if replay:
        known = [name.casefold() for name in replay.sensors]
        column = known.index(sensor.casefold()) if sensor and sensor.casefold() in known else 0
        felt, rate_hz = replay.acceleration[:, column], replay.rate_hz
    rest = np.repeat(felt[-1:], round(_REST_AFTER_REPLAY_S * rate_hz), axis=0)
    samples = np.rint(1e6 * np.concatenate([felt, rest])).astype("<i4").tobytes()
    block = struct.pack("<QQQ", 0, round(1e9 / rate_hz), 0) + samples  # Start, period, no metadata.
    return b"RESD\x01\0\0\0" + struct.pack("<BHHQ", 2, 2, 0, len(block)) + block

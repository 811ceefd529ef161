"""A board with no hardware: firmware running in an emulator, behind a serial port."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from typing import Protocol

from kinerep.data.recording import Recording
from kinerep.data.recordings.read import load_recording
from kinerep.emulation.chips import motion
from kinerep.emulation.in_qemu import QemuServer
from kinerep.emulation.in_renode import RenodeServer
from kinerep.emulation.in_unicorn import UnicornServer
from kinerep.emulation.in_wasmtime import WasmServer
from kinerep.emulation.machine import Machine
from kinerep.errors import DeviceError, KinerepError
from kinerep.export.firmware.boards import MICROPYTHON, WASM, Board, BoardLike, load_board
from kinerep.export.firmware.build import firmware_image
from kinerep.export.firmware.image import Image
from kinerep.export.wasm import tracker_module
from kinerep.model.model import Model

EMULATORS = ("unicorn", "qemu", "renode")


class Emulation(Protocol):
    @property
    def port(self) -> str:
        """For `connect`, or for pyserial's serial_for_url."""

    @property
    def failure(self) -> BaseException | None:
        """Why it has stopped, if it has."""


def emulate(
    model: Model | None,
    board: BoardLike = "microbit",
    *,
    emulator: str = "unicorn",
    form: str | None = None,
    cc: str | None = None,
    replay: Recording | str | os.PathLike[str] | None = None,
    speed: float = 1.0,
    accelerometer: str | None = None,
) -> AbstractContextManager[Emulation]:
    """Build the firmware and serve it. Use the result in a ``with`` statement.

    ``replay`` is what the modelled accelerometer feels, from each time that the firmware starts it,
    at ``speed`` times real time (``math.inf`` for as fast as possible). ``accelerometer`` replaces
    the board's own chip.
    """
    if emulator not in EMULATORS:
        raise KinerepError(f"There is no emulator {emulator!r}. Use {' or '.join(EMULATORS)}.")
    if not speed > 0:
        raise KinerepError(f"The speed must be above 0, not {speed}.")
    if emulator == "qemu" and (replay is not None or accelerometer):
        raise KinerepError("QEMU models no accelerometer. To replay, use `--emulator unicorn`.")
    recording = None if replay is None else load_recording(replay)
    if board == MICROPYTHON["name"]:
        from kinerep.emulation import micropython as interpreter

        if model is None or emulator != "unicorn":
            raise KinerepError("The micropython board needs a model, and takes no --emulator.")
        return interpreter.emulate(model, replay=recording, speed=speed)
    if board == WASM["name"]:
        if model is None or emulator != "unicorn" or cc or recording or accelerometer:
            raise KinerepError(
                "The wasm board needs a model. It has no accelerometer, and takes neither --cc "
                "nor --emulator."
            )
        return serving(WasmServer(tracker_module(model, form)))
    board = load_board(board)
    image = firmware_image(model, board, form=form, cc=cc)
    if emulator == "qemu":
        return serving(QemuServer(board, image.path))
    sensor = model.sensors[0] if model else None
    if emulator == "renode":
        return serving(RenodeServer(board, image, recording, sensor, speed, accelerometer))
    return serving(unicorn_server(board, image, recording, sensor, speed, accelerometer))


def unicorn_server(
    board: Board,
    image: Image,
    replay: Recording | None = None,
    sensor: str | None = None,
    speed: float = 1.0,
    accelerometer: str | None = None,
) -> UnicornServer:
    felt = motion.worn(replay, sensor) if replay else lambda name: motion.at_rest
    return UnicornServer(
        lambda world, flash: Machine(
            board, image, world, flash=flash, motions=felt, accelerometer=accelerometer
        ),
        speed,
        replay.duration_s if replay else 0.0,
    )


@contextmanager
def serving(server: UnicornServer | QemuServer | RenodeServer | WasmServer) -> Iterator[Emulation]:
    """Closes the server afterwards. If it crashed, that is reported, and not the silent port."""
    with closing(server):
        try:
            yield server
        except DeviceError as error:
            if server.failure is None or server.failure is error:
                raise
            raise server.failure from error

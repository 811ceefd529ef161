"""What the whole firmware costs as it is worn, and how long a battery would last.

    python bench/worn.py MODEL RECORDING

The micro:bit's image runs in unicorn with no host, drivers and journal included, first lying still
and then feeling the recording.
"""

import argparse
from dataclasses import astuple, dataclass

import unicorn

from kinerep import load_model, load_recording
from kinerep.emulation.bus import Motions
from kinerep.emulation.chips import motion
from kinerep.emulation.machine import Machine
from kinerep.export.firmware.boards import Board, load_board
from kinerep.export.firmware.build import firmware_image
from kinerep.export.firmware.image import Image

_WARM_UP_S, _LONGEST_S = 10.0, 30.0
_EXERCISING = 0.5 / 24  # Of a day.
_INSTRUCTION_S = 1.5 / 16e6
_I2C_BYTE_S, _SERIAL_BYTE_S = 9 / 100e3, 10 / 115200  # The processor waits for both.
_AWAKE_MA, _BATTERY_MAH = 4.4, 220
_ASLEEP_MA = {"crystal and serial port on": 0.730, "both off": 0.004}
_CHIP_MA = {"lsm303agr": 0.011, "mma8653": 0.165}  # docs/boards.md gives each current's source.


@dataclass(frozen=True)
class Cost:
    """In one second."""

    instructions: float
    wake_ups: float
    i2c_bytes: float
    serial_bytes: float

    @property
    def awake(self) -> float:
        waiting_s = self.i2c_bytes * _I2C_BYTE_S + self.serial_bytes * _SERIAL_BYTE_S
        return self.instructions * _INSTRUCTION_S + waiting_s


class Meter:
    """The world around a board that nobody talks to."""

    def __init__(self, board: Board, image: Image, chip: str) -> None:
        self._instructions = self._serial_bytes = 0
        self._machine = Machine(board, image, self, accelerometer=chip)
        self._machine._engine.hook_add(unicorn.UC_HOOK_CODE, self._count)

    def measure(self, motions: Motions, seconds: float) -> Cost:
        self._motions, self._end_s, self._first = motions, _WARM_UP_S + seconds, ()
        self._machine.run()
        *spent, elapsed_s = (b - a for a, b in zip(self._first, self._totals(), strict=True))
        return Cost(*(total / elapsed_s for total in spent))

    def wait(self, machine: Machine, seconds: float) -> float:
        self._serial_bytes += len(machine.unsent)
        machine.unsent.clear()
        if not self._first and machine.time_s >= _WARM_UP_S:
            self._first = self._totals()
            machine.i2c.play(self._motions)
        if machine.time_s >= self._end_s:
            machine.power_off()
        return seconds

    def _count(self, *_: object) -> None:
        self._instructions += 1

    def _totals(self) -> tuple[float, ...]:
        board = self._machine
        counts = self._instructions, board.sleeps, board.i2c.bytes_moved, self._serial_bytes
        return *counts, board.time_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("recording")
    parser.add_argument("--chips", nargs="+", choices=_CHIP_MA, default=list(_CHIP_MA))
    arguments = parser.parse_args()
    board, recording = load_board("microbit"), load_recording(arguments.recording)
    image = firmware_image(load_model(arguments.model), board)
    seconds = min(recording.duration_s, _LONGEST_S)
    print("| chip | wearer | instructions | wake-ups | I2C bytes | serial bytes | awake |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for chip in arguments.chips:
        still = Meter(board, image, chip).measure(lambda name: motion.at_rest, _WARM_UP_S)
        moving = Meter(board, image, chip).measure(motion.worn(recording), seconds)
        for wearer, cost in ("still", still), ("exercising", moving):
            counts = "{:,.0f} | {:.1f} | {:,.0f} | {:,.0f}".format(*astuple(cost))
            print(f"| {chip} | {wearer} | {counts} | {cost.awake:.1%} |")
        awake = _EXERCISING * moving.awake + (1 - _EXERCISING) * still.awake
        for sleep, asleep_ma in _ASLEEP_MA.items():
            days = _BATTERY_MAH / (awake * _AWAKE_MA + asleep_ma + _CHIP_MA[chip]) / 24
            print(f"  {days:.0f} days on {_BATTERY_MAH} mAh, asleep with {sleep}")


if __name__ == "__main__":
    main()

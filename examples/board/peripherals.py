"""The board's serial port, for unicorn."""

from typing import Any


def attach(machine: Any) -> None:
    machine.map(
        0x40004000,
        reads={0x0: machine.take_byte, 0x4: lambda: machine.byte_waiting() << 1},
        writes={0x0: machine.send_byte},
    )

"""The serial ports of this computer."""

from typing import NamedTuple

from serial.tools.list_ports import comports


class Port(NamedTuple):
    name: str
    description: str


def attached_ports() -> list[Port]:
    """USB ports first. None is opened, because that resets some boards."""
    ports = sorted(comports(), key=lambda port: (port.vid is None, port.device))
    return [Port(p.device, "" if p.description == "n/a" else p.description) for p in ports]

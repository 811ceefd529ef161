"""What carries a channel's bytes."""

import socket
import sys
from contextlib import suppress
from typing import Protocol

import serial
from serial.urlhandler import protocol_socket

from kinerep.errors import DeviceError, KinerepError

POLL_S = 0.02


class Line(Protocol):
    """Its methods raise OSError once it is lost."""

    lag_s: float  # How much longer than over a cable an answer may rightly take.
    outage_s: float  # Spent so far in making a dropped link again.

    def read(self) -> bytes:
        """What has arrived, after waiting briefly for the first byte."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class SerialLine:
    lag_s = outage_s = 0.0

    def __init__(self, port: str, baud: int, patience_s: float) -> None:
        self._serial = _open(port, baud, patience_s)

    def read(self) -> bytes:
        data = self._serial.read(1)
        if data and isinstance(self._serial, protocol_socket.Serial):
            self._serial.timeout = 0  # Its in_waiting is never more than 1.
            with suppress(serial.SerialException):  # The next read reports a closed socket.
                data += self._serial.read(65536)
            self._serial.timeout = POLL_S
        elif data:
            data += self._serial.read(self._serial.in_waiting)
        return data

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def close(self) -> None:
        # Windows drops DTR first, and RTS alone holds an ESP32 in reset. Not every port has them.
        if sys.platform == "win32":
            with suppress(OSError):
                self._serial.rts = False
                self._serial.dtr = False
        self._serial.close()


def _open(port: str, baud: int, patience_s: float) -> serial.SerialBase:
    if baud <= 0:
        raise KinerepError(f"The baud rate must be positive, not {baud}.")
    try:
        opened = serial.serial_for_url(port, baud, timeout=POLL_S, exclusive=True, do_not_open=True)
        if not port.lower().startswith("rfc2217:"):  # Which has no write timeout.
            opened.write_timeout = patience_s
        opened.open()
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise DeviceError(
            f"{port}: cannot be opened ({error}). `kinerep boards` lists the attached ports; "
            "close any other program that has this one open."
        ) from error
    if isinstance(opened, protocol_socket.Serial):
        opened._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return opened

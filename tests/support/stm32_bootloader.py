"""The STM32F405's ROM bootloader as its USART shows it (ST's AN3155), on a pseudo-terminal."""

import os
import select
import threading
import tty
from functools import reduce
from itertools import accumulate
from operator import xor

FLASH = 0x08000000
ACK, NACK = b"\x79", b"\x1f"
SECTOR_EDGES = [0, *accumulate(1024 * size for size in [16] * 4 + [64] + [128] * 7)]


class _RefusedError(Exception):
    pass


class _EndedError(Exception):
    pass


class Bootloader:
    """Flash starts full of an old program: a write only clears bits, so erasing matters.

    `run(image, terminal, stop)` is called on Go, to play the program that was written.
    """

    def __init__(self, run=None, protected=False, stuck_address=None, silent_after=None):
        self.flash = bytearray(b"\x5a" * SECTOR_EDGES[-1])
        self.started_at = None
        self._run, self._protected, self._stuck = run, protected, stuck_address
        self._bytes_left = silent_after if silent_after is not None else float("inf")
        self._terminal, self._other_end = os.openpty()
        tty.setraw(self._other_end)
        self.port = os.ttyname(self._other_end)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._stop.set()
        self._thread.join()
        os.close(self._terminal)
        os.close(self._other_end)

    def _serve(self):
        commands = {
            0x00: lambda: self._send(ACK, bytes([len(commands), 0x31, *commands]), ACK),
            0x01: lambda: self._send(ACK, b"\x31\0\0", ACK),
            0x02: lambda: self._send(ACK, b"\x01\x04\x13", ACK),
            0x11: self._read_memory,
            0x21: self._go,
            0x31: self._write_memory,
            0x44: self._erase,
        }
        try:
            while self._take(1) != b"\x7f":
                pass
            self._send(ACK)
            while self.started_at is None:
                code, complement = self._take(2)
                try:
                    self._require(code ^ complement == 0xFF and code in commands)
                    self._require(code <= 0x02 or not self._protected)
                    commands[code]()
                except _RefusedError:
                    self._send(NACK)
        except _EndedError:
            return
        if self._run:
            self._run(bytes(self.flash), self._terminal, self._stop)

    def _read_memory(self):
        offset = self._offset()
        count, complement = self._take(2)
        self._require(count ^ complement == 0xFF)
        self._send(ACK, self.flash[offset : offset + count + 1])

    def _write_memory(self):
        offset = self._offset()
        count = self._take(1)
        data = self._checked(count + self._take(count[0] + 2))[1:]
        self._require(offset % 4 == len(data) % 4 == 0)
        for at, byte in enumerate(data, offset):
            if FLASH + at != self._stuck:
                self.flash[at] &= byte
        self._send(ACK)

    def _erase(self):
        self._send(ACK)
        head = self._take(2)
        everything = head == b"\xff\xff"
        count = 0 if everything else int.from_bytes(head) + 1
        data = self._checked(head + self._take(2 * count + 1))
        listed = [int.from_bytes(data[at : at + 2]) for at in range(2, len(data), 2)]
        for sector in range(12) if everything else listed:
            self._require(sector < 12)
            first, stop = SECTOR_EDGES[sector : sector + 2]
            self.flash[first:stop] = b"\xff" * (stop - first)
        self._send(ACK)

    def _go(self):
        self.started_at = FLASH + self._offset()

    def _offset(self):
        self._send(ACK)
        offset = int.from_bytes(self._checked(self._take(5))) - FLASH
        self._require(0 <= offset < len(self.flash))
        self._send(ACK)
        return offset

    def _checked(self, data):
        self._require(reduce(xor, data) == 0)
        return data[:-1]

    def _require(self, condition):
        if not condition:
            raise _RefusedError

    def _take(self, count):
        data = b""
        while len(data) < count:
            if self._stop.is_set() or self._bytes_left <= 0:
                raise _EndedError
            if select.select([self._terminal], [], [], 0.05)[0]:
                data += os.read(self._terminal, count - len(data))
        self._bytes_left -= count
        return data

    def _send(self, *parts):
        os.write(self._terminal, b"".join(parts))

"""Analog Devices' ADXL345, without its taps, activity detection and self-test."""

import struct
from collections.abc import Sequence

from kinerep.emulation.chips.chip import Chip, left_justified

_DEVID, _OFSX, _BW_RATE, _POWER_CTL, _DATA_FORMAT, _DATAX0 = 0x00, 0x1E, 0x2C, 0x2D, 0x31, 0x32
_FIFO_CTL, _FIFO_STATUS = 0x38, 0x39
_MEASURE, _SLEEP, _FULL_RESOLUTION, _LEFT_JUSTIFY = 0x08, 0x04, 0x08, 0x04
_OFFSET_G = 0.0156


class Adxl345(Chip):
    address = 0x53
    output = _DATAX0
    fifo_controls = (_FIFO_CTL,)
    fifo_bytes = 32 * 6
    status = 0x30
    clears_status = 0x37

    @property
    def rate_hz(self) -> float:
        measuring = self.registers[_POWER_CTL] & (_MEASURE | _SLEEP) == _MEASURE
        return 3200 / (1 << 15 - (self.registers[_BW_RATE] & 15)) if measuring else 0

    @property
    def queueing(self) -> bool:
        return self.registers[_FIFO_CTL] >> 6 == 2

    def reset(self) -> None:
        self.registers[_DEVID] = 0xE5
        self.registers[_BW_RATE] = 0x0A

    def convert(self, acceleration_g: Sequence[float]) -> None:
        form = self.registers[_DATA_FORMAT]
        extra_bits = form & 3 if form & _FULL_RESOLUTION else 0
        offsets = struct.unpack_from("3b", self.registers, _OFSX)
        shifted = [g + n * _OFFSET_G for g, n in zip(acceleration_g, offsets, strict=True)]
        counts_per_g = 256 << extra_bits >> (form & 3)
        words = left_justified(shifted, counts_per_g, 10 + extra_bits, big_endian=False)
        shift = 0 if form & _LEFT_JUSTIFY else 6 - extra_bits
        struct.pack_into(
            "<3h", self.registers, _DATAX0, *(n >> shift for n in struct.unpack("<3h", words))
        )
        self.registers[self.status] = 0x81 if self.registers[self.status] else 0x80

    def load(self, register: int) -> int:
        if register == _FIFO_STATUS:
            return len(self.fifo) // 6
        if self.queueing and _DATAX0 <= register < _DATAX0 + 6:
            return self.dequeue()
        return super().load(register)

    def store(self, register: int, byte: int) -> None:
        if 0x1D <= register <= 0x2F or register in (_DATA_FORMAT, _FIFO_CTL):
            self.registers[register] = byte

"""ST's LSM6DS3, without its gyroscope readings, FIFO and embedded functions."""

from collections.abc import Sequence

from kinerep.emulation.chips.chip import Chip, left_justified

_WHO_AM_I, _CTRL1_XL, _CTRL3_C, _CTRL8_XL, _OUTX_L_XL = 0x0F, 0x10, 0x12, 0x17, 0x28
_CTRL9_XL, _WAKE_UP_THS = 0x18, 0x5B
_RESET, _BIG_ENDIAN, _AUTO_INCREMENT = 0x01, 0x02, 0x04
_RATES_HZ = {1: 12.5, 2: 26, 3: 52, 4: 104, 5: 208, 6: 416, 7: 833}
_MILLI_G_PER_DIGIT = (0.061, 0.488, 0.122, 0.244)


class Lsm6ds3(Chip):
    address = 0x6A
    status = 0x1E
    clears_status = 0x2D

    @property
    def rate_hz(self) -> float:
        rate_hz = _RATES_HZ.get(self.registers[_CTRL1_XL] >> 4, 0)
        dozes = self.registers[_WAKE_UP_THS] & 0x40  # Modelled as never woken by movement.
        return min(rate_hz, 12.5) if dozes else rate_hz

    def reset(self) -> None:
        self.registers[:] = bytes(len(self.registers))
        self.registers[_WHO_AM_I] = 0x69
        self.registers[_CTRL9_XL] = 0x38
        self.registers[_CTRL3_C] = _AUTO_INCREMENT

    def convert(self, acceleration_g: Sequence[float]) -> None:
        high_pass = self.registers[_CTRL8_XL] & 0x04  # Modelled as passing nothing.
        enabled = 0 if high_pass else self.registers[_CTRL9_XL]
        self.registers[_OUTX_L_XL : _OUTX_L_XL + 6] = left_justified(
            [g if enabled & 0x08 << axis else 0 for axis, g in enumerate(acceleration_g)],
            1000 / _MILLI_G_PER_DIGIT[self.registers[_CTRL1_XL] >> 2 & 3],
            16,
            big_endian=bool(self.registers[_CTRL3_C] & _BIG_ENDIAN),
        )
        self.registers[self.status] = 0x01

    def store(self, register: int, byte: int) -> None:
        if register == _CTRL3_C and byte & _RESET:
            self.reset()
        elif (register <= 0x1A and register != _WHO_AM_I) or 0x58 <= register <= 0x5F:
            self.registers[register] = byte

    def following(self, pointer: int) -> int:
        return super().following(pointer) if self.registers[_CTRL3_C] & _AUTO_INCREMENT else pointer

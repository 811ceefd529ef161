"""ST's LSM6DS3, without its gyroscope readings, FIFO and embedded functions."""

from collections.abc import Sequence

from kinerep.firmware.chips.chip import Chip, left_justified

_WHO_AM_I, _CTRL1_XL, _CTRL3_C, _CTRL8_XL, _OUTX_L_XL = 0x0F, 0x10, 0x12, 0x17, 0x28
_BIG_ENDIAN, _AUTO_INCREMENT = 0x02, 0x04
_RATES_HZ = {1: 12.5, 2: 26, 3: 52, 4: 104, 5: 208, 6: 416, 7: 833}
_MILLI_G_PER_DIGIT = (0.061, 0.488, 0.122, 0.244)


class Lsm6ds3(Chip):
    address = 0x6A
    status = 0x1E
    clears_status = 0x2D

    @property
    def rate_hz(self) -> float:
        return _RATES_HZ.get(self.registers[_CTRL1_XL] >> 4, 0)

    def reset(self) -> None:
        self.registers[_WHO_AM_I] = 0x69
        self.registers[_CTRL3_C] = _AUTO_INCREMENT

    def convert(self, acceleration_g: Sequence[float]) -> None:
        high_pass = self.registers[_CTRL8_XL] & 0x04  # Modelled as passing nothing.
        self.registers[_OUTX_L_XL : _OUTX_L_XL + 6] = left_justified(
            (0, 0, 0) if high_pass else acceleration_g,
            1000 / _MILLI_G_PER_DIGIT[self.registers[_CTRL1_XL] >> 2 & 3],
            16,
            big_endian=bool(self.registers[_CTRL3_C] & _BIG_ENDIAN),
        )
        self.registers[self.status] = 0x01

    def store(self, register: int, byte: int) -> None:
        if register <= 0x1A and register != _WHO_AM_I:
            self.registers[register] = byte

    def following(self, pointer: int) -> int:
        return super().following(pointer) if self.registers[_CTRL3_C] & _AUTO_INCREMENT else pointer

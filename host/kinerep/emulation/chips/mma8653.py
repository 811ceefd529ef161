"""NXP's MMA8653, without its interrupts and auto-sleep."""

from collections.abc import Sequence

from kinerep.emulation.chips.chip import Chip, left_justified

_OUT_X_MSB, _WHO_AM_I, _XYZ_DATA_CFG, _CTRL_REG1 = 0x01, 0x0D, 0x0E, 0x2A
_OFF_X, _OFFSET_G = 0x2F, 0.00196
_ACTIVE, _FAST_READ = 0x01, 0x02
_RATES_HZ = (800, 400, 200, 100, 50, 12.5, 6.25, 1.5625)


class Mma8653(Chip):
    address = 0x1D
    output = _OUT_X_MSB
    status = 0x00
    clears_status = 0x05

    @property
    def rate_hz(self) -> float:
        control = self.registers[_CTRL_REG1]
        return _RATES_HZ[control >> 3 & 7] if control & _ACTIVE else 0

    def reset(self) -> None:
        self.registers[_WHO_AM_I] = 0x5A

    def convert(self, acceleration_g: Sequence[float]) -> None:
        counts_per_g = 256 >> (self.registers[_XYZ_DATA_CFG] & 3)
        offsets = memoryview(self.registers[_OFF_X : _OFF_X + 3]).cast("b")
        shifted = [g + n * _OFFSET_G for g, n in zip(acceleration_g, offsets, strict=True)]
        self.registers[_OUT_X_MSB : _OUT_X_MSB + 6] = left_justified(
            shifted, counts_per_g, 10, big_endian=True
        )
        self.registers[self.status] = 0xFF if self.registers[self.status] else 0x0F

    def store(self, register: int, byte: int) -> None:
        if self.registers[_CTRL_REG1] & _ACTIVE:  # Only the way to standby is open.
            if register == _CTRL_REG1 and not byte & _ACTIVE:
                self.registers[register] &= ~_ACTIVE
        elif _XYZ_DATA_CFG <= register <= 0x31:
            self.registers[register] = byte

    def following(self, pointer: int) -> int:
        skips_low_byte = self.registers[_CTRL_REG1] & _FAST_READ and pointer in (1, 3, 5)
        following = pointer + (2 if skips_low_byte else 1)
        return self.status if following == _OUT_X_MSB + 6 else following

"""ST's LIS2DW12, without its interrupts and single conversions."""

from collections.abc import Sequence

from kinerep.emulation.chips.chip import Chip, left_justified

_WHO_AM_I, _CTRL1, _CTRL2, _CTRL6, _OUT_X_L = 0x0F, 0x20, 0x21, 0x25, 0x28
_FIFO_CTRL, _FIFO_SAMPLES, _WAKE_UP_THS = 0x2E, 0x2F, 0x34
_AUTO_INCREMENT = 0x04
_RATES_HZ = {1: 12.5, 2: 12.5, 3: 25, 4: 50, 5: 100, 6: 200, 7: 400, 8: 800, 9: 1600}


class Lis2dw12(Chip):
    address = 0x19
    output = _OUT_X_L
    fifo_controls = (_FIFO_CTRL,)
    fifo_bytes = 32 * 6
    status = 0x27
    clears_status = 0x2D

    @property
    def rate_hz(self) -> float:
        rate_hz = _RATES_HZ.get(self.registers[_CTRL1] >> 4, 0)
        dozes = self.registers[_WAKE_UP_THS] & 0x40  # Modelled as never woken by movement.
        return min(rate_hz, 12.5) if dozes else rate_hz

    @property
    def queueing(self) -> bool:
        return self.registers[_FIFO_CTRL] >> 5 == 6

    def reset(self) -> None:
        self.registers[_WHO_AM_I] = 0x44
        self.registers[_CTRL2] = _AUTO_INCREMENT

    def convert(self, acceleration_g: Sequence[float]) -> None:
        bits = 14 if self.registers[_CTRL1] & 0x07 else 12
        digit_mg = 0.244 * 2 ** ((self.registers[_CTRL6] >> 4 & 3) + 14 - bits)
        high_pass = self.registers[_CTRL6] & 0x08  # Modelled as passing nothing.
        self.registers[_OUT_X_L : _OUT_X_L + 6] = left_justified(
            (0, 0, 0) if high_pass else acceleration_g, 1000 / digit_mg, bits, big_endian=False
        )
        self.registers[self.status] = 0x01

    def load(self, register: int) -> int:
        if register == _FIFO_SAMPLES:
            return len(self.fifo) // 6
        if self.queueing and _OUT_X_L <= register < _OUT_X_L + 6:
            return self.dequeue()
        return super().load(register)

    def store(self, register: int, byte: int) -> None:
        if 0x20 <= register <= 0x25 or 0x2E <= register <= 0x3F:
            self.registers[register] = byte

    def following(self, pointer: int) -> int:
        return super().following(pointer) if self.registers[_CTRL2] & _AUTO_INCREMENT else pointer

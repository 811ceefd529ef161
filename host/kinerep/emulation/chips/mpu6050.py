"""InvenSense's MPU-6050 and its kin, without gyroscope readings, filters and motion processor."""

from collections.abc import Sequence

from kinerep.emulation.chips.chip import Chip, left_justified

_SMPLRT_DIV, _CONFIG, _ACCEL_CONFIG, _INT_ENABLE, _ACCEL_XOUT_H = 0x19, 0x1A, 0x1C, 0x38, 0x3B
_PWR_MGMT_1, _PWR_MGMT_2, _WHO_AM_I = 0x6B, 0x6C, 0x75
_GYRO_CONFIG, _FIFO_EN, _USER_CTRL, _FIFO_COUNT_H, _FIFO_R_W = 0x1B, 0x23, 0x6A, 0x72, 0x74
_SLEEP = 0x40


class Mpu6050(Chip):
    address = 0x68
    identity = 0x68
    output = _ACCEL_XOUT_H
    fifo_controls = (_FIFO_EN, _USER_CTRL)
    fifo_bytes = 1024
    status = clears_status = 0x3A

    @property
    def rate_hz(self) -> float:
        if self.registers[_PWR_MGMT_1] & _SLEEP:
            return 0
        unfiltered = self.registers[_CONFIG] & 7 in (0, 7)
        return (8000 if unfiltered else 1000) / (1 + self.registers[_SMPLRT_DIV])

    @property
    def queueing(self) -> bool:
        return bool(self.registers[_USER_CTRL] & 0x40) and self.registers[_FIFO_EN] == 0x08

    def load(self, register: int) -> int:
        if register in (_FIFO_COUNT_H, _FIFO_COUNT_H + 1):
            return len(self.fifo).to_bytes(2, "big")[register - _FIFO_COUNT_H]
        return self.dequeue() if register == _FIFO_R_W else super().load(register)

    def following(self, pointer: int) -> int:
        return pointer if pointer == _FIFO_R_W else super().following(pointer)

    def reset(self) -> None:
        self.registers[_WHO_AM_I] = self.identity
        self.registers[_PWR_MGMT_1] = _SLEEP

    def convert(self, acceleration_g: Sequence[float]) -> None:
        standby = self.registers[_PWR_MGMT_2]
        awake = [0 if standby & 0x20 >> axis else g for axis, g in enumerate(acceleration_g)]
        counts_per_g = 16384 >> (self.registers[_ACCEL_CONFIG] >> 3 & 3)
        self.registers[_ACCEL_XOUT_H : _ACCEL_XOUT_H + 6] = left_justified(
            awake, counts_per_g, 16, big_endian=True
        )
        self.registers[self.status] |= self.registers[_INT_ENABLE] & 1

    def store(self, register: int, byte: int) -> None:
        if not self.status <= register <= 0x60 and register != _WHO_AM_I:
            self.registers[register] = byte


class Mpu6500(Mpu6050):
    identity = 0x70
    fifo_bytes = 512

    @property
    def rate_hz(self) -> float:
        rate_hz = super().rate_hz
        return 32000 if rate_hz and self.registers[_GYRO_CONFIG] & 3 else rate_hz


class Mpu9250(Mpu6500):
    identity = 0x71


class Mpu6050Clone(Mpu6050):
    identity = 0x98

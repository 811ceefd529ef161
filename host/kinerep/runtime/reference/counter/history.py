"""Frames of a whole stream, read as far back as the device remembers (kr_counter_history.c)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kinerep.model.mirroring import signs_of

Integers = NDArray[np.int64]

_KNEE = 80
_STILL_STEPS = 2
_STILL_TICKS = 64
_DIFFERENCE_POINTS = 32
_GAIT_POINTS = 48


class History:
    """``now`` is the number of frames made so far, and ``sensor`` the one being read."""

    def __init__(self, ticks_mg: NDArray[np.int16], shift: int, capacity: int) -> None:
        self.shift, self.capacity, self.sensors = shift, capacity, ticks_mg.shape[1] // 3
        self.now = self.sensor = 0
        self.read(ticks_mg)

    def read(self, ticks_mg: NDArray[np.int16]) -> None:
        count, shift = len(ticks_mg) >> self.shift, self.shift
        grouped = ticks_mg[: count << shift].reshape(count, 1 << shift, self.sensors, 3)
        steps = _steps(grouped.sum(axis=1, dtype=np.int64), 4 + shift)
        steps = np.dstack([steps, _steps(lift((steps**2).sum(axis=2)), 4)])
        within = steps.clip(-_KNEE, _KNEE)
        self._frames: Integers = (within + ((steps - within) >> 2)).clip(-128, 127)

    def moves(self) -> bool:
        frames = self.at(self.now - 1 - np.arange(1 + (_STILL_TICKS >> self.shift)))
        return bool(np.abs(frames - frames[0]).max() > _STILL_STEPS)

    def at(self, frames: ArrayLike) -> Integers:
        held = np.maximum(np.minimum(frames, self.now - 1), max(self.now - self.capacity, 0))
        return self._frames[held, self.sensor]

    def mean(self, centres: ArrayLike, frames: int) -> Integers:
        taken = 1 << min(max(frames.bit_length() - 1, 0), 4)
        around = np.add.outer(centres, np.arange(taken) - taken // 2)
        return self.at(around).sum(axis=-2) * (16 // taken)

    def difference(self, last: int, lag: int, step: int) -> int:
        ages = np.clip(self.now - 1 - np.array([last, last - lag]), 0, self.capacity - 1)
        ages = np.add.outer(ages, step * np.arange(_DIFFERENCE_POINTS)) % self.capacity
        late, early = self.at(self.now - 1 - ages)
        return int(((late - early) ** 2).sum())

    def gait(self, step: int, stride: int) -> tuple[int, int, int]:
        """Its ``steps``, ``strides`` and ``jolts``."""
        lags = np.arange(stride + 1)
        magnitudes = self.at(self.now - 1 - np.add.outer(lags, np.arange(_GAIT_POINTS)))[..., 3]
        differences = np.abs(magnitudes - magnitudes[0]).sum(axis=1) + _GAIT_POINTS // 2
        most = np.maximum.accumulate(differences)
        dips = (most - differences) * 256 // most
        return int(dips[: step + 1].max()), int(dips.max()), int(differences[1])


def lift(squares: Integers) -> Integers:
    """About the magnitude less 1,024 mg, from its square in steps."""
    doublings = np.maximum(np.frexp(squares)[1] - 12, 0) // 2
    excess = (squares >> (2 + 2 * doublings)) - 1024
    series = excess * (4096 - (excess * (3072 - excess) * 21 >> 16)) >> 13
    return ((1024 + series) << doublings) - 1024


def _steps(sums: Integers, bits: int) -> Integers:
    """Carrying each remainder forward is the same as rounding the running total."""
    return np.diff(sums.cumsum(axis=0) >> bits, axis=0, prepend=0)


def wrapped(value: int) -> int:
    """As a 32-bit signed integer."""
    return (value + 2**31) % 2**32 - 2**31


def within(value: int, least: int, most: int) -> int:
    return max(least, min(value, most))


def channel_signs(flips: int) -> Integers:
    return np.array([*signs_of(flips), 1], np.int64)

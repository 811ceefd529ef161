"""Cuts the hops that a tracker sleeps through out of its ticks (kr_sleep.h)."""

import numpy as np
from numpy.typing import NDArray

from kinerep.model.ticks import Windows
from kinerep.runtime.reference.resample import resample, ticks_ready

_QUIET_MG = 32
_SETTLING_TICKS = 120
_WAKING_MG = 64


class Sleeper:
    """``ticks`` are those that the tracker sees, and ``slept`` counts the others so far."""

    def __init__(
        self, samples_mg: NDArray[np.int16], rate_hz: float, filtered: bool, windows: Windows
    ) -> None:
        self._samples, self._rate_hz, self._filtered = samples_mg, rate_hz, filtered
        self._windows = windows
        self.ticks = resample(samples_mg, rate_hz, filtered)
        self.ready = ticks_ready(len(samples_mg), rate_hz, filtered)
        self.slept = self._quiet = 0
        self._first = np.zeros(samples_mg.shape[1], np.int64)

    def falls_asleep(self, end: int, busy: bool) -> bool:
        """After the window that ends at ``end`` in ``ticks``."""
        tick = self.ticks[end - 1].astype(np.int64)
        if busy or not self._quiet or np.abs(tick - self._first).max() > _QUIET_MG:
            self._first, self._quiet = tick, 0
        self._quiet += 1
        settled = (self._quiet - self._windows.hops) * self._windows.hop_ticks
        return self._filtered and self._quiet > 1 and settled >= _SETTLING_TICKS

    def sleep(self, end: int) -> int:
        """Returns how many whole hops go by before a sample strays."""
        last, now, hop = self.ticks[end - 1], end + self.slept, self._windows.hop_ticks
        strays = np.abs(self._samples - last.astype(np.int64)).max(axis=1) > _WAKING_MG
        strays[: np.searchsorted(self.ready, now) + 1] = False
        waking = int(np.r_[strays, True].argmax())
        hops = int(self.ready[waking - 1] - now) // hop
        samples = self._samples.copy()
        samples[:waking] = last
        later = resample(samples, self._rate_hz, True)[now + hops * hop :]
        self.ticks = np.vstack([self.ticks[:end], later])
        self.slept, self._quiet = self.slept + hops * hop, 0
        return hops

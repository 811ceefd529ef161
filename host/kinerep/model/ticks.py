"""The library's clock: input rates, 20 Hz ticks, hops and windows."""

import math
from dataclasses import dataclass

from kinerep.errors import KinerepError

TICK_HZ = 20
POINT_TICKS = 5
MIN_WINDOW_TICKS, MAX_WINDOW_TICKS = 10, 200
MIN_RATE_HZ, MAX_RATE_HZ = 4, 6400


def millihertz(rate_hz: float) -> int:
    """A rate as the C library takes it."""
    if not (math.isfinite(rate_hz) and MIN_RATE_HZ <= round(rate_hz, 3) <= MAX_RATE_HZ):
        raise KinerepError(
            f"A rate of {rate_hz:g} Hz cannot be used. Give one from {MIN_RATE_HZ} to "
            f"{MAX_RATE_HZ} Hz; if a recording's rate was misread, set it with --rate."
        )
    return round(rate_hz * 1000)


@dataclass(frozen=True)
class Windows:
    """A window is ``hops`` hops long, and one ends every ``hop_ticks`` ticks."""

    hop_ticks: int
    hops: int

    def __post_init__(self) -> None:
        if not (
            type(self.hop_ticks) is type(self.hops) is int
            and self.hop_ticks > 0
            and self.hop_ticks % POINT_TICKS == 0
            and MIN_WINDOW_TICKS <= self.ticks <= MAX_WINDOW_TICKS
        ):
            raise ValueError("the window or the hop is outside its limits")

    @classmethod
    def from_seconds(cls, window: float, hop: float) -> "Windows":
        try:
            windows = cls(round(hop * TICK_HZ), round(window / hop))
            if math.dist((window, hop), (windows.ticks / TICK_HZ, windows.hop_s)) < 1e-6:
                return windows
        except (ValueError, ArithmeticError):
            pass
        raise KinerepError(
            f"A window of {window:g} s with a hop of {hop:g} s cannot be used. Make --hop a "
            "multiple of 0.25 s, and --window a multiple of the hop, from 0.5 to 10 s."
        )

    @property
    def ticks(self) -> int:
        return self.hop_ticks * self.hops

    @property
    def points(self) -> int:
        return self.ticks // POINT_TICKS

    @property
    def hop_s(self) -> float:
        return self.hop_ticks / TICK_HZ

    def count(self, ticks: int) -> int:
        """How many windows a stream of this length has."""
        return max(0, ticks // self.hop_ticks - self.hops + 1)

"""Resampling to 20 Hz, from the definitions of the two filters."""

import numpy as np
from numpy.typing import NDArray

from kinerep.model.ticks import TICK_HZ, millihertz
from kinerep_codegen.classifiers import Integers

CUTOFF_HZ = 8
KAISER_BETA = 3
_TICK = 65536


def step_response() -> Integers:
    """In 16384ths, every 16th of a tick from two ticks before the step to two after."""
    time = (np.arange(64) + 0.5) / 16 - 2
    taper = np.i0(KAISER_BETA * np.sqrt(1 - (time / 2) ** 2))
    area = np.cumsum(np.r_[0, np.sinc(2 * CUTOFF_HZ / TICK_HZ * time) * taper])
    return np.rint(area / area[-1] * 16384).astype(np.int64)


def _edges(samples: int, rate: int) -> Integers:
    """Each sample holds from half a period before its time to half a period after."""
    period = TICK_HZ * 1000 * _TICK
    return np.arange(samples + 1) * period // rate - period // rate // 2


def ticks_ready(samples: int, rate_hz: float, filtered: bool) -> Integers:
    """How many ticks there have been after each sample."""
    rate = millihertz(rate_hz)
    if rate == TICK_HZ * 1000 and not filtered:
        return np.arange(1, samples + 1)
    return np.maximum(_edges(samples, rate)[1:] // _TICK - (not filtered), 0)


def _under_triangle(since: Integers) -> Integers:
    """The share of a step, in 16384ths, that has reached a tick ``since`` 65536ths after it."""
    past = (-since % _TICK) >> 2
    shares = [0, (16384 - past) ** 2 >> 15, 16384 - (past**2 >> 15)]
    return np.select([since <= -_TICK, since <= 0, since <= _TICK], shares, 16384)


def _under_sinc(since: Integers) -> Integers:
    response = np.r_[step_response(), 16384]
    index, part = np.divmod(np.minimum(since + 2 * _TICK, 4 * _TICK), 4096)
    return response[index] + (response[index + 1] - response[index]) * part // 4096


def resample(samples_mg: NDArray[np.int16], rate_hz: float, filtered: bool) -> NDArray[np.int16]:
    rate = millihertz(rate_hz)
    if (rate == TICK_HZ * 1000 and not filtered) or not len(samples_mg):
        return samples_mg
    edges, count = (
        _edges(len(samples_mg), rate),
        ticks_ready(len(samples_mg), rate_hz, filtered)[-1],
    )
    samples = samples_mg.astype(np.int64)
    steps, edges = np.diff(samples, axis=0), edges[1:-1]

    # A step moves the four nearest ticks in part, and every later one wholly. Row 0 is tick -2.
    nearest = edges // _TICK - 1
    changes = np.zeros((count + 10, samples.shape[1]), np.int64)
    changes[0] = samples[0] * 16384
    so_far = np.zeros(len(steps), np.int64)
    for tap in range(5):
        reached = (_under_triangle if filtered else _under_sinc)((nearest + tap) * _TICK - edges)
        np.add.at(changes, nearest + tap + 2, steps * (reached - so_far)[:, None])
        so_far = reached
    ticks = (np.cumsum(changes, axis=0)[2 : count + 2] + 8192) // 16384
    return np.clip(ticks, -32768, 32767).astype(np.int16)

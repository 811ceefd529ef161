"""A repetition's range, features and verdict (kr_counter_technique.c)."""

from collections.abc import Sequence

import numpy as np

from kinerep.model.counter import Verdict
from kinerep.model.events import NONE
from kinerep.runtime.reference.counter.cycles import Cycle, Search
from kinerep.runtime.reference.counter.history import History, rescale, wrapped

_NO_SCORE = -(2**24)


def range_quarters(history: History, cycle: Cycle) -> int:
    ends = history.mean([cycle.start, cycle.end, cycle.turn], cycle.length >> 3)[:, :3]
    rest, _ = rescale(ends[0] + ends[1], 4096)
    turn, _ = rescale(ends[2], 4096)
    apart, together = rescale(rest - turn, 0)[1], rescale(rest + turn, 0)[1]
    tangent = (min(apart, together) << 10) // (max(apart, together) + 1)
    quarters = tangent * (360 * 1024 + 125 * (1024 - tangent)) >> 20
    return 720 - quarters if apart > together else quarters


def describe(search: Search, cycle: Cycle, usual: int) -> tuple[list[int], int]:
    """The features, and the log range that was held against the wearer's ``usual`` one."""
    history = search.history
    along = search.projection(np.arange(cycle.start, cycle.end + 1))
    mark = (along[0] + along[-1] + 6 * along[cycle.length >> 1]) >> 3
    dwell = 256 * int((along[:-1] > mark).sum()) // cycle.length
    log_range = _logarithm(range_quarters(history, cycle) + 8)
    features = [_logarithm(cycle.length << history.shift), dwell, max(usual - log_range, 0)]
    for history.sensor in range(history.sensors):  # noqa: B020
        features += _describe_sensor(history, cycle)
    history.sensor = search.rule.sensor
    return features, log_range


def _describe_sensor(history: History, cycle: Cycle) -> list[int]:
    frames = history.at(np.arange(cycle.start, cycle.end + 1))
    middle = history.mean(cycle.start + (cycle.length >> 1), cycle.length >> 2)
    ends = history.mean([cycle.start, cycle.end], 2).sum(axis=0)
    paths = 4 + np.abs(np.diff(frames, axis=0)).sum(axis=0)
    unrest = 16 + np.abs(16 * frames[:-1, 3] - middle[3]).sum()
    quarters = range_quarters(history, cycle)
    return [
        *(middle >> 2).tolist(),
        *((2 * middle - ends) >> 3).tolist(),
        *(_logarithm(int(total)) - _logarithm(cycle.length) for total in (*paths, unrest)),
        quarters,
        _logarithm(quarters + 8),
    ]


def choose(verdicts: Sequence[Verdict], features: Sequence[int]) -> tuple[int, int]:
    """The technique, and its lead over the next in 256ths of log odds."""
    scores = [wrapped(each.bias + int(np.dot(each.weights, features))) >> 8 for each in verdicts]
    second, best = sorted([_NO_SCORE, _NO_SCORE, *scores])[-2:]
    return verdicts[scores.index(best)].technique if scores else NONE, best - second


def _logarithm(value: int) -> int:
    octaves = value.bit_length() - 1
    return 64 * (octaves - 1) + (value << 6 >> octaves)

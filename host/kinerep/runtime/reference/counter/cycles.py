"""One search for cycles, from timing the movement to following it (kr_counter_cycles.c)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kinerep.model.counter import Rule
from kinerep.runtime.reference.counter.history import History, Integers, rescale, wrapped

_LAGS_PER_TICK = 6
_FRAMES_PER_TICK = 32
_AXIS_PAIRS = 12
_PERIODIC_16THS = 8
_LAG_BIAS = 4
_GAUGE_TICKS = 80
_GAP_TICKS = 20
_UNLINKED = -999
_POSTURE_WEIGHT = 96
_POSTURE_SLACK_MG = 150
_QUEUE = 10


@dataclass(frozen=True)
class Shape:
    posture: Integers
    size: int
    form: Integers

    def likeness(self, other: "Shape") -> int:
        change = int(np.abs(self.posture - other.posture).sum())
        slack = _POSTURE_SLACK_MG + min(self.size, other.size) // 2
        return (int((self.form * other.form).sum()) >> 6) - change * _POSTURE_WEIGHT // slack

    def blended(self, other: "Shape") -> "Shape":
        return Shape(
            (self.posture + other.posture) >> 1,
            (self.size + other.size) >> 1,
            (self.form + other.form) >> 1,
        )


@dataclass(frozen=True)
class Cycle:
    start: int
    end: int
    turn: int
    height: int
    link: int
    shape: Shape

    @property
    def length(self) -> int:
        return self.end - self.start


class Search:
    """``floor`` is the frame before which no cycle may start; the tracker moves it on."""

    def __init__(self, history: History, rule: Rule, floor: int) -> None:
        self.history, self.rule, self.floor = history, rule, floor
        self.began = history.now
        self.axis = np.array(rule.axis, np.int64)
        self.width, self.period = rule.width, rule.period
        self.amplitude = 0
        self.queue: list[Cycle] = []
        self._lags = [rule.shortest]
        while self._lags[-1] <= rule.longest - (rule.longest >> 3):
            self._lags.append(self._lags[-1] + 1 + (self._lags[-1] >> 4))
        self._lags.pop()
        self._differences: list[int] = []
        self._origin = self._cursor = self._level = 0
        self._away = False

    def projection(self, frames: ArrayLike) -> Integers:
        return self.history.at(np.maximum(frames, self._origin)) @ self.axis

    def try_lags(self) -> bool:
        """Returns False once there is none left to try."""
        lags = self._lags[len(self._differences) :][:_LAGS_PER_TICK]
        step = 1 + (self.period >> 5)
        self._differences += [self.history.difference(self.began - 1, n, step) >> 3 for n in lags]
        return bool(lags)

    def adapt(self, insist: bool) -> bool:
        """Fits the rule to the period found. Returns False if the search is given up."""
        tried = list(zip(self._lags, self._differences, strict=True))
        bias = _LAG_BIAS * self.period
        lag, least = min(tried, key=lambda pair: pair[1] * (bias + pair[0]), default=(0, 0))
        if least * len(tried) * 16 < sum(self._differences) * _PERIODIC_16THS:
            width = (self.width * lag + self.period // 2) // self.period
            self.width, self.period = max(1, min(width, self.rule.widest)), lag
        elif not insist:
            return False
        self._refine_axis()
        self._rewind(self.history.now - max(2 * self.period, _GAUGE_TICKS >> self.history.shift))
        return True

    def gauge(self) -> bool:
        """Returns True once the amplitude is known."""
        for level in self._levels(self.history.now):
            self._cursor += 1
            if self._cursor - self._origin <= self.width:
                self._low = self._high = level
            self._low, self._high = min(self._low, level), max(self._high, level)
        if not self.has_reached(self.history.now):
            return False
        self.amplitude = self._high - self._low
        self._rewind(0)
        return True

    def has_reached(self, frame: int) -> bool:
        return self._cursor >= frame

    @property
    def least_level(self) -> int:
        return self.rule.least * self.width**2

    def follow(self, stop: int) -> bool:
        """Returns True as soon as a cycle has been queued."""
        rise = max(self.amplitude * self.rule.rise >> 4, self.least_level >> 1)
        for level in self._levels(stop):
            self._cursor += 1
            fall, self._level = self._level - level, level
            frame = self._cursor - self.width
            if not self._away:
                self._low = min(self._low, level)
                if -fall * self.width <= rise >> 2:
                    self._start = frame
                if level - self._low <= rise:
                    continue
                self._away, self._high = True, self._low
            if level > self._high:
                self._high, self._turn, self._steepest = level, frame, 0
            self._steepest = max(self._steepest, fall)
            enough = max(rise, min(self._high - self._low, self.amplitude) >> 1)
            ended = fall * 8 <= self._steepest and self._high - level > enough
            if ended or frame - self._turn > self.rule.longest:
                queued = ended and self._enqueue(min(frame, self.history.now))
                self._away, self._low, self._start = False, level, frame
                if queued:
                    return True
        return False

    def _rewind(self, frame: int) -> None:
        oldest = self.history.now - self.history.capacity + 4
        self._origin = self._cursor = self._start = max(frame, self.floor - self.width, oldest)
        self._slope = self._sum = self._level = self._low = self._high = 0
        self._turn = self._steepest = 0
        self._away = False

    def _levels(self, stop: int) -> Iterator[int]:
        frames = np.arange(self._cursor, min(stop, self._cursor + _FRAMES_PER_TICK))
        if not len(frames):
            return
        taps = self.projection(np.subtract.outer(frames, [0, self.width, 2 * self.width]))
        for curvature in (taps @ [1, -2, 1]).tolist():
            self._slope += curvature
            self._sum += self._slope
            yield wrapped(self._sum << 4) >> 8

    def _refine_axis(self) -> None:
        ages = (self.width >> 1) + (self.period * np.arange(_AXIS_PAIRS + 4) >> 3)
        points = self.history.mean(self.history.now - 1 - ages, self.period >> 2)
        swings = points[:-4] - points[4:]
        for _ in range(self.rule.refinements):
            vector = (swings @ self.axis >> 6) @ swings
            excess = max(int(np.abs(vector).max()).bit_length() - 13, 0)
            self.axis, _ = rescale(vector >> excess, 64)

    def _enqueue(self, end: int) -> bool:
        start = max(self._start, end - self.rule.longest)
        if start < self.floor - self.width or end - max(start, self.floor) < self.rule.shortest:
            return False
        start = max(start, self.floor)
        length = end - start
        points = self.history.mean(start + ((length * np.arange(1, 16, 2) + 8) >> 4), length >> 2)
        mean = points.sum(axis=0) >> 3
        form, size = rescale(points - mean, 127)
        shape, link = Shape(mean[:3], size, form), _UNLINKED
        longest_gap = (self.period >> 1) + (_GAP_TICKS >> self.history.shift)
        if self.queue and start - self.queue[-1].end <= longest_gap:
            link = shape.likeness(self.queue[-1].shape)
        turn = max(min(self._turn, end), start)
        height = self._high - max(self._low, self._level)
        self.queue = [*self.queue, Cycle(start, end, turn, height, link, shape)][-_QUEUE:]
        return True

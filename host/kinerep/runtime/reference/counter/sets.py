"""Where sets start and end (kr_counter.c)."""

from dataclasses import replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from kinerep.model.counter import Counter, Kind, Rule
from kinerep.model.events import NONE, REPETITION, SET_END, SET_START
from kinerep.runtime.reference.counter import technique
from kinerep.runtime.reference.counter.cycles import Search, Shape
from kinerep.runtime.reference.counter.history import History, Integers

Record = tuple[int, tuple[int, ...], list[int]]

_EVENT_TICKS = 5
_STRONG_LEVEL = 128
_STRONG_SEARCH = 4000
_STRONG_OPEN = 6000
_STRONG_FULL = 12800
_WEAK_LEVEL = 56
_WEAK_CAP = 100
_WEAK_SEARCH = 6500
_WEAK_FULL = 7000
_PRESCRIBED_ACTIVE = 200
_TO_OPEN = 40
_TO_OPEN_WEAK = 60
_TO_PRECEDE = -80
_TO_DRIFT = 40
_WEAK_EXTRA_CYCLES = 2
_SEARCH_TICKS = 16
_RETRY_TICKS = 56
_REST_TICKS = 80
_HOLD_TICKS = 60
_STRIDE_TICKS = 40
_LONGEST_SET = 2**24
_LARGEST_COUNT = 65535 - 10

Phase = IntEnum("Phase", "IDLE TIMING GAUGING PROBING COUNTING HOLDING CLOSING")


class Tracker:
    """Streams are taken to be shorter than the 2^30 frames after which the C numbers them anew."""

    def __init__(
        self,
        counter: Counter,
        ticks_mg: NDArray[np.int16],
        *,
        judging: bool,
        other: int,
        hop_ticks: int,
        window_ticks: int,
        prescribed: int | None,
    ) -> None:
        self.rules, self.judging, self.other = counter.rules, judging, other
        self.hop_ticks, self.window_ticks, self.prescribed = hop_ticks, window_ticks, prescribed
        self.history = History(ticks_mg, counter.shift, counter.capacity)
        self.counted = np.array([rule.kind == Kind.COUNTED for rule in self.rules])
        self.recent, self.total = np.zeros((2, len(self.rules)), np.int64)
        self.usual = [0] * len(self.rules)
        self.records: list[Record] = []
        self.search = Search(self.history, Rule(), 0)
        self.typical: Shape
        self.phase = Phase.IDLE
        self.tick = self.next_event = self.active = self.strong = self.weak = 0
        self.label = self.confidence = self.count = self.due = self.pace = 0
        self.set_start = self.set_end = self.seen_since = 0
        self.seen = NONE
        self.caught_up = -1  # The frame at which there was last nothing left to do.
        self.announced = self.finishing = False

    def advance_to(self, tick: int) -> None:
        while self.tick < tick:
            self.tick = tick if self.phase == Phase.IDLE else self.tick + 1
            self.history.now = self.tick >> self.history.shift
            if self.caught_up != self.history.now:
                self._step()

    def take_window(self, probabilities: Integers, label: int) -> None:
        kept = 48 if self.phase < Phase.COUNTING else 63
        self.recent = (self.recent * kept >> 6) + (probabilities >> 8)
        self.active = int(probabilities[self.counted].sum()) >> 7
        self.strong += (self.active - _STRONG_LEVEL) * self.hop_ticks
        self.strong = max(0, min(self.strong, _STRONG_FULL))
        self.weak += (min(self.active, _WEAK_CAP) - _WEAK_LEVEL) * self.hop_ticks
        self.weak = max(0, min(self.weak, _WEAK_FULL))
        self._track_hold(
            label if self.prescribed is None or label == self.other else self.prescribed
        )
        if self.phase < Phase.COUNTING:
            self._consider_searching()
        elif self.history.now - self.set_start > _LONGEST_SET or self.prescribed not in (
            None,
            self.label,
        ):
            self.phase = Phase.CLOSING

    def finish(self) -> None:
        self.finishing = True
        self.tick += 1
        if self.phase == Phase.HOLDING:
            if self.seen == self.label:
                self.set_end = self.history.now
            self.phase = Phase.CLOSING
        while self.phase != Phase.IDLE:
            self.caught_up = -1
            self._step()

    def _ticks_since(self, frame: int) -> int:
        return (self.history.now - frame) << self.history.shift

    def _likeliest(self, evidence: Integers) -> int | None:
        if self.prescribed is not None:
            return self.prescribed if self.counted[self.prescribed] else None
        return int(np.where(self.counted, evidence, -1).argmax()) if self.counted.any() else None

    def _credit(self) -> None:
        self.total = self.recent + (self.total if self.announced else 0)
        self.recent = np.zeros_like(self.recent)
        if self.phase == Phase.COUNTING:
            self.label = self._likeliest(self.total) or 0
        self.confidence = int(self.total[self.label] * 256 // (self.total.sum() + 1))
        if self.total.sum() >> 15:
            self.total >>= 1

    def _open(self, phase: Phase, start: int) -> None:
        self.phase, self.count = phase, 0
        self.set_start = self.set_end = start
        self._credit()

    def _track_hold(self, label: int) -> None:
        now, shift = self.history.now, self.history.shift
        late = self.window_ticks // 2 >> shift
        if label != self.seen:
            self.seen, self.seen_since = label, 0 if self.seen == NONE else now
        held = self.rules[label].kind == Kind.HOLD
        if (
            held
            and self.phase < Phase.COUNTING
            and self._ticks_since(self.seen_since) >= _HOLD_TICKS
        ):
            self.label, self.search.amplitude, self.search.period = label, 0, 0
            start = self.seen_since - late - (self.hop_ticks >> shift)
            self._open(Phase.HOLDING, max(start, self.set_end))
        if self.phase != Phase.HOLDING:
            return
        if label == self.label:
            self.set_end = max(now - late, self.set_start + 1)
            if self.announced:
                self._credit()
        elif self._ticks_since(self.set_end + late) >= _HOLD_TICKS:
            self.phase = Phase.CLOSING

    def _consider_searching(self) -> None:
        strong = self.strong >= _STRONG_SEARCH and self.active >= _STRONG_LEVEL
        if self.prescribed is None and self.weak < _WEAK_SEARCH and not strong:
            if not self.strong and self.weak < _WEAK_SEARCH // 2:
                self.phase = Phase.IDLE
            return
        label, idle = self._likeliest(self.recent), self.phase == Phase.IDLE
        wait = _SEARCH_TICKS if idle or label != self.label else _RETRY_TICKS
        if (
            label is not None
            and self._ticks_since(self.search.began) >= wait
            and (
                idle or (self.phase == Phase.PROBING and self.search.has_reached(self.history.now))
            )
        ):
            self.label, self.history.sensor = label, self.rules[label].sensor
            self.phase, self.caught_up = Phase.TIMING if self.history.moves() else Phase.IDLE, -1
            self.search = Search(self.history, self.rules[label], self.set_end)

    def _step(self) -> None:
        search = self.search
        search.floor = self.set_end
        if self.phase == Phase.TIMING:
            if not search.try_lags():
                insist = self.prescribed is not None or self.strong == _STRONG_FULL
                self.phase = Phase.GAUGING if search.adapt(insist) else Phase.IDLE
        elif self.phase == Phase.GAUGING:
            if search.gauge():
                self.phase = Phase.PROBING if search.amplitude > search.least_level else Phase.IDLE
        elif self.phase in (Phase.PROBING, Phase.COUNTING) and not self.due:
            self._follow()
        ready = self.finishing or self.tick >= self.next_event
        if self.phase >= Phase.COUNTING and ready and self.caught_up != self.history.now:
            self._report()

    def _follow(self) -> None:
        stop = self.history.now + (2 * self.search.width if self.finishing else 0)
        rest = _REST_TICKS * (2 if self.active >= _STRONG_LEVEL else 1)
        if self.search.follow(stop):
            if self.phase == Phase.COUNTING:
                self._try_accepting()
        elif not self.search.has_reached(stop):
            return
        elif self.phase == Phase.PROBING:
            if self.finishing:
                self.phase = Phase.IDLE
            if self.search.queue:
                self._try_opening()
            if not self.due:
                self.caught_up = self.history.now
        elif self.finishing or self._ticks_since(self.set_end + 2 * self.pace) > rest:
            self.phase = Phase.CLOSING
        else:
            self.caught_up = self.history.now

    def _chain(self, more: int) -> int:
        links = [cycle.link >= self.search.rule.likeness + more for cycle in self.search.queue[1:]]
        return [*reversed(links), False].index(False) + 1

    def _try_opening(self) -> None:
        search, newest = self.search, self.search.queue[-1]
        needed, more = search.rule.needed, _TO_OPEN
        if self.strong < _STRONG_OPEN and self.prescribed is None:
            needed, more = needed + _WEAK_EXTRA_CYCLES, _TO_OPEN_WEAK
        elif self.strong < _STRONG_OPEN:
            needed += 1
        if (
            self.history.now - newest.end > search.period + search.width
            or 2 * newest.height < search.amplitude
            or self._chain(more) < needed
        ):
            return
        if (
            self.prescribed is None
            and min(search.period, newest.length) <= _STRIDE_TICKS >> self.history.shift
            and self.history.gait() > search.rule.gait
        ):
            self.phase, self.strong, self.weak = Phase.IDLE, 0, 0
        else:
            self.pace, self.typical = newest.length, newest.shape
            search.amplitude = (search.amplitude + newest.height) >> 1
            self.due = self._chain(_TO_PRECEDE)
            search.queue = search.queue[-self.due :]
            self._open(Phase.COUNTING, search.queue[0].start)

    def _try_accepting(self) -> None:
        search, newest = self.search, self.search.queue[-1]
        active = max(self.active, 0 if self.prescribed is None else _PRESCRIBED_ACTIVE)
        likeness = max(newest.shape.likeness(self.typical), newest.link - _TO_DRIFT)
        if likeness - ((256 - active) >> 2) >= search.rule.likeness:
            search.queue[-1] = replace(newest, link=likeness)
            self.due = len(search.queue)
            search.amplitude += (newest.height - search.amplitude) >> 2
            self.pace = (self.pace + newest.length) >> 1
            self.typical = self.typical.blended(newest.shape)
            self._credit()

    def _report(self) -> None:
        start, end, range_deg, verdict = self.set_start, self.history.now, 0, NONE
        details = [self.search.period, self.search.amplitude]
        if not self.announced:
            kind, self.announced = SET_START, True
        elif self.due:
            kind, cycle = REPETITION, self.search.queue.pop(0)
            start, end, self.set_end = cycle.start, cycle.end, cycle.end
            range_deg = (technique.range_quarters(self.history, cycle) + 2) >> 2
            usual = self.usual[self.label]
            features, log_range = technique.describe(self.search, cycle, usual)
            features = features if self.judging else []
            verdict, margin = technique.choose(self.rules[self.label].verdicts, features)
            if verdict == 0:
                self.usual[self.label] = (usual + log_range) >> 1
            details += [cycle.link, margin, *features]
            self.due, self.count = self.due - 1, self.count + 1
            if self.count > _LARGEST_COUNT:
                self.phase = Phase.CLOSING
        elif self.phase == Phase.CLOSING:
            kind, end = SET_END, self.set_end
            self.announced, self.phase = False, Phase.IDLE
        else:
            return
        times = (start << self.history.shift, end << self.history.shift)
        fields = (*times, self.count, range_deg, kind, self.label, self.confidence, verdict)
        self.records.append((self.tick, (*fields, 255, True, 0), details))
        self.next_event = self.tick + _EVENT_TICKS

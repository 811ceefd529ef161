"""The counter's states and its events (kr_counter.c, kr_counter_hold.c)."""

import numpy as np

from kinerep.model.counter import BASELINE_REPETITIONS, Kind
from kinerep.model.events import NONE, REPETITION, SET_END, SET_START
from kinerep.model.mirroring import MOUNTINGS
from kinerep.runtime.reference.counter import evidence, profile
from kinerep.runtime.reference.counter.cut import Cutter
from kinerep.runtime.reference.counter.history import Integers, channel_signs, within
from kinerep.runtime.reference.counter.match import Matcher
from kinerep.runtime.reference.counter.mounting import Mountings
from kinerep.runtime.reference.counter.shape import range_quarters
from kinerep.runtime.reference.counter.state import QUEUE, Shared, State
from kinerep.runtime.reference.counter.technique import Judge

# The ticks after which an event was given (one more than there are, after kr_finish), the fields of
# kr_event in their order, and its details.
Record = tuple[int, tuple[int, ...], list[int]]

_SURE_SET = 200
_WORKOUT_TICKS = 6000
_EVENT_TICKS = 5
_SEARCH_TICKS = 16
_RETRY_TICKS = 56
_LAGS_PER_TICK = 6
_PERIODIC_16THS = 8
_LAG_BIAS = 4
_HOLD_TICKS = 60
_LONGEST_SET = 2**24


class Tracker:
    """Streams are taken to be shorter than the 2^30 frames after which the C numbers them anew."""

    def __init__(
        self,
        counter: Shared,
        hop_ticks: int,
        hops: int,
        *,
        other: int,
        judging: bool,
        teach: bool = False,
        mounting: int = NONE,
    ) -> None:
        self.counter, self.history = counter, counter.history
        self.records: list[Record] = []
        self._hop_ticks, self._hops, self._other = hop_ticks, hops, other
        self._judge = Judge(counter, BASELINE_REPETITIONS * teach) if judging else None
        self._mountings = None
        if mounting != NONE:
            counter.mounting = mounting
        elif counter.model.settings and counter.model.finds_mounting:
            self._mountings = Mountings(counter, counter.model.settings.gravity)
        self._finder: Cutter | Matcher
        self._tick = self._next_event = self._seen_since = 0
        self._seen = NONE
        self._closest: list[int] = []
        self._slept = self._started = 0

    def advance_to(self, tick: int) -> None:
        while self._tick < tick:
            self._tick = tick if self.counter.state == State.IDLE else self._tick + 1
            self.history.now = self._tick >> self.history.shift
            if self._tick % self._hop_ticks == 0 and self.counter.rule.kind == Kind.MATCHED:
                continue
            if self.counter.state != State.IDLE and self.counter.caught_up != self.history.now:
                self._step()

    def is_busy(self) -> bool:
        """After a window: whether it must stay awake."""
        counter = self.counter
        if counter.state == State.IDLE:
            return bool(counter.rest) and self._tick < self._next_event
        return not (counter.state == State.HOLDING and counter.announced)

    def sleep_a_hop(self) -> None:
        self._slept += self._hop_ticks
        if self._mountings and self.counter.state == State.IDLE:
            self._mountings.fade()

    def take_window(self, probabilities: Integers, label: int) -> None:
        counter = self.counter
        evidence.weigh(counter, probabilities, self._hop_ticks)
        counter.workout -= self._hop_ticks
        if counter.rest and self._tick < self._next_event and counter.state == State.IDLE:
            return
        self._holding(
            label if counter.prescribed is None or label == self._other else counter.prescribed
        )
        if counter.state < State.CUTTING:
            if self._mountings:
                self._mountings.weigh_window(self._hop_ticks)
            self._consider_searching()
        elif self.history.now - counter.set_start > _LONGEST_SET or counter.prescribed not in (
            None,
            counter.label,
        ):
            counter.state = State.CLOSING

    def finish(self) -> None:
        counter = self.counter
        counter.finishing = True
        self._tick += 1
        if counter.state == State.HOLDING:
            if self._seen == counter.label:
                counter.set_end = self.history.now
            counter.state = State.CLOSING
        while counter.state != State.IDLE:
            counter.caught_up = -1
            self._step()

    def _step(self) -> None:
        counter = self.counter
        if counter.state == State.TIMING:
            self._timing()
        elif counter.state < State.CUTTING or (counter.state < State.HOLDING and not counter.due):
            self._finder.step()
        ready = counter.finishing or self._tick >= self._next_event
        if counter.state >= State.CUTTING and ready and counter.caught_up != self.history.now:
            self._report()

    def _consider_searching(self) -> None:
        counter, idle = self.counter, self.counter.state == State.IDLE
        if not evidence.is_enough(counter):
            if evidence.is_gone(counter):
                counter.state = State.IDLE
            return
        label = evidence.leader(counter, counter.recent)
        wait = _SEARCH_TICKS if idle or label != counter.label else _RETRY_TICKS
        probed = (
            counter.state == State.PROBING
            and isinstance(self._finder, Cutter)
            and self._finder.cursor >= self.history.now
        )
        if label is None or counter.ticks_since(counter.searched) < wait or not (idle or probed):
            return
        counter.label, counter.rule = label, counter.model.rules[label]
        counter.adapt(
            axis=tuple(
                (channel_signs(counter.mounting) * counter.rule.axis).astype(np.int8).tolist()
            )
        )
        self.history.sensor, counter.searched = counter.rule.sensor, self.history.now
        self._lag, counter.due = counter.rule.shortest, 0
        self._differences: dict[int, int] = {}
        counter.state, counter.caught_up = State.TIMING if self.history.moves() else State.IDLE, -1

    def _timing(self) -> None:
        counter, rule, differences = self.counter, self.counter.rule, self._differences
        last_lag, step = rule.longest - (rule.longest >> 3), 1 + (rule.period >> 5)
        if self._lag <= last_lag:
            for _ in range(_LAGS_PER_TICK):
                if self._lag <= last_lag:
                    differences[self._lag] = (
                        self.history.difference(counter.searched - 1, self._lag, step) >> 3
                    )
                    self._lag += 1 + (self._lag >> 4)
            return
        bias = _LAG_BIAS * rule.period
        lag, least = min(
            differences.items(), key=lambda pair: pair[1] * (bias + pair[0]), default=(0, 0)
        )
        if least * len(differences) * 16 < sum(differences.values()) * _PERIODIC_16THS:
            width = (rule.width * lag + rule.period // 2) // rule.period
            counter.adapt(width=within(width, 1, rule.widest), period=lag)
        elif not evidence.is_certain(counter):
            counter.state = State.IDLE
            return
        self._finder = Matcher(counter) if rule.kind == Kind.MATCHED else Cutter(counter)

    def _holding(self, label: int) -> None:
        counter, now = self.counter, self.history.now
        late = counter.frames_in(self._hop_ticks * self._hops // 2)
        if label != self._seen:
            self._seen, self._seen_since = label, 0 if self._seen == NONE else now
        held = counter.model.rules[label].kind == Kind.HOLD
        if (
            held
            and counter.state < State.CUTTING
            and counter.ticks_since(self._seen_since) >= _HOLD_TICKS
        ):
            counter.label, counter.amplitude, counter.due = label, 0, 0
            counter.adapt(period=0)
            start = self._seen_since - late - counter.frames_in(self._hop_ticks)
            evidence.open_set(counter, State.HOLDING, max(start, counter.set_end))
        if counter.state != State.HOLDING:
            return
        if label == counter.label:
            counter.set_end = max(now - late, counter.set_start + 1)
            if counter.announced:
                evidence.keep(counter)
        elif counter.ticks_since(counter.set_end + late) >= _HOLD_TICKS:
            counter.state = State.CLOSING

    def _review(self) -> bool:
        counter, mounting = self.counter, self.counter.mounting
        if not counter.model.terms or not counter.count:
            return True
        if self._mountings:
            if len(self._closest) < MOUNTINGS:
                self._closest.append(profile.closest(counter, len(self._closest)))
                return False
            self._mountings.weigh_set(self._closest)
            self._closest = []
        profile.name_set(counter, trusted=counter.mounting == mounting)
        if counter.mounting == mounting:
            evidence.share(counter)
        return True

    def _report(self) -> None:
        counter = self.counter
        start, end, range_deg, verdict, sureness = counter.set_start, self.history.now, 0, NONE, 255
        details = [counter.rule.period, counter.amplitude]
        if not counter.announced:
            kind, counter.announced = SET_START, True
        elif counter.due:
            kind, cycle = REPETITION, counter.queue.pop(0)
            start, end, counter.set_end = cycle.start, cycle.end, cycle.end
            range_deg, margin, measures = (
                (range_quarters(self.history, cycle) + 2) >> 2,
                0,
                list[int](),
            )
            if self._judge:
                projection = self._finder.projection if isinstance(self._finder, Cutter) else None
                verdict, sureness, margin, measures = self._judge.judge(cycle, projection)
            details += [cycle.link, margin, *measures]
            counter.due, counter.count = counter.due - 1, counter.count + 1
            if counter.count > 65535 - QUEUE:
                counter.state = State.CLOSING
        elif counter.state == State.CLOSING and self._review():
            kind, end = SET_END, counter.set_end
            counter.announced, counter.state = False, State.IDLE
            if counter.rest:
                summary = profile.summary(counter, counter.mounting) * bool(counter.count)
                details += [counter.resemblance, *summary.tolist()]
        else:
            return
        familiar = profile.familiarity(counter, counter.confidence) >= 0
        if kind == SET_END and familiar and counter.confidence >= _SURE_SET and counter.count:
            counter.workout = _WORKOUT_TICKS
        start, end = ((frame << self.history.shift) + self._slept for frame in (start, end))
        if kind == SET_START or counter.count:
            self._started = start
        fields = (
            *(self._started, end, counter.count, range_deg),
            *(
                kind,
                counter.label,
                counter.confidence,
                verdict,
                sureness,
                int(familiar),
                counter.mounting,
            ),
        )
        self.records.append((self._tick + self._slept, fields, details))
        self._next_event = self._tick + _EVENT_TICKS

"""Learns what one repetition of an exercise is, by trying rules on its sets with the C counter."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import convolve1d, uniform_filter1d

from kinerep.model.counter import MAX_FRAMES, MAX_WIDTH, Counter, Kind, Profile, Rule, Settings
from kinerep.model.events import SET_END
from kinerep.model.ticks import TICK_HZ
from kinerep.runtime.native.counter import Stage, drive, staged
from kinerep.training.repetitions.cues import USUAL_CUES, USUAL_LEAN, Choices, choices_of

T = TypeVar("T")

_LIFT = (0, 0, 0, 64)
# What is tried, the likeliest first. A judged exercise gets the second of each pair.
_WIDTHS = (0.3, 0.22, 0.38, 0.15)  # Of the period.
_RISES = ((4, 5, 6), (3, 4))
_LIKENESSES = ((80, 120, 50), (40,))
_LENIENCES = (0, 16, 32, 56, 88, 128, 180, 255)
_LOST_TO_STRICTNESS = 0.2  # Of the sets. An exercise that loses more is itself like daily life.
_PROMPT_TICKS = 16  # The widest smoothing whose delay still gives feedback within a second.
_LEAST_SHARE = 0.25  # Of a small set's amplitude.
_LEAST_MG = 16
_MISSED = 3.0  # The cost of a set that is not found; being out by one costs 0.4.
_WELL_MATCHED = 0.6  # The cost of a set, below which no rule that cuts is tried.
_WORTH_CUTTING = 0.4  # What that must save on each set, since both kinds then take flash.
_SETTINGS = Settings(rest=24, cues=USUAL_CUES)  # 6 s.
_CHANCE = 0.15  # What a rule must gain over a likelier one, times the root of the number of sets.


@dataclass(frozen=True)
class Example:
    """A set between two ticks of a clip, and the repetitions in it."""

    ticks_mg: NDArray[np.int16]
    start: int
    end: int
    reps: float

    @property
    def period(self) -> float:
        return (self.end - self.start) / self.reps


def plan_history(exercises: Iterable[Sequence[Example]]) -> tuple[int, int]:
    """The frame length (as a shift) and the frames of history that serve all the exercises."""
    tempos = [_tempo(examples) for examples in exercises]
    if not tempos:
        return 3, 64
    fastest = min(fast for fast, _, _ in tempos)
    longest = max(longest for _, _, longest in tempos)
    shift = 0 if fastest < 12 else 1
    while shift < 3 and longest / 2**shift > MAX_FRAMES:
        shift += 1
    if shift == 1 and longest > 140 and fastest >= 32:
        shift = 2
    return shift, frames_needed(shift, min(longest / 2**shift, MAX_FRAMES))


def frames_needed(shift: int, longest: float) -> int:
    """Enough for two of the longest repetitions and some of a third, and for 14 s."""
    return int(max(2.5 * longest, 14 * TICK_HZ / 2**shift, 64))


def fit_rule(examples: Sequence[Example], shift: int, capacity: int, judged: bool) -> Rule:
    """The rule that counts ``examples`` best, unless a likelier one does nearly as well.

    Where technique is ``judged``, small and quick repetitions must be found among good ones, and
    each must have its own length. That takes a rule that cuts, as do sets of one repetition.
    """
    sensors = range(examples[0].ticks_mg.shape[1] // 3)
    trials = [Trial(examples, sensor, shift, capacity, judged) for sensor in sensors]
    margin = _margin(examples)
    if len(trials) > 1:
        trials.sort(key=lambda trial: -trial.amplitudes(trial.likeliest).mean())
        trials = [_cheapest(trials[:4], lambda trial: trial.cost(trial.likeliest), 2 * margin)]
    trial, rules = trials[0], []
    if not judged and trial.likeliest.needed > 1:
        rules.append(_matching_rule(trial, margin))
    if not rules or trial.cost(rules[0]) > _WELL_MATCHED * len(examples):
        rules.append(_cutting_rule(trial, margin))
    rule = _cheapest(rules, trial.cost, margin + _WORTH_CUTTING * len(examples))
    # As strict with daily life as the exercise allows, and less where it is itself like walking.
    tolerated = trial.cost(rule) + (
        margin / 2 if judged else max(2 * margin, _MISSED * _LOST_TO_STRICTNESS * len(examples))
    )
    costs = (trial.cost(replace(rule, gait=gait)) for gait in _LENIENCES)
    strictest = next(index for index, cost in enumerate(costs) if cost <= tolerated)
    rule = replace(
        rule, gait=_LENIENCES[min(strictest + (judged or strictest > 1), len(_LENIENCES) - 1)]
    )
    return replace(trial.completed(rule), sensor=trial.sensor)


def _matching_rule(trial: "Trial", margin: float) -> Rule:
    """Cycles that start in the middle of a repetition leave half of one at each end of a set, and
    then the count is a toss. So every start is tried, on each likely axis."""
    rules = [[replace(rule, rise=rise) for rise in range(16)] for rule in trial.matching_rules()]
    costs = np.array([[trial.cost(rule) for rule in row] for row in rules])
    costs = convolve1d(costs, (0.25, 0.5, 0.25), mode="wrap")  # Less open to luck.
    costs[0, 0] -= margin / 4
    row, rise = divmod(int(costs.argmin()), 16)
    return rules[row][rise]


def _cutting_rule(trial: "Trial", margin: float) -> Rule:
    def vary(rule: Rule, changes: Iterable[dict]) -> Rule:
        return _cheapest([replace(rule, **change) for change in changes], trial.cost, margin)

    # An axis is judged at two widths, which is less open to luck than one.
    axes = [(axis, rounds) for axis in trial.axes for rounds in (1, 0)] + [(trial.axes[0], 3)]
    rule = _cheapest(
        [replace(trial.likeliest, axis=axis, refinements=rounds) for axis, rounds in axes],
        lambda rule: sum(trial.cost(replace(rule, width=w)) for w in trial.widths[:2]) / 2,
        margin,
    )
    rule = vary(rule, ({"width": width} for width in trial.widths))
    rule = vary(rule, ({"rise": rise} for rise in _RISES[trial.judged]))
    return vary(rule, ({"likeness": likeness} for likeness in _LIKENESSES[trial.judged]))


def adapt_rule(
    known: Rule, examples: Sequence[Example], shift: int, capacity: int, judged: bool
) -> Rule:
    """``known``, opened to the examples' tempo and size, unless a new rule counts them better."""
    new = fit_rule(examples, shift, capacity, judged)
    trial = Trial(examples, known.sensor, shift, capacity, judged)
    opened = replace(
        known,
        shortest=min(known.shortest, new.shortest),
        longest=max(known.longest, new.longest),
        least=min(known.least, trial.completed(known).least),
        gait=max(known.gait, new.gait),
        verdicts=(),
    )
    if judged and known.kind != Kind.CUT:
        return replace(new, verdicts=known.verdicts)
    if judged:
        rise, likeness = min(known.rise, new.rise), min(known.likeness, new.likeness)
        opened = replace(opened, rise=rise, likeness=likeness)
    new_cost = Trial(examples, new.sensor, shift, capacity, judged).cost(new)
    better = new if new_cost + _margin(examples) < trial.cost(opened) else opened
    return replace(better, verdicts=known.verdicts)


def _margin(examples: Sequence[Example]) -> float:
    return _CHANCE * len(examples) ** 0.5 + 0.1


class Trial:
    """The examples as one sensor saw them, and the rules that are worth trying on them."""

    def __init__(
        self, examples: Sequence[Example], sensor: int, shift: int, capacity: int, judged: bool
    ) -> None:
        self.sensor, self.shift, self.capacity, self.judged = sensor, shift, capacity, judged
        columns = slice(3 * sensor, 3 * sensor + 3)
        self.examples = [replace(each, ticks_mg=each.ticks_mg[:, columns]) for each in examples]
        self.stage: Stage = staged([(e.ticks_mg, e.start, e.end) for e in self.examples])
        self.truth = np.array([(e.start, e.end, e.reps, e.period) for e in examples]).T
        direction = _direction(self.examples)
        self.axes = (direction, _opposite(direction), _LIFT, _opposite(_LIFT))
        fast, typical, longest = (ticks / 2**shift for ticks in _tempo(examples))
        period = _within(typical, 2, MAX_FRAMES)
        self.widths = list(dict.fromkeys(_within(period * w, 1, MAX_WIDTH) for w in _WIDTHS))
        if judged:
            prompt = max(_PROMPT_TICKS >> shift, period // 10)
            self.widths = list(dict.fromkeys(min(width, prompt) for width in self.widths))
        self.likeliest = Rule(
            kind=Kind.CUT,
            axis=direction,
            refinements=1,
            width=self.widths[0],
            rise=_RISES[judged][0],
            shortest=_within(min(fast / 2, typical / 3), 2, period),
            period=period,
            longest=_within(longest, period, MAX_FRAMES),
            likeness=_LIKENESSES[judged][0],
            needed=1 if np.quantile(self.truth[2], 0.25) < 2 else 2,
        )
        self.cost = cache(self._cost)
        self._moments = cache(self._second_moments)

    def matching_rules(self) -> list[Rule]:
        """One for each likely axis, which only says where a repetition begins."""
        width = _within(self.likeliest.period / 8, 1, MAX_WIDTH)  # Only `completed` reads it.
        rule = replace(self.likeliest, kind=Kind.MATCHED, refinements=0, width=width, rise=0)
        rule = replace(rule, profile=Profile(USUAL_LEAN))
        axes = dict.fromkeys((_outward(self.examples), self.axes[0], _LIFT))
        return [replace(rule, axis=axis) for axis in axes]

    def choices(self, rule: Rule) -> Choices:
        return choices_of(self._counter_of(rule), self.stage, self.truth.T)

    def _counter_of(self, rule: Rule) -> Counter:
        alone = replace(self.completed(rule), sensor=0, verdicts=())  # The stage holds one sensor.
        alone = replace(alone, profile=Profile(rule.profile.lean))
        return Counter(self.shift, self.capacity, (alone, Rule()), _SETTINGS)

    def _second_moments(self, width: int) -> NDArray[np.float64]:
        """Each set's covariance of x, y, z and magnitude, after the counter's smoothing."""
        moments, ticks = [], width << self.shift
        for each in self.examples:
            inside = each.ticks_mg[each.start : each.end].astype(np.float32).T
            signal = np.vstack([inside, np.sqrt((inside**2).sum(axis=0))])
            signal = uniform_filter1d(uniform_filter1d(signal, ticks), ticks)
            signal -= signal.mean(axis=1, keepdims=True)
            moments.append(signal @ signal.T / signal.shape[1])
        return np.array(moments, float)

    def amplitudes(self, rule: Rule) -> NDArray[np.float64]:
        """Each set's, from trough to peak in mg, if it were a sine."""
        moments = self._moments(rule.width)
        if rule.kind == Kind.MATCHED:
            return np.sqrt(8 * np.einsum("sii->s", moments))
        axes = np.tile(np.array(rule.axis) / 64, (len(moments), 1))
        for _ in range(rule.refinements):
            axes = np.einsum("sij,sj->si", moments, axes)
            axes /= np.linalg.norm(axes, axis=1, keepdims=True) + 1e-9
        return np.sqrt(8 * np.abs(np.einsum("si,sij,sj->s", axes, moments, axes)))

    def completed(self, rule: Rule) -> Rule:
        """With the fields that follow from its axis and width."""
        least_mg = max(_LEAST_SHARE * np.quantile(self.amplitudes(rule), 0.1), _LEAST_MG)
        widest = rule.width if self.judged else min(rule.width * 3 // 2 + 1, MAX_WIDTH)
        return replace(rule, least=_within(least_mg / 4, 1, 255), widest=widest)

    def _cost(self, rule: Rule) -> float:
        """Errors of count, split sets and, more lightly, errors of the sets' bounds."""
        events = drive(self._counter_of(rule), self.stage)
        sets = np.sort(events[events["type"] == SET_END], order=["clip", "count"])[::-1]
        clips, largest = np.unique(sets["clip"], return_index=True)
        found = sets[largest]
        start, end, reps, period = self.truth[:, clips]
        error = np.abs(found["count"] - reps)
        cost = np.where(error < 1.5, 0.4 * error, np.minimum(1 + error / 10, 2))
        for bound, true in (("start", start), ("end", end)):
            cost += 0.3 * np.minimum(np.abs(found[bound] - true) / period, 1)
        missed, split = len(self.examples) - len(clips), len(sets) - len(clips)
        return float(cost.sum() + _MISSED * missed + 0.5 * split)


def _cheapest(options: Sequence[T], cost: Callable[[T], float], margin: float) -> T:
    """The first option, unless another costs less by more than ``margin``."""
    if len(options) == 1:
        return options[0]
    costs = [cost(option) + (margin if index else 0) for index, option in enumerate(options)]
    return options[int(np.argmin(costs))]


def _tempo(examples: Sequence[Example]) -> tuple[float, float, float]:
    """A fast period, the typical one and the longest to allow, in ticks."""
    fast, typical, slow = np.quantile([each.period for each in examples], (0.05, 0.5, 0.95))
    return fast, typical, max(1.5 * slow, 2 * typical)


def _direction(examples: Sequence[Example]) -> tuple[int, ...]:
    """The mean of the sets' principal axes, each pointing away from where its set rests."""
    total = np.zeros(3)
    for each in examples:
        width = max(1, int(each.period / 4))
        smooth = uniform_filter1d(each.ticks_mg.astype(float), width, axis=0)
        inside = smooth[each.start : each.end]
        axis = np.linalg.eigh(np.cov(inside.T))[1][:, -1]
        total += axis * np.sign((inside.mean(axis=0) - (inside[0] + inside[-1]) / 2) @ axis)
    length = np.linalg.norm(total)
    return (*(round(64 * value / length) for value in total), 0) if length > 1e-6 else _LIFT


def _outward(examples: Sequence[Example]) -> tuple[int, ...]:
    """The mean direction from the ends of a set's first and last repetitions to their middles."""
    total = np.zeros(4)
    for each in examples:
        ticks = each.ticks_mg[each.start : each.end].astype(float)
        signal = np.column_stack([ticks, np.linalg.norm(ticks, axis=1)])
        length = _within(each.period, 2, len(signal))
        bump = -np.cos(2 * np.pi * (np.arange(length) + 0.5) / length)
        for swing in (bump @ signal[:length], bump @ signal[-length:]):
            total += swing / (np.linalg.norm(swing) + 1e-9)
    size = np.linalg.norm(total)
    return tuple(round(64 * value / size) for value in total) if size > 1e-6 else _LIFT


def _opposite(axis: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(-value for value in axis)


def _within(value: float, least: int, most: int) -> int:
    return min(max(round(value), least), most)

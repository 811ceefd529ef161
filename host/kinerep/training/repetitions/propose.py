"""Suggests the sets and repetitions of a recording, for a person to check."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import tanh
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from kinerep.data.recording import Recording
from kinerep.model.counter import REPETITION_DETAILS, Counter, Rule
from kinerep.model.events import NONE, REPETITION, SET_END
from kinerep.model.ticks import TICK_HZ
from kinerep.runtime.native import resample, trace
from kinerep.runtime.native.counter import drive, staged
from kinerep.training.repetitions.periods import find_period
from kinerep.training.repetitions.rules import Example, Trial, plan_history

if TYPE_CHECKING:
    from kinerep.model.model import Model

_LOOKS = (200, 560)  # Ticks in which to look for a period: for quick movements, and for slow.
_REPEATING = 0.55
_LEAST_REPETITIONS = 3
_LIKENESS, _MARGIN = (REPETITION_DETAILS.index(name) for name in ("likeness", "margin"))


@dataclass(frozen=True)
class ProposedRepetition:
    """``certainty`` is in the technique, from 0 to 1; it is 0 where there is none."""

    start: float
    end: float
    range_deg: int
    technique: str | None = None
    certainty: float = 0.0


@dataclass(frozen=True)
class ProposedSet:
    """Times are seconds. ``exercise`` is None where nothing names it; a hold has no ``reps``."""

    exercise: str | None
    start: float
    end: float
    reps: tuple[ProposedRepetition, ...]

    @property
    def count(self) -> int:
        return len(self.reps)


def propose(
    recording: Recording, model: Model | None = None, *, exercise: str | None = None
) -> list[ProposedSet]:
    """What ``model`` finds or, without one that counts, every movement that repeats."""
    proposals: list[ProposedSet] = []
    for first, stop in recording.segments():
        offset_s = first / recording.rate_hz
        if model is not None and model.counter is not None:
            samples = recording.milli_g(model.sensors)[first:stop]
            proposals += _recognised(model, samples, recording.rate_hz, exercise, offset_s)
        else:
            ticks = resample(recording.milli_g()[first:stop], recording.rate_hz)
            proposals += [replace(each, exercise=exercise) for each in _repeating(ticks, offset_s)]
    return sorted(proposals, key=lambda each: each.start)


def _recognised(
    model: Model,
    samples_mg: NDArray[np.int16],
    rate_hz: float,
    exercise: str | None,
    offset_s: float,
) -> Iterator[ProposedSet]:
    said = trace(model, samples_mg, rate_hz, exercise=exercise)
    margins = iter(said.details.get(REPETITION, np.empty((0, _MARGIN + 1)))[:, _MARGIN])
    reps: list[ProposedRepetition] = []
    for event in said.events:
        if event["type"] == REPETITION:
            repetition, margin = _repetition(event, offset_s), next(margins)
            if event["technique"] != NONE:
                technique = model.techniques[event["technique"]]
                repetition = replace(repetition, technique=technique, certainty=tanh(margin / 512))
            reps.append(repetition)
        elif event["type"] == SET_END:
            yield ProposedSet(model.labels[event["label"]], *_times(event, offset_s), tuple(reps))
            reps = []


def _repeating(ticks_mg: NDArray[np.int16], offset_s: float) -> Iterator[ProposedSet]:
    """Grows a set from each stretch that repeats, the clearest first."""
    seeds = []
    repeats = np.zeros(len(ticks_mg), bool)
    for look in _LOOKS:
        for start in range(0, max(len(ticks_mg) - look, 0) + look // 3, look // 3):
            found = find_period(ticks_mg[start : start + look])
            if found and found[1] >= _REPEATING and found[0] <= look * 0.45:
                seeds.append((found[1], start, min(start + look, len(ticks_mg)), found[0]))
                repeats[max(start - look // 2, 0) : start + look + look // 2] = True
    for _, start, end, period in sorted(seeds, reverse=True):
        middle = (start + end) // 2
        if not repeats[start + (end - start) // 4 : end - (end - start) // 4].all():
            continue
        first = int(np.flatnonzero(~repeats[:middle]).max(initial=-1)) + 1
        stop = middle + int(np.flatnonzero(~repeats[middle:]).min(initial=len(repeats) - middle))
        start, end = max(start, first) - first, min(end, stop) - first
        events = _best_set(Example(ticks_mg[first:stop], start, end, (end - start) / period))
        if len(events) > _LEAST_REPETITIONS:
            repeats[first + events["start"][-1] : first + events["end"][-1]] = False
            clip_s = offset_s + first / TICK_HZ
            reps = tuple(_repetition(event, clip_s) for event in events[:-1])
            yield ProposedSet(None, *_times(events[-1], clip_s), reps)


def _best_set(example: Example) -> NDArray[np.void]:
    """The repetitions and the end of the set that covers the example's middle.

    Of the likely axes, the one that follows the movement finds the cycles most alike. Its opposite
    finds as good ones, from turning point to turning point, but those do not start from rest.
    """
    shift, capacity = plan_history([[example]])
    spread = example.ticks_mg[example.start : example.end].std(axis=0).reshape(-1, 3)
    trial = Trial([example], int((spread**2).sum(axis=1).argmax()), shift, capacity, judged=False)
    stage = staged([(trial.examples[0].ticks_mg, -np.inf, np.inf)])
    middle, options = (example.start + example.end) // 2, [np.empty(0, [("none", np.int32)])]
    merits = [0.0]
    for axis in trial.axes:
        rule = trial.completed(replace(trial.likeliest, axis=axis, rise=4, likeness=140))
        events = drive(Counter(shift, 2 * capacity, (rule, Rule())), stage)
        for index in np.flatnonzero(events["type"] == SET_END):
            last = events[index]
            if last["start"] <= middle < last["end"]:
                own = events[index - last["count"] : index + 1]
                likeness = own["details"][1:-1, _LIKENESS] / 256
                options.append(own)
                rested = _starts_from_rest(trial.examples[0].ticks_mg, own[:-1])
                merits.append(float((likeness - 0.5).sum()) + 2 * rested)
    return options[int(np.argmax(merits))]


def _starts_from_rest(ticks_mg: NDArray[np.int16], reps: NDArray[np.void]) -> bool:
    """Whether the posture around a set is nearer to its repetitions' ends than to their middles."""
    start, end = reps["start"], reps["end"]
    period = int(np.median(end - start))
    around, ends, middles = (
        np.median(ticks_mg.take(ticks, axis=0, mode="clip"), axis=0)
        for ticks in ([start[0] - period, end[-1] + period], end, (start + end) // 2)
    )
    return bool(np.linalg.norm(around - ends) < np.linalg.norm(around - middles))


def _times(event: np.void, offset_s: float) -> tuple[float, float]:
    start, end = (round(offset_s + int(event[name]) / TICK_HZ, 3) for name in ("start", "end"))
    return start, end


def _repetition(event: np.void, offset_s: float) -> ProposedRepetition:
    return ProposedRepetition(*_times(event, offset_s), int(event["range_deg"]))

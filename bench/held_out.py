"""What the benchmarks of sets and of technique share."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import kinerep
from kinerep.data.datasets.sets import labelled_sets
from kinerep.model.events import NONE, REPETITION, SET_END, SET_START, WINDOW
from kinerep.model.ticks import TICK_HZ
from kinerep.runtime import native
from kinerep.runtime.native.counter import Stage, drive
from kinerep.runtime.reference.smoothing import probabilities
from kinerep.training.scoring.folds import split

Trial = tuple[kinerep.Model, kinerep.Entry]


def folds(
    dataset: kinerep.Dataset, **options: Any
) -> Iterator[tuple[kinerep.Model, kinerep.Dataset]]:
    """For each fold that `train` would score, a model and the people it has not seen."""
    fold = split(dataset).fold
    for number in np.unique(fold):
        held = {dataset.entries[index].subject for index in np.flatnonzero(fold == number)}
        taught = dataset.select(set(dataset.subjects) - held)
        yield kinerep.train(taught, validate=False, **options), dataset.select(held)


def print_delays(trials: list[Trial], prescribed: bool = False) -> None:
    """Of the repetitions that ended after their set was recognised."""
    own, labelled = [], []
    for model, entry in trials:
        ends = np.array([each.end for each in labelled_sets(entry)])
        recognised, last = np.inf, None
        for event in _timed_events(model, entry, prescribed):
            given, end = event["given"] / TICK_HZ, event["end"] / TICK_HZ
            if event["type"] == SET_START:
                recognised, last = given, None
            elif event["type"] == REPETITION and end > recognised:
                own.append(given - end)
                last = given
            elif event["type"] == SET_END and last and np.abs(ends - end).min() < 5:
                labelled.append(last - ends[np.abs(ends - end).argmin()])
    print(
        f"Delay of {len(own)} repetitions: median {np.median(own):.2f} s, nine in ten within "
        f"{np.quantile(own, 0.9):.2f} s. Of the last in {len(labelled)} sets, from the labelled "
        f"end: median {np.median(labelled):.2f} s."
    )


def _timed_events(model: kinerep.Model, entry: kinerep.Entry, prescribed: bool) -> np.ndarray:
    """The tracker's events do not say when they were given, so the counter is run again alone."""
    exercise = entry.spans[0].exercise if prescribed else None
    ticks = native.resample(entry.recording.milli_g(model.sensors), entry.recording.rate_hz)
    trace = native.trace(model, ticks, TICK_HZ, exercise=exercise)
    scores = trace.window_details(model)["score"].astype(np.int64)
    heard = [probabilities(scores, model.recognizer.classifier.votes), trace.windows["label"]]
    windows = model.recognizer.windows
    other = NONE if model.other is None else model.other
    stage = Stage(
        ticks, [len(ticks)], np.column_stack(heard), other, windows.hop_ticks, windows.hops
    )
    label = NONE if exercise is None else model.labels.index(exercise)
    events = drive(model.counter, stage, techniques=len(model.techniques), prescribed=label)
    assert np.array_equal(events["end"], trace.events["end"][trace.events["type"] != WINDOW])
    return events

"""What the benchmarks of sets, daily life and technique share."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import kinerep
from kinerep.data.datasets.sets import labelled_sets
from kinerep.model.events import REPETITION, SET_END, SET_START, WINDOW
from kinerep.model.ticks import TICK_HZ
from kinerep.runtime import native
from kinerep.training.scoring.folds import split

Trial = tuple[kinerep.Model, kinerep.Entry]
Fold = tuple[kinerep.Model, kinerep.Dataset]


def parser_for(description: str | None, *arguments: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    for name in arguments:
        parser.add_argument(name)
    parser.add_argument("--keep", type=Path, help="a folder to save the models in, and reuse them")
    return parser


def folds(
    dataset: kinerep.Dataset,
    keep: Path | None = None,
    teach: Callable[[kinerep.Dataset, int], kinerep.Dataset] = lambda taught, _: taught,
    **options: Any,
) -> Iterator[Fold]:
    """For each fold that `train` would score, a model and the people it has not seen.

    ``teach`` may change each fold's training data.
    """
    fold = split(dataset).fold
    for number in np.unique(fold):
        held = {dataset.entries[index].subject for index in np.flatnonzero(fold == number)}
        path = keep and keep / f"fold_{number}.kr"
        if path and path.exists():
            model = kinerep.load_model(path)
        else:
            taught = teach(dataset.select(set(dataset.subjects) - held), int(number))
            model = kinerep.train(taught, validate=False, **options)
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
                model.save(path)
        yield model, dataset.select(held)


def groups_of(subjects: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    """Constants are tuned on the odd people, in sorted order, so the even ones test them."""
    return {"odd": subjects[::2], "even": subjects[1::2], "all": subjects}


def print_delays(trials: list[Trial], prescribed: bool = False) -> None:
    """Of the repetitions that ended after their set was recognised.

    An event is taken to come midway between the windows on each side of it.
    """
    own, labelled = [], []
    for model, entry in trials:
        ends = np.array([each.end for each in labelled_sets(entry)])
        exercise = entry.spans[0].exercise if prescribed else None
        samples, rate = entry.recording.milli_g(model.sensors), entry.recording.rate_hz
        given, recognised, last = 0.0, np.inf, None
        for event in native.trace(model, samples, rate, exercise=exercise).events:
            end = event["end"] / TICK_HZ
            if event["type"] == WINDOW:
                given = end + model.hop_s / 2
            elif event["type"] == SET_START:
                recognised, last = given, None
            elif event["type"] == REPETITION and end > recognised:
                own.append(given - end)
                last = given
            elif event["type"] == SET_END and last and np.abs(ends - end).min() < 5:
                labelled.append(last - ends[np.abs(ends - end).argmin()])
    print(
        f"Delay of {len(own)} repetitions: median {np.median(own):.1f} s. Of the last in "
        f"{len(labelled)} sets, from the labelled end: median {np.median(labelled):.1f} s."
    )

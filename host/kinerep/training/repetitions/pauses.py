"""Learns how long a pause ends a set."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from kinerep.data.datasets.dataset import Dataset
from kinerep.data.datasets.sets import labelled_sets
from kinerep.errors import KinerepError
from kinerep.model.counter import MAX_REST_S
from kinerep.model.ticks import TICK_HZ
from kinerep.training.repetitions.rules import Example

USUAL_REST_S = 6.5  # Longer than a breath under a heavy bar, and shorter than a brief rest.
_SHORTEST_S, _LONGEST_LEARNED_S = 1.0, 20.0
_STILL_SHARE = 0.2  # Of a set's usual range of movement within a second.
_QUARTERS = 4


def check_rest(rest: float | None) -> None:
    if rest is not None and not _SHORTEST_S <= rest <= MAX_REST_S:
        raise KinerepError(
            f"--rest {rest:g} cannot be used. Give the seconds of pause that end a set, from "
            f"{_SHORTEST_S:g} to {MAX_REST_S}."
        )


def in_quarters(rest_s: float) -> int:
    return round(_QUARTERS * rest_s)


def learn_rest(dataset: Dataset, examples: Iterable[Example]) -> float:
    """Seconds: above nearly every pause within a set, and below nearly every rest between two."""
    within = np.quantile([_longest_pause(each) for each in examples] or [0], 0.98)
    rests = [
        later.start - earlier.end
        for entry in dataset.entries
        for earlier, later in pairwise(labelled_sets(entry))
        if earlier.reps != 0 and later.exercise == earlier.exercise
    ]
    between = np.quantile(rests or [10.0 * MAX_REST_S], 0.05)
    least, most = 1.25 * within + 1, 0.75 * between
    rest = np.clip(USUAL_REST_S, least, most) if least <= most else (least + most) / 2
    return float(np.clip(rest, 2 * _SHORTEST_S, _LONGEST_LEARNED_S))


def _longest_pause(example: Example) -> float:
    """Between the set's first and last movement, in seconds."""
    inside = example.ticks_mg[example.start : example.end]
    if len(inside) < TICK_HZ:
        return 0.0
    seconds: NDArray[np.int16] = np.lib.stride_tricks.sliding_window_view(inside, TICK_HZ, axis=0)
    movement = seconds[:: TICK_HZ // _QUARTERS].std(axis=2).sum(axis=1)
    moving = np.flatnonzero(movement > _STILL_SHARE * np.quantile(movement, 0.75))
    return float(np.diff(moving).max(initial=0) / _QUARTERS + 0.75)

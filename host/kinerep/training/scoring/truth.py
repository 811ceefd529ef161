"""What each window of a recording really shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinerep.data.datasets.dataset import IGNORE, OTHER, Dataset, Entry
from kinerep.data.tables.cells import name_key
from kinerep.model.ticks import TICK_HZ, Windows


@dataclass(frozen=True)
class Truth:
    """For each window that touches no ignored span: its number, its commonest class, and the
    share of it that this class fills."""

    window: NDArray[np.int64]
    name: NDArray[np.str_]
    share: NDArray[np.float64]


def window_truth(entry: Entry, offset_s: float, count: int, windows: Windows) -> Truth:
    """For the first ``count`` windows of a stream that starts ``offset_s`` into the recording."""
    names = list(dict.fromkeys([IGNORE, OTHER, *(span.exercise for span in entry.spans)]))
    hops = count + windows.hops - 1
    times = offset_s + np.arange(hops * windows.hop_ticks) / TICK_HZ
    tick_class = np.full(len(times), names.index(OTHER))
    for span in sorted(entry.spans, key=lambda span: span.exercise == IGNORE):
        first, stop = np.searchsorted(times, [span.start - 1e-6, span.end - 1e-6])
        tick_class[first:stop] = names.index(span.exercise)
    cells = np.arange(len(times)) // windows.hop_ticks * len(names) + tick_class
    by_hop = np.bincount(cells, minlength=hops * len(names)).reshape(hops, len(names))
    running = np.cumsum(np.vstack([np.zeros(len(names), np.int64), by_hop]), axis=0)
    ticks = running[windows.hops :] - running[:count]
    kept = np.flatnonzero(ticks[:, 0] == 0)
    ticks = ticks[kept]
    return Truth(kept, np.array(names)[ticks.argmax(axis=1)], ticks.max(axis=1) / windows.ticks)


def class_changes(entry: Entry) -> int:
    """How often one second's class differs from the last's, ignored time aside."""
    truth = window_truth(entry, 0, int(entry.recording.duration_s), Windows(TICK_HZ, 1))
    return int(np.count_nonzero(truth.name[1:] != truth.name[:-1]))


def rename_classes(dataset: Dataset, names: Mapping[str, str]) -> Dataset:
    """Exercises that ``names`` does not list stay as they are."""
    entries = (
        replace(
            entry,
            spans=tuple(
                replace(span, exercise=names.get(span.exercise, span.exercise))
                for span in entry.spans
            ),
        )
        for entry in dataset.entries
    )
    return replace(dataset, entries=tuple(entries))


def in_terms_of(dataset: Dataset, labels: Sequence[str], groups: Mapping[str, str]) -> Dataset:
    """Group a dataset's exercises as a model did, and spell them as it does."""
    known = {
        name_key(name): label
        for name, label in [*zip(labels, labels, strict=True), *groups.items()]
    }
    return rename_classes(dataset, {e: known.get(name_key(e), e) for e in dataset.exercises})

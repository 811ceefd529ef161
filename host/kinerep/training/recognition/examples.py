"""Training windows as the device's features, plain and as if the sensor were worn otherwise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from kinerep.data.datasets.dataset import Dataset
from kinerep.model.features import EVERY_FAMILY
from kinerep.model.mirroring import AXES, flipped, to_one_side
from kinerep.model.ticks import Windows
from kinerep.progress import track
from kinerep.runtime import native
from kinerep.training.scoring.truth import window_truth

TURN_DEGREES = 24  # The root mean square of the angle by which a copy is turned.
MAX_ROWS = 48_000
_LEAST_SHARE = 0.75
_FEW = 5
_ROWS_AT_ONCE = 2000


@dataclass(frozen=True)
class Examples:
    """One row for each window.

    Attributes
    ----------
    rows : every feature of every sensor, int16, by variant: ``plain``, ``turned``, ``again``
        (turned another way), and ``x``, ``y``, ``z`` (mirrored on that axis, and turned).
    label, entry : indices into ``labels`` and into the dataset's entries.
    peak_mg : the largest acceleration in the window.
    """

    labels: tuple[str, ...]
    rows: dict[str, NDArray[np.int16]]
    label: NDArray[np.int64]
    entry: NDArray[np.int64]
    peak_mg: NDArray[np.int64]

    def take(self, chosen: NDArray[np.bool_] | NDArray[np.int64]) -> "Examples":
        """These rows, with only the labels that occur among them."""
        present, label = np.unique(self.label[chosen], return_inverse=True)
        return Examples(
            tuple(self.labels[index] for index in present),
            {variant: rows[chosen] for variant, rows in self.rows.items()},
            label,
            self.entry[chosen],
            self.peak_mg[chosen],
        )

    def remounted(self, flips: NDArray[np.int64]) -> "Examples":
        """One sensor's rows, with each entry's ``flips`` turned round."""
        rows = {variant: each.copy() for variant, each in self.rows.items()}
        for flip in np.unique(flips[flips > 0]):
            own = flips[self.entry] == flip
            for each in rows.values():
                each[own] = flipped(each[own], EVERY_FAMILY, flip)
        return replace(self, rows=rows)

    def on_one_side(self, axis: str | None) -> "Examples":
        """One sensor's rows, as a recogniser with this mirror computes them."""
        if axis is None:
            return self
        mean = AXES.index(axis)  # The means are the first three features.
        rows = {v: to_one_side(r, r[:, mean], EVERY_FAMILY, axis) for v, r in self.rows.items()}
        return replace(self, rows=rows)


def make_examples(
    dataset: Dataset,
    sensors: Sequence[str],
    windows: Windows,
    mirrors: Sequence[str],
    seed: int,
    filtered: bool = True,
) -> Examples:
    streams, found, position = [], [], 0
    for index, entry in enumerate(track(dataset.entries, "Resampling")):
        recording, samples = entry.recording, entry.recording.milli_g(sensors)
        for first, stop in recording.segments():
            ticks = native.resample(samples[first:stop], recording.rate_hz, filtered)
            if count := windows.count(len(ticks)):
                truth = window_truth(entry, first / recording.rate_hz, count, windows)
                # A spare hop before each stream lets every window be replayed with one.
                streams += [np.repeat(ticks[:1], windows.hop_ticks, axis=0), ticks]
                starts = position + truth.window * windows.hop_ticks
                found.append((starts, truth.name, truth.share, np.full(len(starts), index)))
                position += windows.hop_ticks + len(ticks)
    if not any(len(starts) for starts, *_ in found):
        nothing = np.zeros(0, np.int64)
        return Examples((), {}, nothing, nothing, nothing)

    starts, names, share, entries = (np.concatenate(part) for part in zip(*found, strict=True))
    rng = np.random.default_rng(seed)
    kept = _thin(names, _usable(names, share), rng)
    labels, label = np.unique(names[kept], return_inverse=True)
    stream, span = np.concatenate(streams), np.arange(windows.ticks + windows.hop_ticks)
    rows: dict[str, list[NDArray[np.int16]]] = {
        v: [] for v in ("plain", "turned", "again", *mirrors)
    }
    peaks = []
    for first in track(range(0, len(kept), _ROWS_AT_ONCE), "Computing features"):
        ticks = stream[starts[kept[first : first + _ROWS_AT_ONCE], None] + span]
        peaks.append(np.abs(ticks.astype(np.int32)).max(axis=(1, 2)))
        for variant, blocks in rows.items():
            worn = ticks if variant == "plain" else _worn_otherwise(ticks, variant, rng)
            described = native.features(worn.reshape(-1, worn.shape[2]), windows)
            blocks.append(described[1 :: windows.hops + 1].copy())
    return Examples(
        tuple(labels.tolist()),
        {variant: np.concatenate(blocks) for variant, blocks in rows.items()},
        label,
        entries[kept],
        np.concatenate(peaks).astype(np.int64),
    )


def _usable(names: NDArray[np.str_], share: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Windows that are mostly one class; for a class whose spans are short, all that it has."""
    usable = share >= _LEAST_SHARE
    for name in np.unique(names[share == 1]):
        if np.sum(usable & (names == name)) < _FEW:
            usable |= names == name
    return usable


def _thin(
    names: NDArray[np.str_], usable: NDArray[np.bool_], rng: np.random.Generator
) -> NDArray[np.int64]:
    """Keep a class such as rest from drowning the others, and the whole within MAX_ROWS."""
    classes = [np.flatnonzero(usable & (names == name)) for name in np.unique(names[usable])]
    if not classes:
        return np.arange(len(names))
    sizes = np.array([len(members) for members in classes])
    sizes = np.minimum(sizes, max(int(6 * np.median(sizes)), 200))
    sizes = np.maximum(sizes * min(1, MAX_ROWS / sizes.sum()), np.minimum(sizes, 200)).astype(int)
    chosen = [rng.permutation(members)[:size] for members, size in zip(classes, sizes, strict=True)]
    return np.sort(np.concatenate(chosen))


def _worn_otherwise(
    ticks: NDArray[np.int16], variant: str, rng: np.random.Generator
) -> NDArray[np.int16]:
    """Turn each sensor of each window (windows, ticks, 3 * sensors) its own way."""
    worn = np.empty_like(ticks)
    for first in range(0, ticks.shape[2], 3):
        angles = rng.normal(0, np.radians(TURN_DEGREES) / np.sqrt(3), (len(ticks), 3))
        matrices = Rotation.from_rotvec(angles).as_matrix().astype(np.float32)
        if variant in AXES:
            matrices[:, AXES.index(variant)] *= -1
        turned = ticks[..., first : first + 3].astype(np.float32) @ matrices
        worn[..., first : first + 3] = np.clip(np.rint(turned), -32768, 32767)
    return worn

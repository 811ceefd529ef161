"""The datasets, their folds, and what is true of each window."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from bench.peers import cache
from kinerep.data.datasets.dataset import Dataset, Entry, load_dataset
from kinerep.data.datasets.sample import write_sample
from kinerep.model.ticks import Windows
from kinerep.runtime import native
from kinerep.training.scoring.folds import split
from kinerep.training.scoring.truth import window_truth

SAMPLE, GYM = "sample", "gym"
WINDOWS = Windows.from_seconds(4, 1)
RATE_HZ = 25  # Of the samples that every contender is given on the chip.
TURN_DEGREES = 20
_FEWEST_PEOPLE = 5


def datasets(folder: Path | None) -> dict[str, Dataset]:
    """The sample, and each dataset in ``folder`` that has enough people."""
    found = {SAMPLE: load_dataset(write_sample(cache.FOLDER / SAMPLE))}
    for labels in sorted(folder.glob("*/labels.csv")) if folder else ():
        dataset = load_dataset(labels.parent)
        if len(dataset.subjects) >= _FEWEST_PEOPLE:
            found[labels.parent.name] = dataset
    return found


def fresh_subjects(name: str, dataset: Dataset) -> list[str]:
    """Those whose recordings played no part in designing the features and the defaults."""
    development = {
        SAMPLE: ("p01", "p02", "p03", "p04", "p05", "p06"),
        GYM: dataset.subjects[::2],
        "daily": ("p1", "p2", "p3", "p5"),
        "physio_leg": dataset.subjects,
    }
    return [subject for subject in dataset.subjects if subject not in development.get(name, ())]


def folds(dataset: Dataset) -> list[list[str]]:
    """The subjects that each fold keeps out of training, as `train` splits them."""
    fold = split(dataset).fold
    subject = np.array([entry.subject for entry in dataset.entries])
    return [np.unique(subject[fold == number]).tolist() for number in np.unique(fold)]


def turned(dataset: Dataset) -> Dataset:
    """Each sensor of each recording, turned by TURN_DEGREES about a random axis of its own."""
    rng, entries = np.random.default_rng(0), []
    for entry in dataset.entries:
        acceleration = entry.recording.acceleration
        axes = rng.normal(size=acceleration.shape[1:])
        axes *= TURN_DEGREES / np.linalg.norm(axes, axis=1, keepdims=True)
        matrices = Rotation.from_rotvec(axes, degrees=True).as_matrix()
        worn = np.einsum("sab,tsb->tsa", matrices, acceleration).astype(np.float32)
        entries.append(replace(entry, recording=replace(entry.recording, acceleration=worn)))
    return replace(dataset, entries=tuple(entries))


@dataclass(frozen=True)
class Stream:
    """An unbroken stretch at 20 Hz. ``scored`` numbers the windows that lie wholly in one class,
    and ``truth`` names that class."""

    subject: str
    ticks: NDArray[np.int16]
    scored: NDArray[np.int64]
    truth: NDArray[np.str_]


def streams(entry: Entry, sensors: tuple[str, ...]) -> Iterator[Stream]:
    recording, samples = entry.recording, entry.recording.milli_g(sensors)
    for first, stop in recording.segments():
        ticks = native.resample(samples[first:stop], recording.rate_hz)
        if count := WINDOWS.count(len(ticks)):
            truth = window_truth(entry, first / recording.rate_hz, count, WINDOWS)
            whole = truth.share == 1
            yield Stream(entry.subject, ticks, truth.window[whole], truth.name[whole])


def all_streams(dataset: Dataset) -> list[Stream]:
    return [stream for entry in dataset.entries for stream in streams(entry, dataset.sensors)]

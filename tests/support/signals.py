"""Synthetic people doing synthetic exercises."""

from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from kinerep.data.datasets.dataset import Dataset, Entry, Span
from kinerep.data.datasets.labels import Label, write_labels
from kinerep.data.recording import Recording
from kinerep.data.recordings.write import save_recording

# The axis that each turns the sensor about, how far in degrees, and its period in seconds.
EXERCISES = {
    "curl": ((0, 1, 0), 100, 2.0),
    "raise": ((1, 0, 0), 75, 3.0),
    "twist": ((0.6, -0.8, 0), 50, 1.5),
}


def workout(person=0, exercises=tuple(EXERCISES), reps=8, rate=25.0, sensors=1, rest=10.0):
    """A Recording of one set of each exercise with rest between, and its Spans."""
    rng = np.random.default_rng(person)
    turns, spans = [np.zeros((round(rest * rate), 3))], []
    for name in exercises:
        axis, degrees, period = EXERCISES[name]
        start, seconds = sum(map(len, turns)) / rate, reps * period * rng.uniform(0.9, 1.1)
        phase = np.linspace(0, 2 * np.pi * reps, round(seconds * rate))
        angle = np.radians(degrees * rng.uniform(0.9, 1.1)) * (1 - np.cos(phase)) / 2
        turns += [np.outer(angle, axis), turns[0]]
        spans.append(Span(start, start + len(phase) / rate, name, reps))
    gravity = Rotation.from_rotvec(np.vstack(turns)).apply([0, 0, 1])
    worn = [Rotation.from_rotvec(rng.normal(0, 0.08, 3)).apply(gravity) for _ in range(sensors)]
    signal = np.stack(worn, axis=1) + rng.normal(0, 0.01, (len(gravity), sensors, 3))
    names = ("sensor",) if sensors == 1 else tuple(f"s{index}" for index in range(sensors))
    return Recording(f"p{person}.csv", rate, names, signal.astype(np.float32)), tuple(spans)


@cache
def small_dataset(people=4, sensors=1, rate=25.0):
    workouts = [workout(person, rate=rate, sensors=sensors) for person in range(people)]
    return Dataset(tuple(Entry(r.name, r.name[:-4], r, spans) for r, spans in workouts))


def write_dataset(folder, dataset=None):
    entries = (dataset or small_dataset()).entries
    for entry in entries:
        save_recording(folder / entry.file, entry.recording)
    labels = [
        Label(entry.file, entry.subject, s.exercise, s.start, s.end, s.reps, s.technique)
        for entry in entries
        for s in entry.spans
    ]
    write_labels(folder, labels)
    return folder

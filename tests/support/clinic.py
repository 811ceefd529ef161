"""A small synthetic dataset to which every study applies."""

from dataclasses import astuple, fields, replace

import numpy as np

from kinerep.data.datasets.dataset import IGNORE, Dataset, Span
from kinerep.data.recordings.write import save_recording
from kinerep.data.tables.spreadsheet import csv_text
from support.workouts import perform

EXERCISES = ("curl", "raise", "jack")
TECHNIQUES = ("correct", "short")


def clinic(people=6, sensors=("pocket", "wrist"), sessions=1, shuffled=False):
    """One set in each recording, with a gyroscope. Only the last sensor moves, and rest is not
    labelled as a class. ``shuffled`` deals each person's labels out among their recordings."""
    random = np.random.default_rng(1)
    labels = [
        (exercise, technique) for exercise in EXERCISES for technique in TECHNIQUES
    ] * sessions
    entries = []
    for person in range(people):
        given = random.permutation(labels).tolist() if shuffled else labels
        for (exercise, technique), label in zip(labels, given, strict=True):
            reps = 8 if exercise == "jack" else 4
            sets = [(exercise, [technique] * reps)]
            entry = perform(
                sets, seed=len(entries), subject=f"p{person}", rest_s=1, sensors=sensors
            )
            start, end = entry.spans[0].start, entry.spans[-1].end
            spans = (
                Span(0, start, IGNORE),
                Span(start, end, label[0], reps, label[1]),
                Span(end, entry.recording.duration_s, IGNORE),
            )
            entries.append(replace(entry, recording=_with_gyroscope(entry.recording), spans=spans))
    return Dataset(tuple(entries))


def _with_gyroscope(recording):
    up = recording.acceleration
    turning = np.degrees(np.cross(np.gradient(up, axis=0), up)) * recording.rate_hz
    return replace(recording, gyroscope=turning.astype(np.float32))


def save_dataset(dataset, folder):
    rows = []
    for entry in dataset.entries:
        save_recording(folder / entry.file, entry.recording)
        rows += [(entry.file, entry.subject, *astuple(span)) for span in entry.spans]
    headings = ["file", "subject", *(field.name for field in fields(Span))]
    (folder / "labels.csv").write_text(csv_text(headings, rows), newline="")
    return folder

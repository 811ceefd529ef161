"""Labelled recordings."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from kinerep.errors import KinerepError
from kinerep.recordings.read import load_recording
from kinerep.recordings.recording import Recording

OTHER = "other"
IGNORE = "?"


@dataclass(frozen=True)
class Span:
    """A labelled stretch of a recording, in seconds from its first sample."""

    start: float
    end: float
    exercise: str
    reps: int | None = None
    technique: str | None = None


@dataclass(frozen=True)
class Entry:
    """One recording of one subject. Time outside its spans is the class ``other``."""

    file: str
    subject: str
    recording: Recording
    spans: tuple[Span, ...]


@dataclass(frozen=True)
class Dataset:
    """Labelled recordings, and the folder that they came from."""

    entries: tuple[Entry, ...]
    path: Path | None = None

    @property
    def subjects(self) -> tuple[str, ...]:
        return tuple(sorted({entry.subject for entry in self.entries}))

    @property
    def sensors(self) -> tuple[str, ...]:
        """The sensors that every recording has, in the order of the first."""
        worn = [entry.recording.sensors for entry in self.entries]
        if not worn or all(len(sensors) == 1 for sensors in worn):
            return worn[0] if worn else ()
        return tuple(name for name in worn[0] if all(name in sensors for sensors in worn))

    @property
    def exercises(self) -> tuple[str, ...]:
        """The labelled classes, sorted, without ``other`` and ``?``."""
        named = {span.exercise for entry in self.entries for span in entry.spans}
        return tuple(sorted(named - {OTHER, IGNORE}))

    def select(self, subjects: Iterable[str] | None = None) -> "Dataset":
        """The recordings of ``subjects``, or of everyone."""
        if subjects is None:
            return self
        asked = [subjects] if isinstance(subjects, str) else list(subjects)
        known = {subject.casefold() for subject in self.subjects}
        for subject in asked:
            if subject.strip().casefold() not in known:
                raise KinerepError(
                    f"{self.path or 'The dataset'} has no subject {subject!r}. "
                    f"Choose from {', '.join(self.subjects)}."
                )
        wanted = {subject.strip().casefold() for subject in asked}
        return Dataset(tuple(e for e in self.entries if e.subject.casefold() in wanted), self.path)


def load_dataset(
    path: str | os.PathLike[str],
    *,
    rate: float | None = None,
    units: str | None = None,
    columns: str | None = None,
) -> Dataset:
    """Read the folder at ``path``."""
    table = pd.read_csv(Path(path, "labels.csv"), dtype=str, keep_default_na=False)
    entries = []
    for file, group in table.groupby("file", sort=False):
        recording = load_recording(Path(path, str(file)), rate=rate, units=units, columns=columns)
        rows = group.to_dict("records")
        spans = [
            Span(
                float(row.get("start") or 0),
                float(row.get("end") or recording.duration_s),
                row["exercise"],
                int(row["reps"]) if row.get("reps") else None,
                row.get("technique") or None,
            )
            for row in rows
        ]
        spans.sort(key=lambda span: span.start)
        entries.append(Entry(str(file), rows[0]["subject"], recording, tuple(spans)))
    return Dataset(tuple(entries), Path(path))

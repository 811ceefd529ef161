"""Labelled recordings."""

import logging
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from kinerep.data.datasets.digest import digest
from kinerep.data.datasets.labels import read_labels
from kinerep.data.label import IGNORE, OTHER, Label
from kinerep.data.layout import labels_path, parts_of
from kinerep.data.options import Offset, Options
from kinerep.data.recording import Recording
from kinerep.data.recordings.read import read_sources
from kinerep.data.recordings.sources import file_sources
from kinerep.data.tables import cells
from kinerep.data.tables.table import NoAcceleration
from kinerep.errors import KinerepError
from kinerep.progress import track

__all__ = ["IGNORE", "OTHER", "Dataset", "Entry", "Span", "load_dataset", "load_entry"]

_log = logging.getLogger(__name__)

_OVERRUN_S = 1.0  # A span's end that was rounded up is cut to the recording's.
_WARNINGS_LOGGED = 8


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
    """Labelled recordings, the folder that they came from, and notes on its labels."""

    entries: tuple[Entry, ...]
    path: Path | None = None
    notes: tuple[str, ...] = ()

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
        entries = tuple(entry for entry in self.entries if entry.subject.casefold() in wanted)
        return Dataset(entries, self.path, self.notes)


def load_dataset(
    path: str | os.PathLike[str],
    *,
    rate: float | None = None,
    units: str | None = None,
    columns: str | None = None,
    offset: Offset | None = None,
) -> Dataset:
    """Read a folder that has a ``labels.csv``, or is laid out as ``<subject>/<exercise>/*.csv``.

    ``rate``, ``units`` and ``columns`` are those of :func:`load_recording`. Columns of the same
    names in ``labels.csv`` take their place for one file.
    """
    dataset = read_dataset(path, Options(rate, units, columns, offset))
    warnings = digest(warning for entry in dataset.entries for warning in entry.recording.warnings)
    for warning in (*digest(dataset.notes), *warnings[:_WARNINGS_LOGGED]):
        _log.warning("%s", warning)
    if unshown := len(warnings[_WARNINGS_LOGGED:]):
        _log.warning(
            "%s: %d more warnings on its files. `kinerep inspect` lists them.", path, unshown
        )
    return dataset


def load_entry(
    folder: str | os.PathLike[str],
    labels: Sequence[Label],
    *,
    rate: float | None = None,
    units: str | None = None,
    columns: str | None = None,
    offset: Offset | None = None,
) -> Entry:
    """Read the one recording that ``labels`` name. Its warnings are not logged."""
    return _entries(
        Path(folder), labels_path(folder), labels, Options(rate, units, columns, offset)
    )[0]


def read_dataset(path: str | os.PathLike[str], options: Options) -> Dataset:
    """:func:`load_dataset`, without logging."""
    if not os.path.exists(path):
        raise KinerepError(f"{path} does not exist. Check the path.")
    sheet = labels_path(path)
    if os.path.isfile(path) and "label" not in sheet.name.lower():
        raise KinerepError(f"{path} is one file. A dataset is a folder with a labels.csv.")
    notes: list[str] = []
    labels = read_labels(path, notes)
    if not labels:
        raise KinerepError(
            f"{sheet} {'has no rows' if sheet.exists() else 'does not exist'}. Give it the columns "
            "file, subject and exercise and a row for each recording, or do without it and lay "
            "the files out as <subject>/<exercise>/*.csv."
        )
    if len({_extra(label, "sensor") for label in labels}) > 1:
        notes.append(
            f"{sheet}: its sensor column is not read, so each file is a recording of its own. "
            "Join files that were worn together in one row: thigh=a.csv+shank=b.csv."
        )
    entries: list[Entry] = []
    for group in track(_by_recording(labels, sheet), "Reading recordings"):
        try:
            entries += _entries(sheet.parent, sheet, group, options)
        except NoAcceleration as error:
            if sheet.exists():
                raise
            notes.append(f"Left out {error}")  # Nobody listed it, and loggers leave such files.
    if not entries:
        raise KinerepError(f"{path}: no file holds acceleration. {notes[-1]}")
    return Dataset(tuple(entries), sheet.parent, tuple(notes))


def _by_recording(labels: Sequence[Label], sheet: Path) -> list[list[Label]]:
    keys: dict[str, tuple[str, ...]] = {}
    groups: dict[tuple[str, ...], list[Label]] = {}
    for label in labels:
        if label.file not in keys:
            try:
                parts = parts_of(label.file, sheet.parent)
            except KinerepError as error:
                raise KinerepError(f"{_place(sheet, label)}: {error}") from error
            keys[label.file] = tuple(sorted(os.path.normpath(path) for _, path in parts))
        groups.setdefault(keys[label.file], []).append(label)
    return list(groups.values())


def _entries(folder: Path, sheet: Path, labels: Sequence[Label], options: Options) -> list[Entry]:
    """One entry for each subject that ``labels`` place in one recording."""
    file = labels[0].file
    sources = file_sources(file, parts_of(file, folder))
    recording = read_sources(file, sources, _options(labels, sheet, options))
    spans = [(label.subject, _span(label, recording, sheet)) for label in labels]
    entries = []
    for subject in dict.fromkeys(label.subject for label in labels):
        own = [span for who, span in spans if who == subject]
        others = [
            Span(span.start, span.end, IGNORE)
            for who, span in spans
            if who != subject and all(span.end <= s.start or s.end <= span.start for s in own)
        ]
        ordered = sorted(own + others, key=lambda span: (span.start, span.end))
        entries.append(Entry(file, subject, recording, tuple(ordered)))
    return entries


def _options(labels: Sequence[Label], sheet: Path, defaults: Options) -> Options:
    given: dict[str, str] = {}
    for name in ("rate", "units", "columns", "offset"):
        for label in labels:
            if (value := _extra(label, name)) and given.setdefault(name, value) != value:
                raise KinerepError(
                    f"{_place(sheet, label)}: {name} is {cells.shown(value)}, but another row for "
                    f"{label.file} says {cells.shown(given[name])}. Make them agree."
                )
    rate = cells.number(given["rate"].lower().removesuffix("hz")) if "rate" in given else None
    try:
        return Options(
            defaults.rate if rate is None else rate,
            given.get("units", defaults.units),
            given.get("columns", defaults.columns),
            given.get("offset", defaults.offset),
        )
    except KinerepError as error:
        raise KinerepError(f"{_place(sheet, labels[0])}: {error}") from error


def _extra(label: Label, name: str) -> str:
    spellings = (name, name.removesuffix("s"), f"{name}_hz", f"{name} (hz)", f"sample_{name}")
    value = next((v for k, v in label.extra.items() if cells.name_key(k) in spellings), "")
    # A column of single numbers under that name is a time, as beside "onset".
    return "" if name == "offset" and len(re.findall(r"[\d.]+", value)) < 3 else value


def _span(label: Label, recording: Recording, sheet: Path) -> Span:
    duration = recording.duration_s
    start, end = label.start or 0.0, duration if label.end is None else label.end
    if start >= duration or end > duration + _OVERRUN_S:
        raise KinerepError(
            f"{_place(sheet, label)}: the span from {start:g} to {end:g} s goes past the end of "
            f"{label.file}, which lasts {duration:.1f} s at {recording.rate_hz:g} Hz. Give seconds "
            "from the first sample, or --rate if that rate is wrong."
        )
    return Span(start, min(end, duration), label.exercise, label.reps, label.technique)


def _place(sheet: Path, label: Label) -> str:
    return f"{sheet}, line {label.line}" if label.line else str(sheet.parent)

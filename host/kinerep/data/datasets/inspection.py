"""One recording as its dataset sees it, for `kinerep inspect`."""

import os
from dataclasses import replace
from pathlib import Path

from kinerep.data.datasets.dataset import Dataset, Entry, load_entry
from kinerep.data.datasets.health import clipping
from kinerep.data.datasets.labels import read_labels
from kinerep.data.label import Label
from kinerep.data.layout import labels_path, locate
from kinerep.data.options import Options
from kinerep.data.recording import Recording
from kinerep.data.recordings.read import read_recording
from kinerep.errors import KinerepError

_FOLDERS_ABOVE = 3


def inspect_recording(path: str, options: Options) -> Entry:
    """The recording at ``path``, with its labels if a labels.csv near it has any."""
    notes = []
    try:
        entry = _labelled(Path(os.path.abspath(path)), options)
    except KinerepError as error:
        entry, notes = None, [f"Its labels were not used. {error}"]
    entry = entry or Entry(Path(path).name, "", read_recording(path, options), ())
    notes += [finding.message for finding in clipping(entry.recording, path)]
    warnings = (*entry.recording.warnings, *notes)
    return replace(entry, recording=replace(entry.recording, warnings=warnings))


def lone_recording(path: str, dataset: Dataset, options: Options) -> Recording | None:
    """One person's file with labels in its rows is a recording as much as a dataset."""
    if len(dataset.subjects) > 1 or dataset.path != Path(path):
        return None
    if len(dataset.entries) == 1:
        return dataset.entries[0].recording
    try:
        return read_recording(path, options) if os.path.isfile(path) else None
    except KinerepError:
        return None


def is_listed(path: str) -> bool:
    """Whether a labels.csv near ``path`` lists it, and so overrules any labels in its rows."""
    try:
        return _rows_of(Path(os.path.abspath(path))) is not None
    except KinerepError:
        return False


def _labelled(path: Path, options: Options) -> Entry | None:
    if (found := _rows_of(path)) is None:
        return None
    folder, rows = found
    # What is typed now says more than what labels.csv said before.
    given = {name: value for name, value in vars(options).items() if value is not None}
    return load_entry(folder, [replace(row, extra={}) if given else row for row in rows], **given)


def _rows_of(path: Path) -> tuple[Path, list[Label]] | None:
    for folder in path.parents[:_FOLDERS_ABOVE]:
        if not os.path.isfile(labels_path(folder)):
            continue
        labels = read_labels(folder, notes=[])
        own = {
            file
            for file in {label.file for label in labels}
            if Path(os.path.abspath(locate(folder, file))) == path
        }
        if own:
            return folder, [row for row in labels if row.file in own]
    return None

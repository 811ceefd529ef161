"""A person's adherence report, and the logs and prescription that it is made from."""

import os
import threading
from collections.abc import Mapping, Sequence
from datetime import date
from typing import IO, Any

from kinerep.errors import KinerepError
from kinerep.reports.adherence.clinic import standards_of_dataset
from kinerep.reports.adherence.prescription import (
    Prescribed,
    checked_prescription,
    read_prescription,
    write_prescription,
)
from kinerep.reports.adherence.sessions import SUFFIXES, log_files, read_sessions
from kinerep.reports.adherence.summary import summarize
from kinerep.studio import models
from kinerep.studio.folder import ConflictError, Folder, fingerprint, received, unused
from kinerep.studio.training import labelled_dataset

_prescribing = threading.Lock()


def summary_of(
    folder: Folder, subject: str, first: date | None, last: date | None
) -> dict[str, Any]:
    logs = folder.logs(subject)
    sessions = (
        read_sessions(map(folder.inside, log_files([logs])), subject) if logs.exists() else []
    )
    model = models.model_for(folder, subject)
    return summarize(
        sessions,
        subject=subject,
        prescription=_prescribed(folder, subject),
        clinic=standards_of_dataset(model, labelled_dataset(folder, [subject])) if model else None,
        first=first,
        last=last,
    )


def add_log(folder: Folder, subject: str, upload: IO[bytes], name: str, saved_s: float) -> str:
    """``saved_s`` is when the file was last changed, which dates a `run` result."""
    logs = folder.logs(subject)
    with received(folder, upload, name) as path:
        if path.suffix.lower() not in SUFFIXES:
            raise KinerepError(f"{path.name} is not a log. Give a .jsonl or .json file.")
        if 0 < saved_s < 2**32:
            os.utime(path, (saved_s, saved_s))
        if not read_sessions([path], subject):
            raise KinerepError(f"{path.name} holds no session.")
        logs.mkdir(parents=True, exist_ok=True)
        return folder.name_of(path.rename(unused(logs, path.name)))


def prescription_of(folder: Folder, subject: str) -> dict[str, Any]:
    items = [item.model_dump() for item in _prescribed(folder, subject)]
    return {"items": items, "revision": fingerprint(items)}


def prescribe(
    folder: Folder, subject: str, rows: Sequence[Mapping[str, object]], expected_revision: str
) -> None:
    items = checked_prescription({f"Row {number}": row for number, row in enumerate(rows, 1)})
    with _prescribing:
        if prescription_of(folder, subject)["revision"] != expected_revision:
            raise ConflictError(
                "The prescription was changed in another tab or program. "
                "Cancel, and open it again to see how."
            )
        write_prescription(folder.prescription(subject), items)


def _prescribed(folder: Folder, subject: str) -> list[Prescribed]:
    path = folder.prescription(subject)
    return read_prescription(path) if path.exists() else []

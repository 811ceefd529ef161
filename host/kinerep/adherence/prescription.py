"""What a person was asked to do: a CSV file with one row for each exercise."""

import logging
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from kinerep.atomic import write_atomically
from kinerep.errors import KinerepError
from kinerep.pages.spreadsheet import csv_text
from kinerep.recordings import cells
from kinerep.recordings.files import File
from kinerep.recordings.text import encoding_of, whole_lines

_LARGEST_BYTES = 1 << 20
_SYNONYMS = {
    "reps": "repetitions",
    "hold": "hold_s",
    "days": "days_per_week",
    "days_a_week": "days_per_week",
    "days_week": "days_per_week",
}
_EXPECTED = {
    "exercise": "a name",
    "sets": "a whole number from 1 to 1000",
    "repetitions": "a whole number from 1 to 10000",
    "hold_s": "seconds, from 1 to 86400",
    "days_per_week": "a whole number from 1 to 7",
}
_logger = logging.getLogger(__name__)


class Prescribed(BaseModel, frozen=True):
    """``sets`` a day, each of ``repetitions`` or else a hold of ``hold_s`` seconds."""

    exercise: str
    sets: int = Field(ge=1, le=1000)
    repetitions: int | None = Field(None, ge=1, le=10_000)
    hold_s: float | None = Field(None, ge=1, le=86_400)
    days_per_week: int = Field(ge=1, le=7)
    group: str | None = None

    @property
    def daily_amount(self) -> float:
        return self.sets * (self.hold_s or self.repetitions or 1)


def exercise_key(name: str) -> str:
    """What "Knee extension" on a prescription shares with a model's ``knee_extension``."""
    return re.sub(r"[\s_-]+", "_", cells.name_key(name))


def read_prescription(path: str | os.PathLike[str]) -> list[Prescribed]:
    content = b"".join(File(Path(path)).blocks(_LARGEST_BYTES))
    encoding = encoding_of(content, str(path))
    if not encoding.startswith("utf"):
        _logger.warning("%s was read as %s. If names look wrong, save it as UTF-8.", path, encoding)
    lines = "".join(whole_lines([content], encoding, str(path))).split("\n")
    top, delimiter, headings = _header(lines, str(path))
    rows = {}
    for number, line in enumerate(lines[top + 1 :], top + 2):
        row = [re.sub(r"^'(?=[=+\-@])", "", cell) for cell in cells.split(line, delimiter)]
        if any(row[len(headings) :]):
            raise KinerepError(f"{path}, line {number}: has more cells than the header has.")
        remark = line.startswith(("#", "```")) and not any(row[1:])
        if any(row) and not remark and list(map(_role, row)) != headings:
            rows[f"{path}, line {number}"] = dict(zip(headings, row, strict=False))
    return checked_prescription(rows)


def write_prescription(path: str | os.PathLike[str], items: Iterable[Prescribed]) -> Path:
    rows = [list(item.model_dump().values()) for item in items]
    return write_atomically(path, csv_text(list(Prescribed.model_fields), rows))


def checked_prescription(rows: Mapping[str, Mapping[str, object]]) -> list[Prescribed]:
    """Rows of cells by column, each under the name of its place for messages."""
    items: dict[str, Prescribed] = {}
    for place, row in rows.items():
        item = _item(place, {name: cells.tidy_name(str(v)) for name, v in row.items() if v})
        if items.setdefault(exercise_key(item.exercise), item) is not item:
            raise KinerepError(f"{place}: {item.exercise!r} is prescribed twice. Keep one row.")
    return list(items.values())


def _item(place: str, row: Mapping[str, str]) -> Prescribed:
    values: dict[str, object] = {name: text for name, text in row.items() if text}
    for name in values.keys() & _EXPECTED.keys() - {"exercise"}:
        values[name] = cells.number(row[name].removesuffix("s") if name == "hold_s" else row[name])
    for name in ("repetitions", "hold_s"):  # labels.csv, too, gives a hold 0 repetitions.
        if values.get(name) == 0 or row.get(name) == "-":
            del values[name]
    try:
        item = Prescribed.model_validate(values)
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        given = cells.shown(row[name]) if row.get(name) else "empty"
        raise KinerepError(f"{place}: {name} is {given}. Give {_EXPECTED[name]}.") from error
    if (item.repetitions is None) == (item.hold_s is None):
        raise KinerepError(f"{place}: give either repetitions or, for a posture or hold, hold_s.")
    return item


def _role(heading: str) -> str:
    name = "_".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", cells.name_key(heading))))
    squeezed = {role.replace("_", ""): role for role in Prescribed.model_fields}
    return _SYNONYMS.get(name) or squeezed.get(name.replace("_", ""), name)


def _header(lines: Sequence[str], place: str) -> tuple[int, str, list[str]]:
    for index, line in enumerate(lines):
        for delimiter in cells.DELIMITERS:
            headings = list(map(_role, cells.split(line, delimiter)))
            if {"exercise", "sets", "days_per_week"} <= set(headings):
                if any(headings.count(role) > 1 for role in Prescribed.model_fields):
                    raise KinerepError(f"{place}, line {index + 1}: two columns have one name.")
                return index, delimiter, headings
    raise KinerepError(
        f"{place}: has no header. It must name exercise, sets, repetitions and days_per_week."
    )

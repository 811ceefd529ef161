"""The groups file: a CSV that names exercises to be recognised as one class."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from kinerep.errors import KinerepError
from kinerep.pages.spreadsheet import csv_text
from kinerep.recordings import cells, limits
from kinerep.recordings.files import File
from kinerep.recordings.label import IGNORE, OTHER
from kinerep.recordings.text import encoding_of, whole_lines

_HEADINGS = ("exercise", "group")
_DISARMED = re.compile(r"^'(?=[=+\-@])")


def read_groups(path: str | os.PathLike[str], exercises: Sequence[str]) -> dict[str, str]:
    """The group of each of a dataset's ``exercises`` that the file gives one."""
    known = {cells.name_key(exercise): exercise for exercise in (OTHER, *exercises)}
    spellings = dict(known)
    groups: dict[str, str] = {}
    for place, written, group in _rows(Path(path)):
        exercise = known.get(cells.name_key(written))
        if exercise is None:
            raise KinerepError(
                f"{place}: the dataset has no exercise {cells.shown(written)}. "
                f"Choose from {', '.join(exercises)}."
            )
        if not group:
            continue
        group = spellings.setdefault(cells.name_key(group), group)
        if group == IGNORE or exercise == OTHER != group:
            raise KinerepError(
                f"{place}: {exercise!r} cannot be put in {group!r}. Change or delete the row."
            )
        if groups.setdefault(exercise, group) != group:
            raise KinerepError(
                f"{place}: {exercise!r} is already in {groups[exercise]!r}. Delete one of the rows."
            )
    if not groups:
        raise KinerepError(f"{path}: puts no exercise in a group. Add rows, or leave out --groups.")
    return groups


def groups_text(groups: Mapping[str, str]) -> str:
    return csv_text(_HEADINGS, sorted(groups.items(), key=lambda pair: pair[::-1]))


def _rows(path: Path) -> Iterator[tuple[str, str, str]]:
    content = b"".join(File(path).blocks(limits.LABELS_BYTES))
    lines = "".join(whole_lines([content], encoding_of(content, str(path)), str(path))).split("\n")
    top, delimiter, headings = _header(lines, path)
    for number, line in enumerate(lines[top + 1 :], top + 2):
        row = [_DISARMED.sub("", cells.tidy_name(cell)) for cell in cells.split(line, delimiter)]
        if any(row[len(headings) :]) and not line.startswith("#"):
            raise KinerepError(
                f"{path}, line {number}: has more cells than there are headings. "
                "Put quotation marks round a name that holds the separator."
            )
        row += [""] * len(headings)
        exercise, group = (row[headings.index(heading)] for heading in _HEADINGS)
        repeated_header = (exercise.casefold(), group.casefold()) == _HEADINGS
        if any(row) and not repeated_header and not (line.startswith("#") and not group):
            yield f"{path}, line {number}", exercise, group


def _header(lines: list[str], path: Path) -> tuple[int, str, list[str]]:
    for index, line in enumerate(lines[:200]):
        for delimiter in cells.DELIMITERS:
            headings = [cells.name_key(cell) for cell in cells.split(line, delimiter)]
            if all(headings.count(heading) == 1 for heading in _HEADINGS):
                return index, delimiter, headings
    raise KinerepError(
        f"{path}: has no header with one column 'exercise' and one 'group'. Add the line "
        "exercise,group at the top, or make the file with `kinerep study groups`."
    )

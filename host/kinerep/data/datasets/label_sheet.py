"""The text of ``labels.csv``: from a sheet as anyone saved it to labels, and back."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from kinerep.data import limits
from kinerep.data.label import Label
from kinerep.data.layout import LABELS
from kinerep.data.tables import cells
from kinerep.data.tables.files import File
from kinerep.data.tables.table import check_width
from kinerep.data.tables.text import all_lines
from kinerep.errors import KinerepError

# Where a sheet has two names for one role, the earlier here wins.
_ROLES = {
    "file": ("file", "filename", "filepath", "path", "recording"),
    "subject": ("subject", "subjectid", "participant", "participantid", "person", "patient"),
    "exercise": ("exercise", "exercisename", "label", "activity", "posture", "class"),
    "start": ("start", "starts", "startsec", "startms", "starttime", "begin", "from"),
    "end": ("end", "ends", "endsec", "endms", "endtime", "stop", "to"),
    "reps": ("reps", "repetitions", "rep", "repcount"),
    "technique": ("technique",),
}
_REQUIRED = ("file", "subject", "exercise")
NOTHING = ("", "-", "n/a", "na", "nan")
_TITLE_LINES = 200
_FORMULA = re.compile(r"'*[=+\-@]")
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,5}):([0-5]?\d(?:[.,]\d{0,9})?)")
_SECONDS_IN = {"ms": 0.001, "min": 60.0}


@dataclass(frozen=True)
class Sheet:
    """Labels, and what it takes to write them back in the shape that they came in."""

    labels: list[Label] = field(default_factory=list)
    headings: tuple[str, ...] = _REQUIRED
    delimiter: str = ","
    remarks: tuple[str, ...] = ()  # Title and comment lines.
    encoding: str = "utf-8"


def read_sheet(path: Path) -> Sheet:
    lines, encoding = all_lines(File(path), limits.LABELS_BYTES)
    if not any(line.strip() for line in lines):
        return Sheet()
    top, delimiter, headings = _find_header(lines, path)
    roles = _roles(headings)
    remarks, labels = lines[:top], []
    for line, row in _rows(lines, top + 1, delimiter, path):
        if (row[0].startswith(("#", "```")) and not any(row[1:])) or _is_remark(row, roles):
            remarks.append(lines[line - 1])
        elif row[: len(headings)] != list(headings):  # Sheets pasted together repeat the header.
            labels.append(_label(row, headings, roles, line, f"{path}, line {line}"))
    return Sheet(labels, headings, delimiter, tuple(remarks), encoding)


def is_label_sheet(path: Path) -> bool:
    """Whether a file is labels.csv, or has a like name and begins as one."""
    if path.name.lower() == LABELS or "label" not in path.name.lower():
        return path.name.lower() == LABELS
    try:
        _find_header(all_lines(File(path), limits.LABELS_BYTES)[0], path)
    except KinerepError:
        return False
    return True


def sheet_text(sheet: Sheet, labels: Sequence[Label]) -> str:
    """``labels`` in the shape of ``sheet``, with any further columns that they need."""
    headings = list(sheet.headings)
    roles = _roles(headings)
    headings += [
        role
        for role in _ROLES
        if role not in roles and any(getattr(label, role) is not None for label in labels)
    ]
    headings += dict.fromkeys(h for label in labels for h in label.extra if h not in headings)
    role_at = {index: role for role, index in _roles(headings).items()}

    def cell(label: Label, index: int) -> str:
        heading, role = headings[index], role_at.get(index)
        value = getattr(label, role) if role else label.extra.get(heading)
        if value is None:
            return ""
        if role in ("start", "end"):
            text = f"{float(value) / _seconds_in(heading):.6f}".rstrip("0").rstrip(".")
            return text.replace(".", ",") if sheet.delimiter == ";" else text
        return _inert(str(value))

    text = io.StringIO()
    text.writelines(remark + "\n" for remark in sheet.remarks)
    writer = csv.writer(text, delimiter=sheet.delimiter, lineterminator="\n")
    writer.writerow(map(_inert, headings))
    writer.writerows([cell(label, index) for index in range(len(headings))] for label in labels)
    return text.getvalue()


def _inert(text: str) -> str:
    """A spreadsheet shows a cell that begins with an apostrophe, and does not run it."""
    text = text.strip().replace("\r", "\n")
    return "'" + text if _FORMULA.match(text) and not cells.is_number(text) else text


def _plain(cell: str) -> str:
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _bare(heading: str) -> str:
    return re.sub(r"[(\[].*|[\W_]", "", cells.name_key(heading))


def _roles(headings: Sequence[str]) -> dict[str, int]:
    bare = [_bare(heading) for heading in headings]
    found = {role: [bare.index(n) for n in names if n in bare] for role, names in _ROLES.items()}
    return {role: indices[0] for role, indices in found.items() if indices}


def _seconds_in(heading: str) -> float:
    unit = re.search(r"[\W_](ms|min)\W*$", heading.lower())
    return _SECONDS_IN[unit[1]] if unit else 1.0


def _find_header(lines: list[str], path: Path) -> tuple[int, str, tuple[str, ...]]:
    choices = [
        (index, delimiter, [_plain(cell) for cell in cells.split(line, delimiter)])
        for index, line in enumerate(lines[:_TITLE_LINES])
        for delimiter in (",", *cells.DELIMITERS)
    ]
    top, delimiter, headings = max(
        choices, key=lambda choice: len(_roles(choice[2][: limits.COLUMNS]).keys() & _REQUIRED)
    )
    place = f"{path}, line {top + 1}"
    check_width(len(headings), place)
    roles = _roles(headings)
    if missing := [role for role in _REQUIRED if role not in roles]:
        raise KinerepError(
            f"{place}: there is no column {' or '.join(map(repr, missing))}. The header must name "
            "file, subject and exercise, and may name start, end, reps and technique."
        )
    bare = [_bare(heading) for heading in headings]
    for index in roles.values():
        if bare.count(bare[index]) > 1:
            raise KinerepError(f"{place}: two columns are called {bare[index]!r}. Rename one.")
    for index, heading in enumerate(headings):
        if not heading or heading in headings[:index]:  # Its cells need a key to be kept by.
            headings[index] = f"column {index + 1}"
    return top, delimiter, tuple(headings)


def _rows(
    lines: list[str], first: int, delimiter: str, path: Path
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        (line + "\n" for line in lines[first:]), delimiter=delimiter, skipinitialspace=True
    )
    while True:
        line = first + reader.line_num + 1
        unclosed = KinerepError(f"{path}, line {line}: a quotation mark is not closed. Close it.")
        try:
            row = next(reader, None)
        except csv.Error as error:
            raise unclosed from error
        if row is None:
            return
        # An open quotation swallows the rows below it, up to the next quotation mark.
        inner = [part for cell in row for part in cell.split("\n")[1:]]
        if any(part.count(delimiter) >= max(2, len(row) - 1) for part in inner):
            raise unclosed
        if any(cell.strip() for cell in row):
            yield line, [_plain(cell) for cell in row]


def _is_remark(row: list[str], roles: dict[str, int]) -> bool:
    """Whether a row only gives units, as in ``,,,s,s``."""
    named = any(row[roles[role]] for role in _REQUIRED if roles[role] < len(row))
    return not named and {cell.strip("()[]").lower() for cell in row} <= {
        *NOTHING,
        "s",
        "sec",
        "seconds",
    }


def _label(
    row: list[str], headings: Sequence[str], roles: dict[str, int], line: int, place: str
) -> Label:
    if any(row[len(headings) :]):
        raise KinerepError(
            f"{place}: has {len(row)} cells under {len(headings)} headings. Put quotation marks "
            "round a cell that holds the separator, or write decimals with a point."
        )
    row = row + [""] * (len(headings) - len(row))
    given = {role: row[index] for role, index in roles.items()}
    for role in _REQUIRED:
        if not cells.tidy_name(given[role]):
            raise KinerepError(f"{place}: the {role} is empty. Fill it in, or delete the row.")
    extra = {h: row[i] for i, h in enumerate(headings) if row[i] and i not in roles.values()}
    start, end = (
        _time(given[role], headings[roles[role]], place) if role in roles else None
        for role in ("start", "end")
    )
    durations = [heading for heading in extra if _bare(heading) in ("duration", "durations")]
    if end is None and start is not None and durations:
        end = start + (_time(extra[durations[0]], durations[0], place) or 0)
    if end is not None and end <= (start or 0):
        raise KinerepError(
            f"{place}: the span ends at {end:g} s, which is not after its start at "
            f"{start or 0:g} s. Correct the row."
        )
    technique = cells.tidy_name(given.get("technique", ""))
    return Label(
        file=given["file"].replace("\\", "/"),
        subject=cells.tidy_name(given["subject"]),
        exercise=cells.tidy_name(given["exercise"]),
        start=start,
        end=end,
        reps=_reps(given.get("reps", ""), place),
        technique=None if technique.lower() in NOTHING else technique,
        extra=extra,
        line=line,
    )


def _time(cell: str, heading: str, place: str) -> float | None:
    if not cell:
        return None
    if clock := _CLOCK.fullmatch(cells.name_key(cell)):
        seconds = 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + cells.number(clock[3])
    elif with_unit := re.fullmatch(r"(.*\d) ?(s|sec|ms|min)", cell.lower()):
        seconds = cells.number(with_unit[1]) * _SECONDS_IN.get(with_unit[2], 1)
    else:
        seconds = cells.number(_ungrouped(cell)) * _seconds_in(heading)
    if not 0 <= seconds < math.inf:
        raise KinerepError(
            f"{place}: {heading} is {cells.shown(cell)}. Give the time from the first sample, "
            "such as 83.5 or 1:23.5."
        )
    return round(seconds, 6)


def _ungrouped(cell: str) -> str:
    """Without marks between thousands, where they cannot be decimal marks: 1,200.5 or 1 200."""
    grouped = re.fullmatch(r"\d{1,3}([,.\s])\d{3}((?!\1)[.,]\d+)?", cell)
    return (
        cell.replace(grouped[1], "") if grouped and (grouped[2] or grouped[1].isspace()) else cell
    )


def _reps(cell: str, place: str) -> int | None:
    if cell.lower() in (*NOTHING, "?"):
        return None
    count = cells.number(cell)
    if not (0 <= count < 1e6 and count.is_integer()):
        raise KinerepError(
            f"{place}: reps is {cells.shown(cell)}. Give a whole number, or leave it empty."
        )
    return int(count)

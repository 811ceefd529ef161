"""A short CSV file that a person typed, such as a prescription, however it was saved."""

import logging
import os
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from kinerep.data.tables import cells
from kinerep.data.tables.files import File
from kinerep.data.tables.text import all_lines
from kinerep.errors import KinerepError

_LARGEST_BYTES = 1 << 20
_TITLE_LINES = 200
_DISARMED = re.compile(r"^'(?=[=+\-@])")
_logger = logging.getLogger(__name__)


def sheet_rows(
    path: str | os.PathLike[str],
    required: Sequence[str],
    column_of: Callable[[str], str] = cells.name_key,
) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's place, for messages, and its cells by ``column_of(heading)``."""
    lines, encoding = all_lines(File(Path(path)), _LARGEST_BYTES)
    if not encoding.startswith("utf"):
        _logger.warning("%s was read as %s. If names look wrong, save it as UTF-8.", path, encoding)
    headers = (
        (index, delimiter, list(map(column_of, cells.split(line, delimiter))))
        for index, line in enumerate(lines[:_TITLE_LINES])
        for delimiter in cells.DELIMITERS
    )
    header = next((header for header in headers if set(required) <= set(header[2])), None)
    if header is None:
        raise KinerepError(f"{path}: has no header that names {', '.join(required)}. Add one.")
    top, delimiter, columns = header
    if twice := [column for column in columns if column and columns.count(column) > 1]:
        raise KinerepError(f"{path}, line {top + 1}: two columns are {twice[0]!r}. Rename one.")

    for number, line in enumerate(lines[top + 1 :], top + 2):
        row = [_DISARMED.sub("", cells.tidy_name(cell)) for cell in cells.split(line, delimiter)]
        remark = line.startswith(("#", "```")) and not any(row[1:])
        if remark or not any(row) or list(map(column_of, row)) == columns:
            continue
        if re.search(rf'(^|{re.escape(delimiter)})"(?:[^"]|"")*$', line) and line.count('"') % 2:
            raise KinerepError(
                f"{path}, line {number}: a quotation mark is not closed, as when a cell holds a "
                "line break. Keep each row on one line."
            )
        if any(row[len(columns) :]):
            raise KinerepError(
                f"{path}, line {number}: has more cells than there are headings. "
                "Put quotation marks round a name that holds the separator."
            )
        yield f"{path}, line {number}", dict(zip(columns, row + [""] * len(columns), strict=False))

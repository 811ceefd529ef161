"""The cells of a table, as people and spreadsheets write them."""

import csv
import math
import re
import unicodedata

DELIMITERS = ("\t", ";", ",", "|")
SPACES = " "

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_DECLARED_DELIMITER = re.compile(r'"?sep=([\t;,|])', re.IGNORECASE)
_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = dict.fromkeys([*range(32), *range(127, 160)], " ") | dict.fromkeys([0x200B, 0xFEFF])


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line, without quotes and surrounding spaces."""
    if delimiter == SPACES:
        cells = re.findall(r'"[^"]*"|\S+(?: [(\[][^\s()\[\]]*[)\]])?', line)
        return [cell.strip('"') for cell in cells]
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def declared_delimiter(first_line: str) -> str | None:
    """The delimiter in a ``sep=`` line, which Excel reads and some loggers write."""
    match = _DECLARED_DELIMITER.match(first_line)
    return match[1] if match else None


def number(cell: str) -> float:
    """The value of a cell with a decimal point or comma, or NaN."""
    if len(cell) > 64:
        return math.nan
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    cell = cell.strip().replace(",", ".")
    return float(cell) if _NUMBER.fullmatch(cell) else math.nan


def is_number(cell: str) -> bool:
    return not math.isnan(number(cell))


def tidy_name(text: str) -> str:
    """``text`` with composed accents, single spaces and nothing invisible."""
    visible = _TERMINAL_CODES.sub("", text).translate(_INVISIBLE)
    return " ".join(unicodedata.normalize("NFC", visible).split())


def name_key(text: str) -> str:
    """What two spellings of one name share."""
    return unicodedata.normalize("NFKC", tidy_name(text)).casefold()


def shown(text: str) -> str:
    """A user's text, quoted and short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")

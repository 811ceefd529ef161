"""CSV in which a spreadsheet shows users' text as text, and never runs it as a formula."""

import csv
import io
from collections.abc import Iterable, Sequence

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """None becomes an empty cell. Numbers stay numbers, negative ones too."""
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in (headings, *rows))
    return text.getvalue()


def _inert(cell: object) -> object:
    if isinstance(cell, str) and (
        cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))
    ):
        return "'" + cell
    return cell

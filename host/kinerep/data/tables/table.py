"""What every kind of source is turned into first, and what the user may say about it."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from kinerep.data import limits
from kinerep.data.tables.units import per_g
from kinerep.errors import KinerepError

PREVIEW_ROWS = 400


class NoAcceleration(KinerepError):
    """A source is sound, but holds something else: a gyroscope's samples, say."""


@dataclass(frozen=True)
class Options:
    """``--rate``, ``--units`` and ``--columns``."""

    rate: float | None = None
    units: str | None = None
    columns: str | None = None

    def __post_init__(self) -> None:
        lowest, highest = limits.LOWEST_RATE_HZ, limits.HIGHEST_RATE_HZ
        if self.rate is not None:
            rate = float(self.rate) if isinstance(self.rate, numbers.Real) else math.nan
            if not lowest <= rate <= highest:
                raise KinerepError(
                    f"The rate {self.rate!r} is not usable. Give --rate in Hz, from {lowest:g} "
                    f"to {highest:g}."
                )
            object.__setattr__(self, "rate", rate)
        if self.units is not None:
            per_g(self.units)


@dataclass(frozen=True)
class Wanted:
    """The columns to read, by index."""

    values: Sequence[int]  # As float32.
    times: Sequence[int]  # As float64.
    dates: Sequence[int]  # As stamps.seconds gives them.
    names: Sequence[int]  # As numbers of the names in Rows.names.


@dataclass(frozen=True)
class Rows:
    """Whole columns, with NaN where a cell held no number."""

    columns: dict[int, NDArray]
    lines: NDArray[np.integer]  # Where each row is in the source.
    names: Mapping[str, int] = field(default_factory=dict)
    damaged: Sequence[int] = ()  # Lines that have been reported already.


@dataclass(frozen=True)
class Table:
    """The head of a source, and the means to read the rest."""

    place: str
    headings: list[str]  # All empty if there is no header.
    preview: list[list[str]]  # The first rows, each as long as the headings.
    read: Callable[[Wanted, list[str]], Rows]  # Adds its warnings to the list.
    banner: str = ""  # The text above the header.
    row_word: str = "line"
    stem: str = ""  # The file's name, which may be all that says what x, y and z are.

    def column(self, index: int) -> list[str]:
        """The first cells of a column that are not empty."""
        return [row[index] for row in self.preview if row[index]]

    def title(self, index: int) -> str:
        return repr(self.headings[index]) if self.headings[index] else f"column {index + 1}"

    def at(self, line: int | np.integer) -> str:
        return f"{self.place}, {self.row_word} {line}"


def listed(lines: Sequence[int] | NDArray[np.integer], word: str = "line") -> str:
    """Such as ``line 7`` or ``lines 7, 9, 12 and 40 more``."""
    more = f" and {len(lines) - 3:,} more" if len(lines) > 3 else ""
    return f"{word}{'s' * (len(lines) > 1)} {', '.join(str(line) for line in lines[:3])}{more}"


def counted(count: int | np.integer, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"

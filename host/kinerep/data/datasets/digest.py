"""Many files' warnings, shortened so that the rare one is not lost among the usual."""

import re
from collections import defaultdict
from collections.abc import Iterable

_PLACE = re.compile(r"^.*?: ")
_PARTICULARS = re.compile(r"\((before )?(line|row)s? [^)]*\)|-?\d[\d,.]*|s\b")


def digest(warnings: Iterable[str]) -> list[str]:
    """The first of each set of warnings that differ only in their file and their numbers."""
    alike: dict[str, list[str]] = defaultdict(list)
    for warning in dict.fromkeys(warnings):
        alike[_PARTICULARS.sub("", _PLACE.sub("", warning, count=1))].append(warning)
    return [
        first + (f" ({len(rest):,} more like this.)" if rest else "")
        for first, *rest in alike.values()
    ]

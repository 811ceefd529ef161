"""Units, however a heading or a user spells them."""

import re

from kinerep.data.tables import cells
from kinerep.errors import KinerepError

COUNTS = "counts"
PER_G = {"g": 1.0, "m/s2": 9.80665, "mg": 1000.0}
# These are taken only when named: gravity cannot tell them from others.
STATED_PER_G = PER_G | {"cm/s2": 980.665, "mm/s2": 9806.65, "ft/s2": 32.174, "ug": 1e6}

_SPELLINGS = {
    "g": r"g|gs|g'?s|gforce|gn",
    "mg": r"mg|millig|mgs",
    "m/s2": r"m/?s(ec)?-?2|m/s/s|mps2|m/ss|м/\u04412",
    **{f"{length}/s2": rf"{length}/?s(ec)?-?2|{length}/s/s" for length in ("cm", "mm", "ft")},
    "ug": r"[uμ]g",
    COUNTS: r"1/\d+g|g/\d+|counts?|lsbs?|raw|adc|nounits?|bits?|digits?|ticks?",
    "deg/s": r"(deg(ree)?s?|°|º|d)/s(ec(ond)?)?|dps|degs",
    "mdeg/s": r"mdps|mdeg/s",
    "rad/s": r"rad(ian)?s?/?s(ec(ond)?)?(-1)?|rps",
    "field": r"[umμn]t|m?gauss|localflux|a\.?u\.?|microtesla",
    "angle": r"deg(rees?)?|°|rad",
    "other": r"m|mm|cm|m/s|m?v|n",
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis(econds?)?|millisecs?",
    "us": r"[uμ]s|[uμ]secs?|micros(econds?)?",
    "ns": r"ns|nsecs?|nanos(econds?)?",
    "min": r"min|minutes?",
}
_UNITS = {name: re.compile(spelling) for name, spelling in _SPELLINGS.items()}


def unit_named(text: str) -> str | None:
    """kinerep's name for a unit, however it is spelled."""
    squeezed = re.sub(
        r"[\s^*()\[\]{}_·]|(?<=[a-z])-(?=[a-z])", "", cells.name_key(text).replace("\u2212", "-")
    )
    return next((name for name, unit in _UNITS.items() if unit.fullmatch(squeezed)), None)


def per_g(units: str | float) -> float | None:
    """How many of ``units`` make 1 g. None for counts whose scale gravity must show."""
    text = str(units)
    if (name := unit_named(text)) in (*STATED_PER_G, COUNTS):
        return STATED_PER_G.get(str(name))
    scale = cells.number(
        re.sub(r"(?i)^(counts?|raw|lsb)[:=/ ]|(counts?|lsb)? ?(/|per) ?g$", "", text)
    )
    if not 1e-6 < scale < 1e12:
        raise KinerepError(
            f"The unit {cells.shown(text)} is not known. Give --units as g, mg, m/s2, or the "
            "number of counts in 1 g, such as 4096."
        )
    return scale


def name_of(scale: float) -> str:
    names = (name for name, size in STATED_PER_G.items() if size == scale)
    return next(names, f"{scale:g} counts/g")

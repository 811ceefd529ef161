"""Which columns are the axes of which sensor."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from kinerep.data import limits
from kinerep.data.recordings.time_columns import rises
from kinerep.data.tables import cells
from kinerep.data.tables.headings import Heading, Kind, parse_heading
from kinerep.data.tables.table import NoAcceleration, Table
from kinerep.errors import KinerepError

NO_TIME = -1

_SENSOR_COLUMN = re.compile(r"(sensor|device) ?(name|id|type|tag)?")
_TIME_ROLES = ("time", "t", "timestamp")
_SKIPPED = ("", "-", "_", "skip", "none")
_HOW = "Choose them with --columns X,Y,Z or --columns TIME,X,Y,Z, by name or by number from 1."


@dataclass(frozen=True)
class Axes:
    """Three columns that are x, y and z of one thing."""

    heading: Heading
    indices: tuple[int, ...]
    signs: tuple[int, ...] = (1, 1, 1)
    guessed: bool = False  # By position, for want of names.


def find_axes(table: Table) -> list[Axes]:
    """Every x, y and z that the headings name; in a table without any, the likely triples."""
    groups: dict[Heading, list[list[int]]] = defaultdict(lambda: [[], [], []])
    headings = [parse_heading(text) for text in table.headings]
    for index, heading in enumerate(headings):
        if heading.axis is not None:
            groups[replace(heading, axis=None, unit=None)][heading.axis].append(index)
    names = {text.lower() for text in table.headings}
    # Physics Toolbox calls its linear accelerometer ax, ay, az and aT, and the real one gFx.
    linear = any(re.match(r"at\b|atotal|gfx", name) for name in names)
    found = []
    for heading, (xs, ys, zs) in groups.items():
        if (
            heading.kind is Kind.ACCELERATION
            and not len(xs) == len(ys) == len(zs)
            and heading.native
        ):
            raise KinerepError(
                f"{table.place}: {table.title((xs + ys + zs)[0])} is not one of a full x, y and z. "
                f"Its columns are {_all_titles(table)}. {_HOW}"
            )
        if linear and heading == Heading(Kind.ACCELERATION, native=True):
            heading = replace(heading, kind=Kind.LINEAR)
        for number, indices in enumerate(zip(xs, ys, zs, strict=False), 1):
            units = {headings[index].unit for index in indices} - {None}
            if len(units) > 1 and heading.kind is Kind.ACCELERATION:
                raise KinerepError(
                    f"{table.place}: {titles(table, indices)} differ in unit. Correct the header."
                )
            unit = min(filter(None, units), default=None)
            twins = len(xs) > 1 and len({headings[index].unit for index in xs}) == 1
            sensor = (*heading.sensor, str(number)) if twins else heading.sensor
            found.append(Axes(replace(heading, unit=unit, sensor=sensor), indices))
    if not found and (in_order := _in_order(table, headings)):
        return [in_order]
    if not found and any(table.headings):
        partly = any(h.kind is Kind.ACCELERATION and h.axis is not None for h in headings)
        raise (KinerepError if partly else NoAcceleration)(
            f"{table.place}: no three columns are named as x, y and z of acceleration. They are "
            f"{_all_titles(table)}. {_HOW}"
        )
    return sorted(found, key=lambda axes: min(axes.indices)) or _by_position(table)


def _in_order(table: Table, headings: list[Heading]) -> Axes | None:
    """Three channels of acceleration that are not called x, y and z, such as acc0 to acc2."""
    indices = tuple(
        index
        for index, (text, heading) in enumerate(zip(table.headings, headings, strict=True))
        if heading.axis is None
        and (heading.kind is Kind.ACCELERATION or re.fullmatch(r"(?i)axis ?[123]", text))
    )
    if len(indices) != 3 or indices[2] != indices[0] + 2:
        return None
    if any(heading.axis is not None for heading in headings):
        return None
    return Axes(Heading(Kind.ACCELERATION, unit=headings[indices[0]].unit), indices, guessed=True)


def find_sensor_column(table: Table, axes: set[int]) -> int | None:
    """The column that says which sensor each row is from, where several share the table."""
    keys = [re.sub(r"[\W_]+", " ", cells.name_key(text)).strip() for text in table.headings]
    for index, key in enumerate(keys):
        if index in axes or parse_heading(table.headings[index]).axis is not None:
            continue
        names = table.column(index)
        if not 0 < len(set(names)) <= limits.SENSORS:
            continue
        changes = sum(a != b for a, b in pairwise(names))
        if _SENSOR_COLUMN.fullmatch(key):
            return index
        if changes >= max(20, 4 * len(set(names))) and _values_follow(table, index, axes):
            return index
    return None


def _values_follow(table: Table, index: int, axes: set[int]) -> bool:
    """Whether rows with the same word in column ``index`` are more alike than neighbours are."""
    values = np.array([[cells.number(row[i]) for i in axes] for row in table.preview])
    grouped = values[np.argsort([row[index] for row in table.preview], kind="stable")]
    mixed, apart = (
        np.nansum(np.abs(np.diff(rows.clip(-1e9, 1e9), axis=0))) for rows in (values, grouped)
    )
    return bool(apart < 0.5 * mixed)


def chosen_columns(table: Table, choice: str) -> tuple[list[Axes], int | None]:
    """The axes and the time column that ``--columns`` gives."""
    items = cells.split(
        choice[: limits.LINE_BYTES].replace("\n", " ").replace("\r", " "),
        "," if "," in choice else ";",
    )
    if all("=" in item for item in items):
        pairs = [
            (role.strip(), name.strip()) for role, name in (item.split("=", 1) for item in items)
        ]
    elif _describes_layout(table, items):
        pairs = [(role, str(n)) for n, role in enumerate(items, 1) if role.lower() not in _SKIPPED]
    elif len(items) in (3, 4):
        pairs = list(zip(("time", "x", "y", "z")[-len(items) :], items, strict=True))
    else:
        raise KinerepError(
            f"--columns {choice} is not understood. Give X,Y,Z or TIME,X,Y,Z, or pairs such as "
            "time=1,thigh_ax=2,thigh_ay=3,thigh_az=4."
        )
    time = None
    groups: dict[Heading, dict[int, tuple[int, int]]] = defaultdict(dict)
    for role, name in pairs:
        heading = parse_heading(role)
        if role.lower() in _TIME_ROLES:
            time = NO_TIME if name.lower() in _SKIPPED else _index(table, name)
            continue
        if heading.axis is None:
            raise KinerepError(
                f"--columns: {role!r} is not time, or an axis such as ax or thigh_gz."
            )
        kind = Kind.ACCELERATION if heading.kind is Kind.UNKNOWN else heading.kind
        flipped = name.startswith("-") and _named(table, name) is None
        group = groups[Heading(kind, sensor=heading.sensor, native=True)]
        group[heading.axis] = _index(table, name[flipped:]), -1 if flipped else 1
    used = [index for group in groups.values() for index, _ in group.values()] + [time]
    if any(len(group) < 3 for group in groups.values()) or len(set(used)) < len(used):
        raise KinerepError(
            f"--columns {choice} must give each sensor x, y and z, and use no column twice."
        )
    found = []
    for heading, group in groups.items():
        indices, signs = zip(*(group[axis] for axis in range(3)), strict=True)
        unit = parse_heading(table.headings[indices[0]]).unit
        found.append(Axes(replace(heading, unit=unit), indices, signs))
    return found or find_axes(table), time


def titles(table: Table, indices: tuple[int, ...]) -> str:
    if not table.headings[indices[0]]:
        return "columns " + ", ".join(str(index + 1) for index in indices)
    return ", ".join(table.title(index) for index in indices)


def _all_titles(table: Table) -> str:
    shown = ", ".join(cells.shown(heading) for heading in table.headings[:20])
    return shown + " ..." * (len(table.headings) > 20)


def _describes_layout(table: Table, items: list[str]) -> bool:
    """Whether ``items`` say what each column is, as in time,ax,ay,az for a table without names."""
    roles = [item for item in items if item.lower() not in (*_SKIPPED, *_TIME_ROLES)]
    axes = all(parse_heading(role).axis is not None for role in roles)
    absent = all(_named(table, role.removeprefix("-")) is None for role in roles)
    return (
        len(roles) >= 3
        and axes
        and absent
        and not any(parse_heading(h).axis is not None for h in table.headings)
    )


def _named(table: Table, name: str) -> int | None:
    keys = [cells.name_key(heading) for heading in table.headings]
    for spellings in (keys, [re.sub(r" ?[(\[].*", "", key) for key in keys]):
        if name and spellings.count(cells.name_key(name)) == 1:
            return spellings.index(cells.name_key(name))
    return None


def _index(table: Table, name: str) -> int:
    if (index := _named(table, name)) is not None:
        return index
    if re.fullmatch("[0-9]{1,5}", name) and 1 <= int(name) <= len(table.headings):
        return int(name) - 1
    known = f"They are {_all_titles(table)}" if any(table.headings) else "They have no names"
    raise KinerepError(
        f"{table.place}: --columns asks for {name!r}, which is not one of its columns. {known}, "
        f"numbered 1 to {len(table.headings)}."
    )


def _by_position(table: Table) -> list[Axes]:
    numeric = {}
    for index in range(len(table.headings)):
        values = np.array([cells.number(cell) for cell in table.column(index)])
        if len(values) and np.isfinite(values).mean() > 0.5:
            numeric[index] = values[np.isfinite(values)]
    indices = list(numeric)
    # Times, counters and identifiers come before the samples.
    while len(indices) > 3 and (rises(values := numeric[indices[0]]) or _is_one_integer(values)):
        indices.pop(0)
    if len(indices) < 3 or (
        len(indices) == 3 and len(numeric[indices[0]]) > 50 and rises(numeric[indices[0]])
    ):
        raise NoAcceleration(
            f"{table.place}: has no header, and no three columns of samples. {_HOW}"
        )
    starts = range(0, min(len(indices) - 2, 12), 3)
    return [Axes(Heading(), tuple(indices[start : start + 3]), guessed=True) for start in starts]


def _is_one_integer(values: np.ndarray) -> bool:
    return bool((values == np.rint(values[0])).all())

"""Which columns of a table to read: the axes, the time of each, and whose rows they are."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from kinerep.data.recordings.axis_columns import Axes, find_axes, find_sensor_column
from kinerep.data.recordings.columns_flag import NO_COLUMN, chosen_columns
from kinerep.data.recordings.time_columns import TimeColumn, find_times, time_column
from kinerep.data.tables.column_names import Heading, Kind, parse_name
from kinerep.data.tables.table import NoAcceleration, Table, Wanted

_LIKE_ACCELERATION = (Kind.GRAVITY, Kind.LINEAR)
_EPOCH_PERIOD = re.compile(r"(?i)epoch period[^\d\n]*(?!00:00:00)\d\d:\d\d:\d\d")


@dataclass(frozen=True)
class Columns:
    timed_axes: list[tuple[Axes, TimeColumn | None]]  # Acceleration comes first.
    sensor: int | None  # Names the sensor of each row, where several take turns.

    @property
    def wanted(self) -> Wanted:
        times = {time for _, time in self.timed_axes if time}
        return Wanted(
            sorted({index for axes, _ in self.timed_axes for index in axes.indices}),
            [time.index for time in times if not time.dated],
            [time.index for time in times if time.dated],
            [] if self.sensor is None else [self.sensor],
        )


def choose_columns(table: Table, flag: str | None, labels: Collection[int] = ()) -> Columns:
    """Those that ``--columns`` gives, and for the rest what the head of the table suggests.

    The columns ``labels`` are passed over.
    """
    if _EPOCH_PERIOD.search(table.banner):
        raise NoAcceleration(
            f"{table.place}: holds activity counts for each epoch, not samples. Export raw data."
        )
    choice = chosen_columns(table, flag)
    labels = {*labels, *choice.roles.values()} - {NO_COLUMN}
    if labels:
        table = table.without(labels)
    all_axes = [_as_file_is_named(axes, table.stem) for axes in choice.axes or find_axes(table)]
    usable = [axes for axes in all_axes if axes.heading.kind is not Kind.OTHER]
    if not usable:
        raise not_acceleration(table, all_axes[0])
    usable.sort(key=lambda axes: axes.heading.kind is not Kind.ACCELERATION)
    taken = {index for axes in usable for index in axes.indices}
    if choice.time is None:
        times = find_times(table, taken)
    else:
        times = [] if choice.time == NO_COLUMN else [time_column(table, choice.time)]
    sensor = find_sensor_column(table, taken)
    return Columns(
        [(axes, _time_for(axes, times)) for axes in usable],
        None if sensor in {time.index for time in times} else sensor,
    )


def not_acceleration(table: Table, axes: Axes) -> NoAcceleration:
    return NoAcceleration(
        f"{table.place}: {table.titles(axes.indices)} hold {axes.heading.kind.value}. kinerep "
        "needs acceleration with gravity. Export that, or choose it with --columns X,Y,Z."
    )


def as_named(axes: Axes, name: Heading) -> Axes:
    """Let the name of a sensor say what bare x, y and z are."""
    heading = replace(axes.heading, variant=axes.heading.variant + name.variant)
    unsaid = heading.kind is Kind.UNKNOWN or (
        heading.bare and heading.kind is Kind.ACCELERATION and name.kind in _LIKE_ACCELERATION
    )
    if unsaid and name.kind is not Kind.UNKNOWN:
        heading = replace(heading, kind=name.kind)
    return replace(axes, heading=heading)


def _as_file_is_named(axes: Axes, stem: str) -> Axes:
    """A file may be named for its exercise, so only a name that a logger would give counts."""
    name = parse_name(stem)
    loggers = {
        Kind.GYROSCOPE: "gyro" in stem.lower() and "acc" not in stem.lower(),
        Kind.MAGNETOMETER: "magnet" in stem.lower() and "acc" not in stem.lower(),
        Kind.GRAVITY: not name.sensor or "_Gravity" in stem,
        Kind.LINEAR: not name.bare,
    }
    return as_named(axes, name if loggers.get(name.kind) else replace(name, kind=Kind.UNKNOWN))


def _time_for(axes: Axes, times: list[TimeColumn]) -> TimeColumn | None:
    """The first time column in the nearest run of them to the left, or else the first of all."""
    left = [column for column in times if column.index < min(axes.indices)]
    if not left:
        return times[0] if times else None
    while len(left) > 1 and left[-2].index == left[-1].index - 1:
        left.pop()
    return left[-1]

"""From a table to streams: x, y and z of one thing, with their timing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinerep.data import limits
from kinerep.data.recordings.clock import Clock, read_clock
from kinerep.data.recordings.columns import (
    NO_TIME,
    Axes,
    chosen_columns,
    find_axes,
    find_sensor_column,
    titles,
)
from kinerep.data.recordings.grid import Timing
from kinerep.data.recordings.time_columns import TimeColumn, find_times, time_column
from kinerep.data.tables import stamps
from kinerep.data.tables.headings import Heading, Kind, parse_name
from kinerep.data.tables.table import NoAcceleration, Options, Rows, Table, Wanted, counted, listed
from kinerep.errors import KinerepError

_LIKE_ACCELERATION = (Kind.GRAVITY, Kind.LINEAR)
_ABSURD = 1e9  # No unit makes this a measurement.
_EPOCH_PERIOD = re.compile(r"(?i)epoch period[^\d\n]*(?!00:00:00)\d\d:\d\d:\d\d")


@dataclass(frozen=True, eq=False)
class Stream:
    place: str
    title: str  # Its columns, for messages.
    heading: Heading
    origin: tuple[str, ...]  # The words that tell its file or rows from the others.
    values: NDArray[np.float32]  # (rows, 3), in the source's unit.
    timing: Timing
    timed: bool  # By the source's own clock.
    notes: list[str]  # They matter only if the stream is used.
    widest_gap: str  # The place to look if it spans too long.
    guessed: bool  # Its columns have no names.
    often_linear: bool  # Its logger saves acceleration without gravity in the same shape.
    named: bool = False  # The user gave its origin as the sensor's name.


def streams_of(table: Table, options: Options, notes: list[str]) -> list[Stream]:
    """Every stream in ``table`` that a recording could use."""
    if _EPOCH_PERIOD.search(table.banner):
        raise NoAcceleration(
            f"{table.place}: holds activity counts for each epoch, not samples. Export raw data."
        )
    all_axes, chosen_time = (
        chosen_columns(table, options.columns) if options.columns else (find_axes(table), None)
    )
    all_axes = [_as_file_is_named(axes, table.stem) for axes in all_axes]
    usable = [axes for axes in all_axes if axes.heading.kind is not Kind.OTHER]
    if not usable:
        raise _not_acceleration(table, all_axes[0])
    taken = {index for axes in usable for index in axes.indices}
    if chosen_time is None:
        times = find_times(table, taken)
    else:
        times = [] if chosen_time == NO_TIME else [time_column(table, chosen_time)]
    by_sensor = find_sensor_column(table, taken)
    if by_sensor in {column.index for column in times}:
        by_sensor = None
    timed = [(axes, _time_for(axes, times)) for axes in usable]
    timed.sort(key=lambda pair: pair[0].heading.kind is not Kind.ACCELERATION)
    used = {column for _, column in timed if column}
    wanted = Wanted(
        sorted(taken),
        [column.index for column in used if not column.dated],
        [column.index for column in used if column.dated],
        [] if by_sensor is None else [by_sensor],
    )
    rows = table.read(wanted, notes)
    for index in wanted.dates:
        rows.columns[index] = stamps.likelier_order(rows.columns[index])
    parts = list(_parts(table, rows, by_sensor))
    return _streams(table, timed, parts, options.rate, notes)


def _as_named(axes: Axes, name: Heading) -> Axes:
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
    return _as_named(axes, name if loggers.get(name.kind) else replace(name, kind=Kind.UNKNOWN))


def _time_for(axes: Axes, times: list[TimeColumn]) -> TimeColumn | None:
    """The first time column in the nearest run of them to the left, or else the first of all."""
    left = [column for column in times if column.index < min(axes.indices)]
    if not left:
        return times[0] if times else None
    while len(left) > 1 and left[-2].index == left[-1].index - 1:
        left.pop()
    return left[-1]


def _parts(table: Table, rows: Rows, by_sensor: int | None) -> Iterator[tuple[str, Rows]]:
    if by_sensor is None or sum(map(bool, rows.names)) < 2:
        yield "", rows
        return
    if len(rows.names) > 2 * limits.SENSORS:
        raise KinerepError(
            f"{table.place}: {table.title(by_sensor)} names {len(rows.names):,} sensors, and the "
            f"limit is {2 * limits.SENSORS}. Rename the column if it means something else."
        )
    for name, code in rows.names.items():
        own = rows.columns[by_sensor] == code
        yield (
            name,
            replace(
                rows, columns={i: c[own] for i, c in rows.columns.items()}, lines=rows.lines[own]
            ),
        )


def _streams(
    table: Table,
    timed: list[tuple[Axes, TimeColumn | None]],
    parts: list[tuple[str, Rows]],
    rate: float | None,
    notes: list[str],
) -> list[Stream]:
    streams: list[Stream] = []
    failures: list[KinerepError] = []
    for part, rows in parts:
        clocks: dict[tuple[TimeColumn | None, bytes], tuple[Clock, list[str]]] = {}
        for axes, column in timed:
            axes = _as_named(axes, parse_name(part))
            try:
                stream = _stream(table, axes, column, rows, rate, clocks)
            except KinerepError as error:
                # What kinerep can do without is no reason to refuse the file.
                if axes.heading.kind not in (Kind.ACCELERATION, Kind.UNKNOWN):
                    failures.append(_not_acceleration(table, axes))
                elif isinstance(error, NoAcceleration):
                    failures.append(error)
                    notes += [f"Left out {error}"] * (not part)
                else:
                    raise
            else:
                _warn_if_interleaved(stream)
                title = f"{stream.title} of {part!r}" if part else stream.title
                streams.append(replace(stream, origin=parse_name(part).sensor, title=title))
    if not streams:
        raise failures[0]
    return streams


def _warn_if_interleaved(stream: Stream) -> None:
    head = stream.values[:2000]
    if len(head) < 50:
        return
    changes = [float(np.abs(head[lag:] - head[:-lag]).mean()) for lag in range(1, 7)]
    if changes[0] > 4 * min(changes):
        stream.notes.append(
            f"{stream.place}: each row is far more like the one {1 + np.argmin(changes)} before it "
            "than the last, as if several sensors took turns. If so, name them in a sensor column."
        )


def _not_acceleration(table: Table, axes: Axes) -> NoAcceleration:
    return NoAcceleration(
        f"{table.place}: {titles(table, axes.indices)} hold {axes.heading.kind.value}. kinerep "
        "needs acceleration with gravity. Export that, or choose it with --columns X,Y,Z."
    )


def _stream(
    table: Table,
    axes: Axes,
    column: TimeColumn | None,
    rows: Rows,
    rate: float | None,
    clocks: dict[tuple[TimeColumn | None, bytes], tuple[Clock, list[str]]],
) -> Stream:
    notes: list[str] = []
    values = np.stack([rows.columns[index] for index in axes.indices], axis=1)
    if axes.signs != (1, 1, 1):
        values *= np.array(axes.signs, np.float32)
    times = rows.columns[column.index] if column else np.arange(len(values), dtype=np.float64)
    lines, measured = rows.lines, _measured(table, axes, column, rows, notes)
    for index in axes.indices:  # A day's recording has no memory to spare.
        del rows.columns[index]
    if not measured.all():
        values, times, lines = values[measured], times[measured], lines[measured]
    key = (column, np.packbits(measured).tobytes())
    if key not in clocks:
        remarks: list[str] = []
        clocks[key] = read_clock(table, column, times, lines, values, rate, remarks), remarks
    clock, remarks = clocks[key]
    gaps, positions = clock.timing.gaps, clock.timing.positions
    widest = gaps[np.argmax(positions[gaps + 1] - positions[gaps])] + 1 if len(gaps) else 0
    return Stream(
        place=table.place,
        title=titles(table, axes.indices),
        heading=axes.heading,
        origin=(),
        values=values[clock.order],
        timing=clock.timing,
        timed=clock.shared,
        notes=notes + remarks,
        widest_gap=table.at(lines[clock.order][widest]),
        guessed=axes.guessed,
        often_linear="seconds_elapsed" in table.headings,
    )


def _measured(
    table: Table, axes: Axes, column: TimeColumn | None, rows: Rows, notes: list[str]
) -> NDArray[np.bool_]:
    """The rows that have a time and all three axes."""
    title = titles(table, axes.indices) + (f" and {table.title(column.index)}" if column else "")
    filled = np.logical_and.reduce([np.abs(rows.columns[i]) < _ABSURD for i in axes.indices])
    if column:
        filled &= np.abs(rows.columns[column.index]) < 1e30
    if not filled.any():
        raise NoAcceleration(
            f"{table.place}: no row has numbers in all of {title}. Choose others with --columns."
        )
    if len(empty := np.setdiff1d(rows.lines[~filled], rows.damaged)):
        notes.append(
            f"{table.place}: passed over {counted(len(empty), 'row')} without a number in each of "
            f"{title} ({listed(empty, table.row_word)})."
        )
    if axes.heading.kind is not Kind.ACCELERATION or axes.heading.native:
        return filled
    # Loggers write zeros before a sensor first reports, and while it sleeps.
    zero = filled & np.logical_and.reduce([rows.columns[i] == 0 for i in axes.indices])
    if not 0 < zero.sum() < filled.sum() - 1:
        return filled
    notes.append(
        f"{table.place}: passed over {counted(zero.sum(), 'row')} of zeros, which no "
        f"accelerometer measures ({listed(rows.lines[zero], table.row_word)})."
    )
    return filled & ~zero

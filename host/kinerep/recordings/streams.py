"""From a table to streams: x, y and z of one thing, with their timing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinerep.errors import KinerepError
from kinerep.recordings import limits, stamps
from kinerep.recordings.clock import Clock, read_clock
from kinerep.recordings.columns import (
    NO_TIME,
    Axes,
    chosen_columns,
    find_axes,
    find_sensor_column,
    titles,
)
from kinerep.recordings.headings import Heading, Kind, parse_name
from kinerep.recordings.table import NoAcceleration, Options, Rows, Table, Wanted, counted, listed
from kinerep.recordings.time_columns import TimeColumn, find_times, time_column
from kinerep.recordings.timing import Timing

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
    guessed: bool = False  # Its columns have no names.
    named: bool = False  # The user gave its origin as the sensor's name.


def streams_of(table: Table, options: Options, notes: list[str]) -> list[Stream]:
    """Every stream in ``table`` that a recording could use."""
    if _EPOCH_PERIOD.search(table.banner):
        raise NoAcceleration(
            f"{table.place}: holds activity counts for each epoch, not samples. Export the raw data."
        )
    all_axes, chosen_time = (
        chosen_columns(table, options.columns) if options.columns else (find_axes(table), None)
    )
    all_axes = [_named(axes, parse_name(table.stem), weak=True) for axes in all_axes]
    usable = [axes for axes in all_axes if axes.heading.kind is not Kind.OTHER]
    if not usable:
        raise NoAcceleration(
            f"{table.place}: {titles(table, all_axes[0].indices)} hold {Kind.OTHER.value}, not "
            "acceleration with gravity. Export the accelerometer, or choose it with --columns X,Y,Z."
        )
    taken = {index for axes in usable for index in axes.indices}
    if chosen_time is None:
        times = find_times(table, taken)
    else:
        times = [] if chosen_time == NO_TIME else [time_column(table, chosen_time)]
    by_sensor = find_sensor_column(table)
    if by_sensor in taken | {column.index for column in times}:
        by_sensor = None
    timed = [(axes, _time_for(axes, times, taken)) for axes in usable]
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
    return _streams(table, timed, parts, options.rate)


def _named(axes: Axes, name: Heading, weak: bool) -> Axes:
    """Let the name of a file or sensor say what bare x, y and z are."""
    heading = axes.heading
    kind = heading.kind
    # A file's name may be an exercise's, so it counts only where the samples could mislead.
    telling = name.kind in (Kind.GYROSCOPE, Kind.MAGNETOMETER, Kind.GRAVITY) or not weak
    if weak and name.kind is Kind.GRAVITY:
        telling = not name.sensor or heading.unit is not None
    if heading.native or axes.guessed or name.kind is Kind.UNKNOWN or not telling:
        pass
    elif kind is Kind.UNKNOWN or (
        kind is Kind.ACCELERATION and heading.bare and name.kind in (Kind.GRAVITY, Kind.LINEAR)
    ):
        kind = name.kind
    return replace(
        axes, heading=replace(heading, kind=kind, variant=heading.variant + name.variant)
    )


def _time_for(axes: Axes, times: list[TimeColumn], taken: set[int]) -> TimeColumn | None:
    """The first time column in the nearest run of them to the left, or else the first of all."""
    left = [column for column in times if column.index < min(axes.indices)]
    if not left:
        return times[0] if times else None
    boundary = max((index for index in taken if index < left[-1].index), default=-1)
    return next(column for column in left if column.index > boundary)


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
) -> list[Stream]:
    streams: list[Stream] = []
    failures: list[KinerepError] = []
    for part, rows in parts:
        clocks: dict[tuple[TimeColumn | None, bytes], tuple[Clock, list[str]]] = {}
        for axes, column in timed:
            axes = _named(axes, parse_name(part), weak=False)
            try:
                stream = _stream(table, axes, column, rows, rate, clocks)
            except KinerepError as error:
                # What kinerep can do without is no reason to refuse the file.
                needed = axes.heading.kind in (Kind.ACCELERATION, Kind.UNKNOWN)
                if needed and not (isinstance(error, NoAcceleration) and len(parts) > 1):
                    raise
                failures.append(
                    NoAcceleration(
                        f"{error}"
                        if needed
                        else f"{table.place}: {titles(table, axes.indices)} hold {axes.heading.kind.value}, and "
                        "kinerep needs acceleration with gravity. Give the accelerometer's file."
                    )
                )
            else:
                title = f"{stream.title} of {part!r}" if part else stream.title
                streams.append(replace(stream, origin=parse_name(part).sensor, title=title))
    if not streams:
        raise failures[0]
    return streams


def _stream(
    table: Table,
    axes: Axes,
    column: TimeColumn | None,
    rows: Rows,
    rate: float | None,
    clocks: dict[tuple[TimeColumn | None, bytes], tuple[Clock, list[str]]],
) -> Stream:
    title, lines, notes = titles(table, axes.indices), rows.lines, []
    values = np.stack([rows.columns[index] for index in axes.indices], axis=1)
    if axes.signs != (1, 1, 1):
        values *= np.array(axes.signs, np.float32)
    times = rows.columns[column.index] if column else np.arange(len(values), dtype=np.float64)
    valid = np.abs(times) < 1e30
    for index in axes.indices:
        valid &= np.abs(rows.columns[index]) < _ABSURD
    if valid.sum() >= 2 and not values[valid.argmax()].any():
        # A logger of several sensors writes zeros until each has reported.
        lead = int((values.any(axis=1) & valid).argmax())
        if axes.heading.kind is Kind.ACCELERATION and not axes.heading.native and 0 < lead < 20:
            notes.append(
                f"{table.place}: left out the zeros before the first sample ({listed(lines[:lead], table.row_word)})."
            )
            rows = replace(rows, damaged=[*rows.damaged, *lines[:lead]])
            valid[:lead] = False
    if not valid.any():
        raise NoAcceleration(
            f"{table.place}: no row has numbers in all of {title}"
            f"{f' and {table.title(column.index)}' if column else ''}. Choose others with --columns."
        )
    if not valid.all():
        if len(empty := np.setdiff1d(lines[~valid], rows.damaged)):
            notes.append(
                f"{table.place}: passed over {counted(len(empty), 'row')} without a time or a "
                f"number in all of {title} ({listed(empty, table.row_word)})."
            )
        values, times, lines = values[valid], times[valid], lines[valid]
    key = (column, np.packbits(valid).tobytes())
    if key not in clocks:
        remarks: list[str] = []
        clocks[key] = read_clock(table, column, times, lines, values, rate, remarks), remarks
    clock, remarks = clocks[key]
    return Stream(
        table.place,
        title,
        axes.heading,
        (),
        values[clock.order],
        clock.timing,
        clock.shared,
        notes + remarks,
        axes.guessed,
    )

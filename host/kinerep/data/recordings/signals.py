"""From the chosen columns to signals: x, y and z of one thing, with the time of each row."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinerep.data import limits
from kinerep.data.recordings import faults
from kinerep.data.recordings.axis_columns import Axes
from kinerep.data.recordings.clock import Clock, read_clock
from kinerep.data.recordings.columns import Columns, as_named, not_acceleration
from kinerep.data.recordings.gravity import pull_of
from kinerep.data.recordings.sample_rate import Timing
from kinerep.data.recordings.time_columns import TimeColumn
from kinerep.data.tables.column_names import Heading, Kind, parse_name
from kinerep.data.tables.table import NoAcceleration, Rows, Table
from kinerep.data.wording import counted, listed
from kinerep.errors import KinerepError

_ANY_RATE_HZ = 25.0  # To judge a signal by before its clock is read.
_ABSURD = 1e9  # No unit makes this a measurement.


@dataclass(frozen=True, eq=False)
class Signal:
    place: str
    title: str  # Its columns, for messages.
    axis_titles: tuple[str, ...]
    heading: Heading
    origin: tuple[str, ...]  # The words that tell its file or rows from the others.
    values: NDArray[np.float32]  # (rows, 3), in the source's unit.
    timing: Timing
    lines: NDArray[np.integer]  # Where each row is in the source.
    timed: bool  # By the source's own clock.
    notes: list[str]  # They matter only if the signal is used.
    widest_gap: str  # The place to look if it spans too long.
    guessed: bool  # Its columns have no names.
    often_linear: bool  # Its logger saves acceleration without gravity in the same shape.
    named: bool = False  # The user gave its origin as the sensor's name.


def timed_signals(
    table: Table, columns: Columns, rows: Rows, rate: float | None, notes: list[str]
) -> list[Signal]:
    """Every signal in ``rows`` that a recording could use. The rows are used up."""
    signals: list[Signal] = []
    failures: list[KinerepError] = []
    for part, own in _by_sensor(table, rows, columns.sensor):
        clocks: dict[tuple[TimeColumn | None, bytes], tuple[Clock, list[str]]] = {}
        for axes, column in columns.timed_axes:
            axes = as_named(axes, parse_name(part))
            try:
                signal = _signal(table, axes, column, own, rate, clocks)
            except KinerepError as error:
                # What kinerep can do without is no reason to refuse the file.
                if axes.heading.kind not in (Kind.ACCELERATION, Kind.UNKNOWN):
                    failures.append(not_acceleration(table, axes))
                elif isinstance(error, NoAcceleration):
                    failures.append(error)
                    notes += [f"Left out {error}"] * (not part)
                else:
                    raise
            else:
                _warn_if_interleaved(signal)
                title = f"{signal.title} of {part!r}" if part else signal.title
                signals.append(replace(signal, origin=parse_name(part).sensor, title=title))
    if not signals:
        raise failures[0]
    return signals


def _by_sensor(table: Table, rows: Rows, by_sensor: int | None) -> Iterator[tuple[str, Rows]]:
    codes = set() if by_sensor is None else set(np.unique(rows.columns[by_sensor]).tolist())
    names = {name: code for name, code in rows.names.items() if code in codes}
    if by_sensor is None or sum(map(bool, names)) < 2:
        yield "", rows
        return
    if len(names) > 2 * limits.SENSORS:
        raise KinerepError(
            f"{table.place}: {table.title(by_sensor)} names {len(names):,} sensors, and the "
            f"limit is {2 * limits.SENSORS}. Rename the column if it means something else."
        )
    for name, code in names.items():
        yield name, rows.take(rows.columns[by_sensor] == code)


def _warn_if_interleaved(signal: Signal) -> None:
    head = signal.values[:2000]
    if len(head) < 50:
        return
    changes = [float(np.abs(head[lag:] - head[:-lag]).mean()) for lag in range(1, 7)]
    if changes[0] > 4 * min(changes):
        signal.notes.append(
            f"{signal.place}: each row is far more like the one {1 + np.argmin(changes)} before it "
            "than the last, as if several sensors took turns. If so, name them in a sensor column."
        )


def _signal(
    table: Table,
    axes: Axes,
    column: TimeColumn | None,
    rows: Rows,
    rate: float | None,
    clocks: dict[tuple[TimeColumn | None, bytes], tuple[Clock, list[str]]],
) -> Signal:
    notes: list[str] = []
    # Popped, since a day's recording has no memory to spare.
    values = np.stack([rows.columns.pop(index) for index in axes.indices], axis=1)
    values = _signed(table, axes, values, notes)
    times = rows.columns[column.index] if column else np.arange(len(values), dtype=np.float64)
    lines, measured = rows.lines, _filled(table, axes, column, rows, values, notes)
    measured = _without_blanks(table, axes, lines, times, values, measured, notes)
    if axes.signs != (1, 1, 1):
        values *= np.array(axes.signs, np.float32)
    if not measured.all():
        values, times, lines = values[measured], times[measured], lines[measured]
    key = (column, np.packbits(measured).tobytes())
    if key not in clocks:
        remarks: list[str] = []
        clocks[key] = read_clock(table, column, times, lines, values, rate, remarks), remarks
    clock, remarks = clocks[key]
    gaps, positions = clock.timing.gaps, clock.timing.positions
    widest = gaps[np.argmax(positions[gaps + 1] - positions[gaps])] + 1 if len(gaps) else 0
    return Signal(
        place=table.place,
        title=table.titles(axes.indices),
        axis_titles=tuple(map(table.title, axes.indices)),
        heading=axes.heading,
        origin=(),
        values=values[clock.order],
        timing=clock.timing,
        lines=lines[clock.order],
        timed=clock.shared,
        notes=notes + remarks,
        widest_gap=table.at(lines[clock.order][widest]),
        guessed=axes.guessed,
        often_linear="seconds_elapsed" in table.headings,
    )


def _signed(table: Table, axes: Axes, values: NDArray, notes: list[str]) -> NDArray[np.float32]:
    if size := faults.unsigned_range(values):
        values = faults.as_signed(values, size)
        notes.append(
            f"{table.place}: {table.titles(axes.indices)} are signed numbers printed as unsigned, "
            f"so {size:.10g} was taken from those above {size / 2:.10g}. In the logger, hold each "
            "reading in an int16_t."
        )
    with np.errstate(over="ignore"):
        return values.astype(np.float32, copy=False)


def _filled(
    table: Table,
    axes: Axes,
    column: TimeColumn | None,
    rows: Rows,
    values: NDArray[np.float32],
    notes: list[str],
) -> NDArray[np.bool_]:
    """The rows that have a time and all three axes."""
    title = table.titles(axes.indices) + (f" and {table.title(column.index)}" if column else "")
    filled = np.logical_and.reduce([np.abs(axis) < _ABSURD for axis in values.T])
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
    return filled


def _without_blanks(
    table: Table,
    axes: Axes,
    lines: NDArray[np.integer],
    times: NDArray[np.float64],
    values: NDArray[np.float32],
    filled: NDArray[np.bool_],
    notes: list[str],
) -> NDArray[np.bool_]:
    """``filled`` less its rows of zeros, which the clock then finds missing."""
    kind = axes.heading.kind
    if kind not in (Kind.ACCELERATION, Kind.UNKNOWN):
        return filled
    if not (blank := faults.blank_rows(values, filled)).any():
        return filled
    real = filled & ~blank
    if kind is Kind.UNKNOWN and pull_of(values[real], _ANY_RATE_HZ).steadiness < 0.5:
        return filled  # They may be a gyroscope's, which does rest at zero.
    what = "zeros or of -1" if values[blank].any() else "zeros"
    notes.append(
        f"{table.place}: passed over {counted(blank.sum(), 'row')} of {what}, which no "
        f"accelerometer measures ({listed(lines[blank], table.row_word)})."
    )
    # Loggers that name their columns write zeros until the sensor first reports. Their
    # recordings, and so their labels, begin with that report.
    from_first_report = kind is Kind.ACCELERATION and not axes.heading.native
    return real if from_first_report else faults.keep_ends(values, times, blank, real)

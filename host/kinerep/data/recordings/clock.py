"""From a column of timestamps to seconds that only go forward."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinerep.data import limits
from kinerep.data.recordings.sample_rate import Timing, even_timing, measure_timing, rough_step
from kinerep.data.recordings.time_columns import TimeColumn, banner_rate, is_usable_step, unit_shown
from kinerep.data.tables.table import Table
from kinerep.data.wording import counted, listed
from kinerep.errors import KinerepError

Times = NDArray[np.float64]
Lines = NDArray[np.integer]

_DISORDER_S = 2.0  # Rows that go back further than this were not merely delivered late.
_WILD_S = 3600.0
_AGREEMENT = 0.05


class _Unusable(KinerepError):
    """The timestamps cannot be followed. A rate can take their place."""


@dataclass(frozen=True)
class Clock:
    timing: Timing
    order: NDArray[np.intp] | slice  # The rows that the timing is of.
    shared: bool = False  # Whether it has an origin that another file's might share.


def read_clock(
    table: Table,
    column: TimeColumn | None,
    times: Times,
    lines: Lines,
    values: NDArray[np.float32],
    rate: float | None,
    notes: list[str],
) -> Clock:
    """When each row of ``values`` was measured. Without a column, ``times`` are row numbers."""
    stated = rate or banner_rate(table.banner)
    if column is not None:
        remarks: list[str] = []
        try:
            clock = _follow(table, column, times, lines, values, rate, stated, remarks)
        except _Unusable as error:
            if not (rate or (stated and column.counter)):
                raise KinerepError(
                    f"{error} Correct the file, or give --rate HZ to read the rows as evenly "
                    "spaced."
                ) from error
            notes.append(f"{error} The rows were read as evenly spaced at {stated:g} Hz.")
            times = np.arange(len(times), dtype=np.float64)
        else:
            notes += remarks
            return clock
    if not stated:
        raise KinerepError(
            f"{table.place}: has no column of times that advance, and states no sample rate. "
            "Give --rate HZ, or name the time with --columns TIME,X,Y,Z."
        )
    return Clock(even_timing(times - times[0], stated), slice(None))


def _follow(
    table: Table,
    column: TimeColumn,
    times: Times,
    lines: Lines,
    values: NDArray[np.float32],
    rate: float | None,
    stated: float | None,
    notes: list[str],
) -> Clock:
    title = table.title(column.index)
    order: NDArray[np.intp] | slice = slice(None)
    if len(times) > 2 and times[0] > times[-1] and not (np.diff(times) > 0).any():
        order = slice(None, None, -1)
        times, lines, values = times[order], lines[order], values[order]
        notes.append(f"{table.place}: the rows are newest first, and were turned round.")
    step = rough_step(times)
    if not step > 0:
        raise _Unusable(f"{table.place}: {title} does not advance.")
    first = float(np.median(times[:9]))
    step = _step_while_awake(times, column, first) or step
    unit = _unit(table, column, first, step, stated, notes)
    if (steps := np.diff(times)).min() < 0:
        period, wraps = _wraps(times, steps, step, unit)
        if len(wraps):
            turns = np.zeros(len(times))
            turns[wraps] = period
            times = times + np.cumsum(turns)
            where = listed(lines[wraps], table.row_word)
            notes.append(f"{table.place}: {title} wraps round ({where}), and was continued.")
        steps = np.diff(times)
    _check_leaps(table, steps, unit, lines)
    if steps.min() <= 0:
        rows = _in_order(table, times, lines, values, notes)
        order, times, lines = np.arange(len(times))[order][rows], times[rows], lines[rows]
        values = values[rows]
    del steps
    seconds = times - times[0]
    seconds *= unit
    if column.counter and not _counts_samples(times, title):
        raise _Unusable(f"{table.place}: {title} does not count samples one by one.")
    timing = measure_timing(seconds, float(times[0]) * unit, values)
    if timing is None:
        if stated and not rate:
            return Clock(
                even_timing(np.arange(len(lines), dtype=float), stated, float(times[0]) * unit),
                order,
                True,
            )
        raise _Unusable(f"{table.place}: {title} is too coarse to tell the sample rate by.")
    if not is_usable_step(1 / timing.rate_hz):
        raise _Unusable(
            f"{table.place}: {title} gives {timing.rate_hz:g} Hz, which is not a usable rate."
        )
    if stated and abs(timing.rate_hz / stated - 1) > _AGREEMENT:
        source, used = ("--rate", stated) if rate else ("its banner", timing.rate_hz)
        notes.append(
            f"{table.place}: {title} gives {timing.rate_hz:g} Hz, but {source} says {stated:g} Hz. "
            f"It was read at {used:g} Hz{'' if rate else '; --rate overrides that'}."
        )
    if rate or (stated and column.counter):
        timing = replace(timing, rate_hz=float(stated or 0))
    notes += [f"{table.place}: {remark}" for remark in timing.remarks(lines, table.row_word)]
    return Clock(timing, order, True)


def _counts_samples(numbers: Times, title: str) -> bool:
    """False for a count that other kinds of packet share, as the x-IMU's does."""
    skips = (np.diff(numbers) != 1).mean()
    return bool(skips <= (0 if "packet number" in title.lower() else 0.25))


def _step_while_awake(times: Times, column: TimeColumn, first: float) -> float | None:
    """The usual step, if it is plainly one between samples, however much longer the pauses are."""
    usual = float(np.median(np.diff(times[:10_000])))
    shown = unit_shown(first, usual) if usual > 0 else None
    unit = column.unit_s or (shown[0] if shown and not shown[1] else 0)
    return usual if 0.004 < usual * unit < 0.5 and rough_step(times) * unit > 0.5 else None


def _unit(
    table: Table,
    column: TimeColumn,
    first: float,
    step: float,
    stated: float | None,
    notes: list[str],
) -> float:
    """The seconds in one unit of the column."""
    subject = f"{table.place}: {table.title(column.index)}"
    if column.counter:
        if not stated:
            raise KinerepError(
                f"{subject} numbers the samples, and nothing states their rate. Give --rate HZ."
            )
        return 1 / stated
    if column.unit_s and is_usable_step(step * column.unit_s):
        return column.unit_s
    unit, guess = (None if column.dated else unit_shown(first, step)) or (None, "")
    if unit and not guess and column.unit_s is None:
        return unit
    if unit and not guess and first > 1e4:
        notes.append(f"{subject} holds dates in another unit than it says; their size settled it.")
        return unit
    if stated and not column.dated:
        return unit if unit and 0.7 < step * unit * stated < 1.4 else 1 / (step * stated)
    if unit and column.unit_s is None:
        notes.append(
            f"{subject} has no unit, and was read as {guess}, which gives about "
            f"{1 / (step * unit):.3g} Hz. If that is wrong, give --rate HZ."
        )
        return unit
    raise _Unusable(
        f"{subject} goes up by {step:.6g} from row to row, which does not settle a rate between "
        f"{limits.LOWEST_RATE_HZ:g} and {limits.HIGHEST_RATE_HZ:g} Hz."
    )


def _wraps(times: Times, steps: Times, step: float, unit: float) -> tuple[float, NDArray[np.intp]]:
    """The period of a counter or a clock that overflows, and the rows at which it has."""
    falls = np.flatnonzero(steps < -min(50 * step, _DISORDER_S / unit))
    if not len(falls):
        return 0.0, falls
    powers = 2.0 ** np.arange(7, 65)
    minute, hour, *days = np.array([60, 3600, 43200, 86400]) / unit
    decimal = 10.0 ** np.arange(2, 11)
    periods = np.concatenate([powers, powers / 1e3, powers / 1e6, decimal, [minute, hour], days])
    # A true wrap lands a few steps on. Another run of the logger is unlikely to.
    tick = max(step, float(np.median(steps[:10_000][steps[:10_000] > 0].tolist() or [0])))
    landing = (periods + np.median(steps[falls])) / tick
    slack = np.where((periods > 5000 * step) & np.isin(periods, [*powers, *days]), 100, 4)
    within = (periods > np.ptp(times)) | (periods == hour)  # Summer time ends so, too.
    fitting = (landing > 0) & (landing < slack) & within
    if not fitting.any():
        return 0.0, falls[:0]
    period = float(periods[fitting][np.argmin(np.abs(landing[fitting] - 1))])
    return period, falls[(steps[falls] < -period / 2) & (steps[falls] >= -period)] + 1


def _check_leaps(table: Table, steps: Times, unit: float, lines: Lines) -> None:
    forward, back = int(steps.argmax()), int(steps.argmin())
    ahead, behind = steps[forward] * unit, -steps[back] * unit
    if behind > _DISORDER_S:
        spike = (
            forward == back - 1 and ahead > behind / 2
        )  # The row before the fall is the odd one.
        row = back if spike or back == 0 else back + 1
        raise _Unusable(
            f"{table.at(lines[row])}: the time is out of line with its neighbours; it goes back "
            f"by {_spoken(behind)}. It is damaged, or two recordings were joined."
        )
    alone = min(forward + 1, len(steps) - forward) <= 2
    if (alone and ahead > _WILD_S) or steps.sum() * unit > 86400 * limits.SPAN_DAYS:
        row = forward if alone and forward < len(steps) / 2 else forward + 1
        cause = "" if alone else f", and a recording may span {limits.SPAN_DAYS} days at most"
        raise _Unusable(f"{table.at(lines[row])}: the time leaps by {_spoken(ahead)}{cause}.")


def _in_order(
    table: Table, times: Times, lines: Lines, values: NDArray[np.float32], notes: list[str]
) -> NDArray[np.intp]:
    """The rows by time, less those that were written twice."""
    rows = np.argsort(times, kind="stable")
    if len(late := np.flatnonzero(np.diff(times) < 0)):
        notes.append(
            f"{table.place}: put {counted(len(late), 'row')} back in order of time "
            f"({listed(lines[late + 1], table.row_word)})."
        )
        times, values = times[rows], values[rows]
    same_time = times[1:] == times[:-1]
    same_values = (values[1:] == values[:-1]).all(axis=1)
    # Samples of one packet share a time too, but rarely their values.
    if same_time.any() and same_values[same_time].mean() > 0.9 and not same_values.all():
        copies = np.flatnonzero(same_time & same_values) + 1
        notes.append(
            f"{table.place}: left out {counted(len(copies), 'repeated row')}, with the timestamp "
            f"and values of the row before ({listed(lines[rows[copies]], table.row_word)})."
        )
        rows = np.delete(rows, copies)
    return rows


def _spoken(seconds: float) -> str:
    return f"{seconds / 86400:,.6g} days" if seconds > 2 * 86400 else f"{seconds:,.1f} s"

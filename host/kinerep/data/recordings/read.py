"""The one way in for a recording. `read_sources` is the whole way, stage by stage."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinerep.data.options import Offset, Options
from kinerep.data.recording import Recording
from kinerep.data.recordings.align import aligned
from kinerep.data.recordings.columns import choose_columns
from kinerep.data.recordings.sensors import Sensor, sensors_of
from kinerep.data.recordings.signals import Signal, timed_signals
from kinerep.data.recordings.sources import Source, sources_of
from kinerep.data.tables.table import NoAcceleration

_log = logging.getLogger(__name__)


class Reading(NamedTuple):
    recording: Recording
    sensors: list[Sensor]

    def row_times(self) -> tuple[NDArray[np.integer], NDArray[np.float64]]:
        """The lines that gave the first sensor's samples, and their seconds in the recording."""
        first = self.sensors[0].acceleration
        start_s = max(sensor.acceleration.timing.origin_s for sensor in self.sensors)
        timing = first.timing
        return first.lines, timing.origin_s - start_s + timing.positions / timing.rate_hz


def load_recording(
    source: object,
    *,
    rate: float | None = None,
    units: str | None = None,
    columns: str | None = None,
    offset: Offset | None = None,
) -> Recording:
    """Read a recording, and log what had to be repaired or assumed.

    Parameters
    ----------
    source
        The path of a CSV, JSON or CBOR file, gzipped or not, or of a folder or zip archive of
        sensors' files; a list of paths, or a dict of paths by sensor; a data frame; or an array
        (samples, 3 * sensors), with or without a first column of times.
    rate
        Samples per second. Needed where the source has no times, and overrides those it has.
    units
        ``"g"``, ``"mg"``, ``"m/s2"``, ``"counts"``, or the number of counts in 1 g.
    columns
        ``"X,Y,Z"`` or ``"TIME,X,Y,Z"`` by name or by number from 1, or pairs such as
        ``"time=1,thigh_ax=2,thigh_ay=3,thigh_az=4"``.
    offset
        What the sensor adds to x, y and z, in g, as ``"0.3,0,-0.1"`` or as numbers: three for each
        sensor. It is subtracted.
    """
    if isinstance(source, Recording):
        return source
    recording = read_recording(source, Options(rate, units, columns, offset))
    for warning in recording.warnings:
        _log.warning("%s", warning)
    return recording


def read_recording(source: object, options: Options) -> Recording:
    """:func:`load_recording`, without logging."""
    return read_sources(*sources_of(source), options).recording


def read_sources(name: str, sources: Sequence[Source], options: Options) -> Reading:
    """Read ``sources`` as one recording. Each stage adds to ``notes`` what it had to assume."""
    notes: list[str] = []
    signals: list[Signal] = []
    passed_over: dict[str, NoAcceleration] = {}
    for source in sources:
        try:
            table = source.open(notes)  # Bytes to a table.
            columns = source.columns or choose_columns(table, options.columns)  # Axes and time.
            rows = table.read(columns.wanted, notes)
            found = timed_signals(table, columns, rows, options.rate, notes)  # The clock.
        except NoAcceleration as error:
            if not source.optional:
                raise
            passed_over[source.stem] = error
            continue
        del table, rows  # A day's recording has no memory to spare.
        signals += [replace(s, origin=source.origin + s.origin, named=source.named) for s in found]
    if not signals:
        raise next(iter(passed_over.values()))
    if passed_over:
        notes.append(f"{name}: found no acceleration in {', '.join(passed_over)}.")
    in_memory = not sources[0].stem
    sensors = sensors_of(signals, options, notes, trusted=in_memory)  # The units.
    return Reading(aligned(name, sensors, notes), sensors)  # One even grid.

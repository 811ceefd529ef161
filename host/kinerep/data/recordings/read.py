"""The one way in for a recording.

source -> table (printed, header, delimited, documents, frames) -> streams (columns, clock, timing)
-> sensors (units) -> recording (align)
"""

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import pandas as pd

from kinerep.data import limits
from kinerep.data.layout import is_dataset, parts_of
from kinerep.data.recording import Recording
from kinerep.data.recordings.align import aligned
from kinerep.data.recordings.sensors import sensors_of
from kinerep.data.recordings.streams import Stream, streams_of
from kinerep.data.tables import documents
from kinerep.data.tables.delimited import delimited_table
from kinerep.data.tables.files import File, files_of
from kinerep.data.tables.frames import array_table, frame_table
from kinerep.data.tables.headings import parse_name
from kinerep.data.tables.table import NoAcceleration, Options, Table
from kinerep.data.tables.text import decoded, encoding_of, whole_lines
from kinerep.errors import KinerepError

_log = logging.getLogger(__name__)

Parts = Sequence[tuple[str | None, Path]]


def load_recording(
    source: object,
    *,
    rate: float | None = None,
    units: str | None = None,
    columns: str | None = None,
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
    """
    if isinstance(source, Recording):
        return source
    if isinstance(columns, list | tuple):
        columns = ",".join(map(str, columns))
    recording = read_recording(source, Options(rate, units, columns))
    for warning in recording.warnings:
        _log.warning("%s", warning)
    return recording


def read_recording(source: object, options: Options) -> Recording:
    """:func:`load_recording`, without logging."""
    if isinstance(source, str | os.PathLike):
        if not os.fspath(source):
            raise KinerepError("The recording's path is empty.")
        if os.path.isdir(source) and is_dataset(source):
            raise KinerepError(f"{source} is a dataset. Give one of its recordings.")
        return read_parts(parts_of(os.fspath(source)), options, Path(source).name)
    if parts := _listed_paths(source):
        return read_parts(parts, options, "+".join(path.name for _, path in parts))
    if isinstance(source, Mapping) or hasattr(source, "to_dict"):
        table = frame_table(_as_frame(source), "data frame")
    else:
        table = array_table(source, "array")
    notes: list[str] = []
    streams = streams_of(table, options, notes)
    return aligned(table.place, sensors_of(streams, options.units, notes, trusted=True), notes)


def read_parts(parts: Parts, options: Options, name: str) -> Recording:
    """Read files, each with the name of its sensor or None, as one recording."""
    files = [(sensor, path, file) for sensor, path in parts for file in files_of(path)]
    if len(files) > limits.FILES_IN_RECORDING:
        raise KinerepError(
            f"{name}: one recording may have {limits.FILES_IN_RECORDING} files at most."
        )
    streams: list[Stream] = []
    notes: list[str] = []
    passed_over: dict[str, NoAcceleration] = {}
    for sensor, path, file in files:
        try:
            found = streams_of(_table(file, notes), options, notes)
        except NoAcceleration as error:
            if file == File(path):  # It was asked for by name.
                raise
            passed_over[file.stem] = error
            continue
        origin = (sensor,) if sensor else parse_name(file.stem).sensor if len(files) > 1 else ()
        streams += [replace(s, origin=origin + s.origin, named=bool(sensor)) for s in found]
    if not streams:
        raise next(iter(passed_over.values()))
    if passed_over:
        notes.append(f"{name}: found no acceleration in {', '.join(passed_over)}.")
    return aligned(name, sensors_of(streams, options.units, notes, trusted=False), notes)


def _table(file: File, notes: list[str]) -> Table:
    place, blocks = str(file), file.blocks()
    head = next(blocks, b"")
    if documents.is_cbor(head):
        return documents.cbor_table(b"".join(file.blocks(limits.CBOR_BYTES)), place, file.stem)
    encoding = encoding_of(head, place)
    if documents.is_json(head[:4096].decode(encoding, "ignore")):
        text = "".join(decoded(file.blocks(limits.JSON_BYTES), encoding, place))
        return documents.json_table(text, place, file.stem, notes)
    pieces: Iterator[str] = whole_lines(chain([head], blocks), encoding, place)
    return delimited_table(pieces, place, file.stem)


def _listed_paths(source: object) -> Parts:
    if isinstance(source, Mapping):
        pairs = [(str(sensor).casefold(), path) for sensor, path in source.items()]
    else:
        pairs = [("", path) for path in source] if isinstance(source, list | tuple) else []
    if not all(isinstance(path, str | os.PathLike) for _, path in pairs):
        return []
    return [(sensor or None, Path(path)) for sensor, path in pairs]


def _as_frame(source: object) -> pd.DataFrame:
    try:
        if isinstance(source, pd.DataFrame):
            return source
        return pd.DataFrame(source if isinstance(source, Mapping) else source.to_dict())  # type: ignore[attr-defined]
    except (TypeError, ValueError) as error:
        raise KinerepError(f"The columns given do not make a table ({error}).") from error

"""Saving a recording in the native layout."""

import csv
import gzip
import io
import os
from pathlib import Path

import numpy as np

from kinerep.atomic import write_atomically
from kinerep.data.recording import UNNAMED_SENSOR, Recording

_ROWS_PER_BLOCK = 50_000


def save_recording(path: str | os.PathLike[str], recording: Recording) -> Path:
    """Write ``time,ax,ay,az`` in seconds and g, gzipped if the name ends in ``.gz``."""
    content = _as_csv(recording).encode()
    if Path(path).suffix.lower() == ".gz":
        content = gzip.compress(content, compresslevel=6, mtime=0)
    return write_atomically(path, content)


def _as_csv(recording: Recording) -> str:
    kinds = {"a": recording.acceleration, "g": recording.gyroscope, "m": recording.magnetometer}
    channels = {kind: values for kind, values in kinds.items() if values is not None}
    unnamed = recording.sensors == (UNNAMED_SENSOR,)
    prefixes = [""] if unnamed else [f"{sensor}_" for sensor in recording.sensors]
    names = [prefix + kind + axis for prefix in prefixes for kind in channels for axis in "xyz"]

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(["time", *names])
    row_format = "%.12g" + ",%.6g" * len(names) + "\n"
    for first, stop in recording.segments():
        for start in range(first, stop, _ROWS_PER_BLOCK):
            index = np.arange(start, min(start + _ROWS_PER_BLOCK, stop))
            values = np.concatenate([channel[index] for channel in channels.values()], axis=2)
            time = np.round(index / recording.rate_hz, 6)
            rows = np.column_stack([time, values.reshape(len(index), -1)])
            text.write(row_format * len(rows) % tuple(rows.ravel().tolist()))
    return text.getvalue()

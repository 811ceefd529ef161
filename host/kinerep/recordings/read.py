"""The one way in for a recording."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from kinerep.errors import KinerepError
from kinerep.recordings.recording import UNNAMED_SENSOR, Recording


def load_recording(
    source: object,
    *,
    rate: float | None = None,
    units: str | None = None,
    columns: str | None = None,
) -> Recording:
    """Read a native CSV file, or an array (samples, 3 * sensors) in g at ``rate`` Hz."""
    if isinstance(source, Recording):
        return source
    if units or columns:
        raise KinerepError("Only the native layout, in g, can be read.")
    if not isinstance(source, str | os.PathLike):
        if rate is None:
            raise KinerepError("An array has no times. Give its rate.")
        values = np.asarray(source, np.float32).reshape(len(np.asarray(source)), -1, 3)
        names = [f"{UNNAMED_SENSOR}{n + 1}" for n in range(values.shape[1])]
        return Recording("array", rate, tuple(names) if names[1:] else (UNNAMED_SENSOR,), values)
    frame = pd.read_csv(source)
    prefixes = [name[:-2] for name in frame if name.endswith("ax")]
    time = frame["time"].to_numpy()

    def channel(kind: str) -> np.ndarray | None:
        names = [prefix + kind + axis for prefix in prefixes for axis in "xyz"]
        if not set(names) <= set(frame):
            return None
        return frame[names].to_numpy(np.float32).reshape(len(frame), -1, 3)

    acceleration = channel("a")
    assert acceleration is not None
    return Recording(
        Path(source).name,
        rate or round((len(time) - 1) / float(time[-1] - time[0]), 3),
        tuple(prefix.rstrip("_") or UNNAMED_SENSOR for prefix in prefixes),
        acceleration,
        channel("g"),
        channel("m"),
    )

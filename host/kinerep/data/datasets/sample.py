"""The sample dataset that ships with kinerep. Its credit and licence lie beside it."""

import os
from pathlib import Path

import numpy as np

from kinerep.atomic import write_atomically
from kinerep.data.recording import UNNAMED_SENSOR, Recording
from kinerep.data.recordings.write import save_recording

SAMPLE_FILE = Path(__file__).parent / "sample_data" / "shoulder.npz"
_RATE_HZ = 50.0


def write_sample(folder: str | os.PathLike[str]) -> Path:
    """Write the sample as a dataset: one file for each person, exercise and wrist."""
    with np.load(SAMPLE_FILE) as stored:
        milli_g = np.cumsum(stored["steps_mg"], axis=1).T
        pieces = np.split(milli_g, np.cumsum(stored["samples"])[:-1])
        names = stored["names"]
    lines = ["file,subject,exercise\n"]
    for (subject, exercise, wrist), piece in zip(names, pieces, strict=True):
        file = f"{subject}_{exercise}_{wrist}.csv"
        acceleration = (piece[:, None, :] / 1000).astype(np.float32)
        recording = Recording(file, _RATE_HZ, (UNNAMED_SENSOR,), acceleration)
        save_recording(Path(folder, file), recording)
        lines.append(f"{file},{subject},{exercise}\n")
    for notice in ("CREDIT.txt", "LICENSE"):
        write_atomically(Path(folder, notice), SAMPLE_FILE.with_name(notice).read_bytes())
    write_atomically(Path(folder, "labels.csv"), "".join(lines))
    return Path(folder)

"""Time and memory of `kinerep run` on a day at 100 Hz, and of refusing files past the limits.

python -m bench.long_recording MODEL RECORDING

RECORDING is repeated to fill the day. Each case is a new process; needs a POSIX system.
"""

import argparse
import gzip
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from kinerep.data.recordings.read import load_recording

RATE_HZ = 100
MINUTE = 60 * RATE_HZ
HEADER = "time,ax,ay,az\n"
CASES = ("native", "dates", "uneven", "gyroscope", "bomb", "wild")


def minutes(source: Path, hours: float) -> Iterator[tuple[int, list[str]]]:
    """Each minute's number, and the ``x,y,z`` of its rows."""
    recording = load_recording(source)
    known = np.arange(len(recording.acceleration)) / recording.rate_hz
    times = np.arange(max(1, int(known[-1] // 60)) * MINUTE) / RATE_HZ
    axes = [np.interp(times, known, axis) for axis in recording.acceleration[:, 0].T]
    rows = [f"{x:.3f},{y:.3f},{z:.3f}\n" for x, y, z in zip(*axes, strict=True)]
    for minute in range(round(60 * hours)):
        first = minute * MINUTE % len(rows)
        yield minute, rows[first : first + MINUTE]


def content(case: str, source: Path, hours: float) -> Iterator[bytes]:
    if case == "bomb":  # 10 MB that unpack to 8 GB.
        yield gzip.compress(HEADER.encode())
        yield from [gzip.compress(b"0,0,0,1\n" * (1 << 20))] * 1000
        return
    yield (HEADER.replace("az", "az,gx,gy,gz") if case == "gyroscope" else HEADER).encode()
    generator = np.random.default_rng(0)
    for minute, rows in minutes(source, 0.1 if case == "wild" else hours):
        times = 60 * minute + np.arange(MINUTE) / RATE_HZ
        kept = np.ones(MINUTE, bool)
        if case == "gyroscope":
            rows = [f"{row[:-1]},{row}" for row in rows]
        if case == "dates":
            moment = f"6/{14 + minute // 1440}/2024 {minute // 60 % 24}:{minute % 60:02}"
            stamps = [f"{moment}:{second:06.3f}," for second in (times % 60).tolist()]
        elif case == "uneven":  # Milliseconds since 1970, with jitter, drops and hourly gaps.
            milliseconds = 1.7e12 + 1000 * times + generator.uniform(-1.5, 1.5, MINUTE)
            stamps = [f"{stamp:.0f}," for stamp in milliseconds.tolist()]
            kept = (generator.random(MINUTE) > 0.01) & (minute % 60 != 30)
        else:
            stamps = [f"{stamp:.2f}," for stamp in times.tolist()]
        yield "".join(s + r for s, r, k in zip(stamps, rows, kept, strict=True) if k).encode()
    if case == "wild":
        yield b"1e15,0,0,1\n"


def measure(arguments: list[str]) -> str:
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, "-m", "kinerep", *arguments], stdout=quiet, stderr=quiet
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return (
        f"exit {os.waitstatus_to_exitcode(status)}  {time.perf_counter() - start:5.1f} s  "
        f"{usage.ru_utime + usage.ru_stime:5.1f} s CPU  {megabytes:4.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("recording", type=Path)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    options = parser.parse_args()
    measure(["run", options.model, str(options.recording)])  # Compiles the library, once.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "day.csv")
        for case in options.cases:
            with path.open("wb") as file:
                file.writelines(content(case, options.recording, options.hours))
            result = measure(["run", options.model, str(path), "--json"])
            print(f"{case:9} {path.stat().st_size / 1e6:4.0f} MB file  {result}", flush=True)


if __name__ == "__main__":
    main()

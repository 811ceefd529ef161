"""Times on this computer. They are never cached, and they want a quiet machine."""

import functools
import os
import shutil
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil
from seglearn.feature_functions import base_features
from seglearn.transform import FeatureRep

from bench.peers import data, usual
from bench.peers.page import Report
from kinerep.data.datasets.dataset import Dataset
from kinerep.model.features import FEATURES_PER_SENSOR
from kinerep.runtime import native

_COPIES = 10


def features(datasets: Mapping[str, Dataset]) -> Report:
    ticks = np.vstack([stream.ticks for stream in data.all_streams(datasets[data.SAMPLE])])
    windows = usual.windows_of(ticks)
    theirs = FeatureRep(base_features()).fit(windows, None)
    calls = (lambda: native.features(ticks, data.WINDOWS)), (lambda: theirs.transform(windows))
    ours, peer = (
        len(windows) / min(timeit.repeat(call, timer=time.process_time, repeat=7, number=1))
        for call in calls
    )
    sentence = (
        f"kinerep computes {FEATURES_PER_SENSOR} features for {ours:,.0f} windows a second. "
        f"seglearn computes {len(theirs.f_labels)} for {peer:,.0f}."
    )
    return Report({"features": sentence})


class Usage(NamedTuple):
    wall_s: float
    cpu_s: float
    gigabytes: float


def training(datasets: Mapping[str, Dataset]) -> Report:
    used = _train(_gym_folder(datasets))
    sentence = (
        f"`kinerep train` on gym takes {used.wall_s:.0f} s on {os.cpu_count()} cores "
        f"({used.cpu_s:.0f} s of CPU) and {used.gigabytes:.2f} GB of memory."
    )
    return Report({"training": sentence})


def scaling(datasets: Mapping[str, Dataset]) -> Report:
    source = _gym_folder(datasets)
    labels = pd.read_csv(source / "labels.csv", dtype=str)
    with tempfile.TemporaryDirectory() as scratch:
        copies = []
        for copy in map(str, range(_COPIES)):
            shutil.copytree(source, Path(scratch, copy), ignore=shutil.ignore_patterns("labels.*"))
            Path(scratch, copy).chmod(0o700)
            file, subject = f"{copy}/" + labels["file"], labels["subject"] + f"_{copy}"
            copies.append(labels.assign(file=file, subject=subject))
        pd.concat(copies).to_csv(Path(scratch, "labels.csv"), index=False)
        once, tenfold = _train(source), _train(Path(scratch))
    cpu, memory = tenfold.cpu_s / once.cpu_s, tenfold.gigabytes / once.gigabytes
    sentence = (
        f"On {_COPIES} copies of gym it takes {cpu:.1f} times the CPU and {memory:.1f} times the "
        "memory."
    )
    return Report({"scaling": sentence})


def _gym_folder(datasets: Mapping[str, Dataset]) -> Path:
    return Path(str(datasets[data.GYM].path))


@functools.cache
def _train(folder: Path) -> Usage:
    """The command with its defaults. Its worker processes are charged to it."""
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("w+") as log:
        command = [sys.executable, "-m", "kinerep", "train", folder, "-o", Path(scratch, "m.kr")]
        start, cpu_s, peak = time.monotonic(), {}, 0
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=log)
        while process.poll() is None:
            resident = 0
            with suppress(psutil.NoSuchProcess):
                for member in (process, *process.children(recursive=True)):
                    cpu_s[member.pid] = sum(member.cpu_times()[:2])
                    resident += member.memory_info().rss
            peak = max(peak, resident)
            time.sleep(0.1)
        if process.returncode:
            log.seek(0)
            raise SystemExit(f"`kinerep train {folder}` failed:\n{log.read()[-2000:]}")
        return Usage(time.monotonic() - start, sum(cpu_s.values()), peak / 1e9)

"""How quickly the studio opens a one-hour recording, and how smoothly it pans.

    python -m bench.studio.hour DATASET [--rate 100]

The dataset's recordings are joined end to end to make the hour.
"""

import argparse
import itertools
import json
import shutil
import time
from pathlib import Path
from statistics import median

import numpy as np
from playwright.sync_api import Page

from bench.studio.browser import studio
from kinerep.data.datasets.dataset import load_dataset
from kinerep.data.recording import Recording
from kinerep.data.recordings.write import save_recording

HOUR_S = 3600
DRAWN = """() => document.querySelector(".signal")?.getContext("2d")
    .getImageData(600, 60, 40, 200).data.some((value, index) => index % 4 == 3 && value == 255)"""
PAN = """async (seconds) => {
    const canvas = document.querySelector(".signal");
    const wheel = (options) => canvas.dispatchEvent(new WheelEvent("wheel", options));
    wheel({deltaY: 1e4});
    wheel({deltaY: Math.log(seconds / 3600) / 0.002});
    const times = [];
    for (let frame = 0; frame <= 120; frame++) {
        wheel({deltaX: 4});
        times.push(await new Promise(requestAnimationFrame));
    }
    return times.slice(1).map((time, index) => time - times[index]);
}"""


def one_hour(dataset: Path, rate_hz: float) -> Recording:
    parts: list[np.ndarray] = []
    for entry in itertools.cycle(load_dataset(dataset).entries):
        recording = entry.recording
        given = np.arange(len(recording.acceleration)) / recording.rate_hz
        wanted = np.arange(0, given[-1], 1 / rate_hz)
        axes = [np.interp(wanted, given, axis) for axis in recording.acceleration[:, 0].T]
        parts.append(np.column_stack(axes).round(4))
        if sum(map(len, parts)) >= HOUR_S * rate_hz:
            break
    samples = np.concatenate(parts)[: int(HOUR_S * rate_hz), None].astype(np.float32)
    return Recording("hour", rate_hz, ("sensor",), samples)


def open_recording(page: Page, address: str, file: str) -> tuple[float, float]:
    """Seconds from the click until the signal is drawn, and until its repetitions are."""
    page.goto(address)
    link = page.get_by_text(file)
    link.wait_for()
    page.wait_for_timeout(3000)  # A person takes as long to find the recording.
    began = time.perf_counter()
    link.click()
    page.wait_for_function(DRAWN)
    drawn = time.perf_counter() - began
    page.wait_for_function("() => document.querySelector('.chip.selected') !== null")
    return drawn, time.perf_counter() - began


def measure(page: Page, address: str, files: list[str]) -> dict[str, object]:
    signal, proposals = zip(*(open_recording(page, address, file) for file in files), strict=True)
    figures: dict[str, object] = {
        "signal_drawn_s": [round(seconds, 2) for seconds in signal],
        "repetitions_proposed_s": [round(seconds, 2) for seconds in proposals],
        "repetitions": page.locator(".chip").count(),
    }
    for seconds in (1800, 300, 20):
        frames = page.evaluate(PAN, seconds)
        figures[f"frame_ms_showing_{seconds}_s"] = {
            "median": round(median(frames), 1),
            "95th_percentile": round(float(np.percentile(frames, 95)), 1),
        }
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset", type=Path)
    parser.add_argument("--rate", type=float, default=100)
    arguments = parser.parse_args()
    with studio() as (folder, page, address):
        files = [f"hour_{number}.csv" for number in (1, 2, 3)]  # So that none comes from a cache.
        first = save_recording(folder / files[0], one_hour(arguments.dataset, arguments.rate))
        for file in files[1:]:
            shutil.copy(first, folder / file)
        print(json.dumps(measure(page, address, files), indent=2))


if __name__ == "__main__":
    main()

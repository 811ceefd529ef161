"""What the C must compute, said again in numpy: whole arrays, wide integers, no streaming.

`resample` makes ticks, `features` describes their windows, `smoothing` labels those, and `counter`
finds the sets.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from kinerep.model.events import NONE, WINDOW
from kinerep.model.mirroring import flipped
from kinerep.model.model import Model
from kinerep.runtime.reference.counter.history import History
from kinerep.runtime.reference.counter.state import Shared
from kinerep.runtime.reference.counter.states import Record, Tracker
from kinerep.runtime.reference.features import describe
from kinerep.runtime.reference.resample import resample, ticks_ready
from kinerep.runtime.reference.smoothing import probabilities
from kinerep.runtime.trace import Trace, prescribed_label
from kinerep_codegen.classifiers import Integers


def classify(model: Model, rows: NDArray[np.int16]) -> NDArray[np.int32]:
    """Scores (rows, labels) for features (rows, features)."""
    return model.recognizer.classifier.scores(rows).astype(np.int32)


def trace(
    model: Model,
    samples_mg: NDArray[np.int16],
    rate_hz: float,
    *,
    exercise: str | None = None,
    mounting: int = NONE,
    teach: bool = False,
) -> Trace:
    """Every event of one stream of int16 (samples, 3 * sensors). The options are as in `native`."""
    prescribed, recognizer = prescribed_label(model, exercise), model.recognizer
    ticks, windows = resample(samples_mg, rate_hz, recognizer.filtered), recognizer.windows
    tracker = None
    if counter := model.counter:
        history = History(ticks, counter.shift, counter.capacity)
        nothing = np.zeros(recognizer.classifier.features, np.int64)
        tracker = Tracker(
            Shared(counter, history, prescribed, recognizer.recipe[0], nothing),
            *(windows.hop_ticks, windows.hops),
            other=NONE if model.other is None else model.other,
            judging=bool(model.techniques),
            teach=teach,
            mounting=mounting,
        )
    records = _windows(model, ticks, tracker) if windows.count(len(ticks)) else []
    if tracker:
        tracker.advance_to(len(ticks))
        tracker.finish()
        records += tracker.records
    # One push can give several ticks, and kr_next gives its window before the counter's events.
    ready = ticks_ready(len(samples_mg), rate_hz, recognizer.filtered)
    order = np.argsort(np.searchsorted(ready, [tick for tick, _, _ in records]), kind="stable")
    return Trace.from_records(records[index][1:] for index in order)


def _windows(model: Model, ticks: NDArray[np.int16], tracker: Tracker | None) -> list[Record]:
    """Each is turned for the mounting that the tracker has found by then, and given to it."""
    recognizer, windows = model.recognizer, model.recognizer.windows
    described = [
        describe(ticks[:, 3 * sensor : 3 * sensor + 3], windows, mask, recognizer.mirror)
        for sensor, mask in enumerate(recognizer.recipe)
    ]
    levels, features = (np.hstack([parts[n] for parts in described]) for n in range(2))

    @cache
    def worn(mounting: int) -> tuple[Integers, Integers, Integers]:
        rows = flipped(features, recognizer.recipe[0], mounting)
        scores = recognizer.classifier.scores(rows)
        return rows, scores, probabilities(scores, recognizer.classifier.votes)

    records: list[Record] = []
    smoothed = np.zeros(len(model.labels), np.int64)
    for index, still in enumerate(described[0][2].tolist()):
        start = index * windows.hop_ticks
        end = start + windows.ticks
        if tracker:
            tracker.advance_to(end)
        mounting = tracker.counter.mounting if tracker else 0
        row, scores, chances = (part[index] for part in worn(mounting))
        smoothed = smoothed + (chances - smoothed) * (recognizer.smoothing if index else 256) // 256
        label = int(smoothed.argmax())
        fields = (
            start,
            end,
            0,
            0,
            WINDOW,
            label,
            int(smoothed[label]) // 128,
            NONE,
            255,
            1,
            mounting,
        )
        records.append(
            (end, fields, np.concatenate([levels[index], row, scores, smoothed]).tolist())
        )
        if tracker:
            tracker.counter.features = row
            tracker.take_window(chances, label, still)
    return records

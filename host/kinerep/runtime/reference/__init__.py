"""What the C must compute, said again in numpy: whole arrays, wide integers, no streaming."""

import numpy as np
from numpy.typing import NDArray

from kinerep.model.events import EVENT, NONE, WINDOW
from kinerep.model.model import Model
from kinerep.runtime.reference.counter import events as counter_events
from kinerep.runtime.reference.features import describe
from kinerep.runtime.reference.resample import resample, ticks_ready
from kinerep.runtime.reference.smoothing import probabilities, smooth
from kinerep.runtime.trace import Trace, prescribed_label


def classify(model: Model, rows: NDArray[np.int16]) -> NDArray[np.int32]:
    """Scores (rows, labels) for features (rows, features)."""
    return model.recognizer.classifier.scores(rows).astype(np.int32)


def trace(
    model: Model, samples_mg: NDArray[np.int16], rate_hz: float, *, exercise: str | None = None
) -> Trace:
    """Every event of one stream of int16 (samples, 3 * sensors)."""
    prescribed = prescribed_label(model, exercise)
    ticks = resample(samples_mg, rate_hz)
    recognised = _recognise(model, ticks)
    if model.counter is None:
        return recognised

    windows, scores = recognised.events, recognised.window_details(model)["score"]
    chances = probabilities(scores.astype(np.int64), model.recognizer.classifier.votes)
    ends = windows["end"].tolist()
    heard = list(zip(ends, chances, windows["label"].tolist(), strict=True))
    records = [
        *zip(ends, windows.tolist(), recognised.details.get(WINDOW, ()), strict=True),
        *counter_events(model, ticks, heard, prescribed),
    ]
    # One push can give several ticks, and kr_next gives its window before the counter's events.
    ready = ticks_ready(len(samples_mg), rate_hz)
    order = np.argsort(np.searchsorted(ready, [tick for tick, _, _ in records]), kind="stable")
    return Trace.from_records(records[index][1:] for index in order)


def _recognise(model: Model, ticks: NDArray[np.int16]) -> Trace:
    recognizer = model.recognizer
    windows = recognizer.windows
    events = np.zeros(windows.count(len(ticks)), EVENT)
    if not len(events):
        return Trace(events, {})
    described = [
        describe(ticks[:, 3 * sensor : 3 * sensor + 3], windows, mask, recognizer.mirror)
        for sensor, mask in enumerate(recognizer.recipe)
    ]
    levels, features = (np.hstack(parts) for parts in zip(*described, strict=True))
    scores = recognizer.classifier.scores(features)
    smoothed = smooth(probabilities(scores, recognizer.classifier.votes), recognizer.smoothing)
    events["start"] = np.arange(len(events)) * windows.hop_ticks
    events["end"] = events["start"] + windows.ticks
    events["label"] = smoothed.argmax(axis=1)
    events["confidence"] = smoothed.max(axis=1) // 128
    events["technique"], events["technique_confidence"], events["familiar"] = NONE, 255, True
    details = np.hstack([levels, features, scores, smoothed]).astype(np.int32)
    return Trace(events, {WINDOW: details})

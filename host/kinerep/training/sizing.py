"""The flash and RAM that a model really takes, found by building it and running it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kinerep.data.datasets.dataset import Dataset, Entry, Span
from kinerep.emulation.profile import measure_model
from kinerep.model.model import Model
from kinerep.model.ticks import MAX_WINDOW_TICKS, TICK_HZ
from kinerep.runtime import native

_BOARD = "microbit"
_SPANS, _SPAN_S = 4, 25


@dataclass(frozen=True)
class Size:
    flash: int
    ram: int


def trial_ticks(dataset: Dataset, sensors: tuple[str, ...]) -> NDArray[np.int16]:
    """Some sets and some stillness, so that the stack is seen at its deepest."""
    kinds: dict[tuple[bool, bool, str], tuple[Entry, Span]] = {}
    for entry in dataset.entries:
        for span in entry.spans:
            kinds.setdefault((not span.technique, not span.reps, span.exercise), (entry, span))
    ranked = sorted(kinds)
    pieces = []
    for kind in ranked[: _SPANS - 1] + ranked[-1:]:
        entry, span = kinds[kind]
        rate = entry.recording.rate_hz
        first = max(0, int(span.start * rate))
        samples = entry.recording.milli_g(sensors)[first : first + int(_SPAN_S * rate)]
        pieces.append(native.resample(samples, rate))
    ticks = np.vstack(pieces)
    return np.pad(ticks, ((0, 2 * MAX_WINDOW_TICKS), (0, 0)), "edge")


def size_of(model: Model, ticks: NDArray[np.int16], input_rate: float = TICK_HZ) -> Size:
    """As `profile` counts them, in the model's own form."""
    cost = measure_model(model, ticks, _BOARD, input_rate=input_rate)
    return Size(cost.flash_bytes, cost.ram_bytes)

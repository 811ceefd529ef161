"""The counter again, in numpy and Python's own integers. It equals the C to the bit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from kinerep.data.datasets.dataset import OTHER
from kinerep.model.events import NONE
from kinerep.model.ticks import TICK_HZ
from kinerep.runtime.reference.counter.sets import Record, Tracker

if TYPE_CHECKING:
    from kinerep.model.model import Model


def events(
    model: Model,
    ticks_mg: NDArray[np.int16],
    windows: Iterable[tuple[int, Sequence[int], int]],
    prescribed: int | None = None,
) -> list[Record]:
    """What the counter says of a whole stream, through ``kr_finish``.

    A window is the number of ticks after which it ran, its raw probabilities in 32768ths and its
    smoothed label. A record is the number of ticks after which the event was given (one more than
    there are, after ``kr_finish``), the fields of ``kr_event`` in their order, and the details.
    """
    if model.counter is None:
        return []
    tracker = Tracker(
        model.counter,
        ticks_mg,
        judging=bool(model.techniques),
        other=model.labels.index(OTHER) if OTHER in model.labels else NONE,
        hop_ticks=round(model.hop_s * TICK_HZ),
        window_ticks=round(model.window_s * TICK_HZ),
        prescribed=None if prescribed == NONE else prescribed,
    )
    for tick, probabilities, label in windows:
        tracker.advance_to(int(tick))
        tracker.take_window(np.asarray(probabilities, np.int64), int(label))
    tracker.advance_to(len(ticks_mg))
    tracker.finish()
    return tracker.records

"""The events that a tracker gives, as csrc/kinerep.h lays them out."""

import numpy as np

NONE = 255  # No label, or no technique.
WINDOW, SET_START, REPETITION, SET_END = range(4)
EVENT_NAMES = ("window", "set start", "repetition", "set end")

# The layout of kr_event.
EVENT = np.dtype(
    [
        *((name, "u4") for name in ("start", "end")),
        *((name, "u2") for name in ("count", "range_deg")),
        *((name, "u1") for name in ("type", "label", "confidence", "technique")),
    ]
)

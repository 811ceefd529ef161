"""Makes the features of a left limb and a right limb the same.

A sensor worn on the other side sees a mirror image: one axis changes sign. A linear classifier can
make no use of a feature whose sign depends on the side, so a window in which that axis's mean is
negative is described as its mirror image would be.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinerep.model.features import families_in

AXES = ("x", "y", "z")
MOUNTINGS = 2 ** len(AXES)  # Each axis either way.


def flipped(rows: NDArray[Any], mask: int, flips: int) -> NDArray[Any]:
    """``rows`` are one sensor's families in ``mask``. ``flips`` has a bit for each axis to turn."""
    values = [(name, family.signed) for family in families_in(mask) for name in family.values]
    names = [name for name, _ in values]
    for axis in (axis for bit, axis in enumerate(AXES) if flips >> bit & 1):
        swap = {f"low_{axis}": f"high_{axis}", f"high_{axis}": f"low_{axis}"}
        source = [names.index(swap.get(name, name)) for name in names]
        odd = [signed and name.split("_")[-1].count(axis) == 1 for name, signed in values]
        rows = rows[:, source] * np.where(odd, -1, 1).astype(rows.dtype)
    return rows


def signs_of(flips: int) -> NDArray[np.int16]:
    """What each of x, y and z is multiplied by."""
    return np.array([-1 if flips >> bit & 1 else 1 for bit in range(len(AXES))], np.int16)


def to_one_side(rows: NDArray[Any], mean: NDArray[Any], mask: int, axis: str) -> NDArray[Any]:
    """``mean`` is each row's on ``axis``."""
    return np.where(mean[:, None] < 0, flipped(rows, mask, 1 << AXES.index(axis)), rows)

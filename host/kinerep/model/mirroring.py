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


def to_one_side(rows: NDArray[Any], mean: NDArray[Any], mask: int, axis: str) -> NDArray[Any]:
    """``rows`` are one sensor's families in ``mask``, and ``mean`` is each row's on ``axis``."""
    values = [(name, family.signed) for family in families_in(mask) for name in family.values]
    names = [name for name, _ in values]
    swap = {f"low_{axis}": f"high_{axis}", f"high_{axis}": f"low_{axis}"}
    source = [names.index(swap.get(name, name)) for name in names]
    sign = [-1 if signed and name.split("_")[-1].count(axis) == 1 else 1 for name, signed in values]
    return np.where(mean[:, None] < 0, rows[:, source] * np.array(sign, rows.dtype), rows)

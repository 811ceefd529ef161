"""Which altered copies of the windows a classifier is trained on."""

import numpy as np
from numpy.typing import NDArray
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from kinerep.model.features import FEATURES_PER_SENSOR
from kinerep.model.mirroring import AXES
from kinerep.training.recognition.examples import Examples

_ROWS_TO_JUDGE = 6000
_SYMMETRY = 0.7
_STRAY_SHARE = 0.15


def find_mirror(examples: Examples) -> tuple[str | None, NDArray[np.bool_]]:
    """The axis that swaps left and right, and the classes that were recorded on both sides.

    Such a class is recognised about as well in a mirror as it is. One that was recorded on one side
    is not, nor is one whose mirror image is another class, such as leaning left.
    """
    axes = [axis for axis in AXES if axis in examples.rows]
    nothing = np.zeros(len(examples.labels), bool)
    some = slice(None, None, max(1, len(examples.label) // _ROWS_TO_JUDGE))
    label = examples.label[some]
    if not axes or len(label) < 10 * len(examples.labels):
        return None, nothing
    rows = examples.rows["turned"][some].astype(np.float64)
    centre, spread = rows.mean(axis=0), rows.std(axis=0) + 1
    judge = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.02)
    judge.fit((rows - centre) / spread, label)

    def recall(variant: str) -> NDArray[np.float64]:
        right = judge.predict((examples.rows[variant][some] - centre) / spread) == label
        return np.bincount(label, right, len(nothing)) / np.maximum(
            np.bincount(label, minlength=len(nothing)), 1
        )

    kept = {axis: recall(axis) / np.maximum(recall("again"), 0.01) for axis in axes}
    best = max(axes, key=lambda axis: np.minimum(kept[axis], 1).mean())
    symmetric = kept[best] >= _SYMMETRY
    return (best, symmetric) if symmetric.mean() > 0.7 else (None, nothing)


def training_rows(
    examples: Examples, augment: bool, mirror: str | None, symmetric: NDArray[np.bool_], seed: int
) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
    """Rows and their labels: each window as it was and, if ``augment``, twice more."""
    rows = examples.rows
    if not augment:
        return rows["plain"], examples.label
    third = np.where(symmetric[examples.label, None], rows[mirror or "again"], rows["again"])
    copies = _with_strays(np.vstack([rows["turned"], third]), seed)
    return np.vstack([rows["plain"], copies]), np.tile(examples.label, 3)


def _with_strays(rows: NDArray[np.int16], seed: int) -> NDArray[np.int16]:
    """Now and then give one of several sensors another window's features.

    With few people, what an idle limb happens to do seems to tell the exercise.
    """
    sensors = rows.reshape(len(rows), -1, FEATURES_PER_SENSOR)
    if sensors.shape[1] > 1:
        rng = np.random.default_rng(seed)
        row, sensor = np.nonzero(rng.random(sensors.shape[:2]) < _STRAY_SHARE)
        sensors[row, sensor] = sensors[rng.integers(len(rows), size=len(row)), sensor]
    return rows

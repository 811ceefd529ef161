"""The figures that every row of a study reports."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def score(truth: Array, predicted: Array, subject: Array, weight: Array) -> dict[str, float]:
    """Accuracy and F1 over the classes in ``truth``, and accuracy's spread over subjects.

    ``chance`` is the accuracy of always naming the commonest class.
    """
    right = truth == predicted
    classes = np.unique(truth)
    support, claimed, hits = (
        np.array([weight[labels == label].sum() for label in classes])
        for labels in (truth, predicted, np.where(right, truth, ""))
    )
    f1 = 2 * hits / (support + claimed)
    figures = {
        "accuracy": np.average(right, weights=weight),
        "macro_f1": f1.mean(),
        "weighted_f1": np.average(f1, weights=support),
        "subject_sd": accuracy_by_subject(right, subject, weight).std(),
        "chance": support.max() / support.sum(),
    }
    return {name: round(float(value), 4) for name, value in figures.items()}


def accuracy_by_subject(right: Array, subject: Array, weight: Array) -> Array:
    """In the order of the subjects' sorted names."""
    index = np.unique(subject, return_inverse=True)[1]
    return np.bincount(index, weight * right) / np.bincount(index, weight)

"""Fits one kind of classifier to integer features, and quantises it."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.tree import DecisionTreeClassifier

from kinerep.extras import require
from kinerep_codegen.classifiers import Classifier
from kinerep_codegen.quantise import Floats, quantise_boosted, quantise_dense, quantise_forest

# Each kind's sizes, the usual one first: how free the weights are, hidden units, leaves, trees,
# or rounds of boosting.
SIZES = {
    "logistic": (8, 40, 2),
    "network": (32, 24, 16, 8),
    "tree": (128, 64, 32, 16),
    "forest": (12, 6, 3, 2),
    "boosted": (16, 8, 4, 2),
}
KINDS = tuple(SIZES)
FOREST_LEAVES = 96

# A feature that hardly varies in training is not magnified, since it may vary on someone else.
LEAST_SPREAD = 24
_MOST_ROWS = {"logistic": 60_000, "tree": 40_000, "forest": 40_000, "boosted": 40_000}
_BATCH, _STEPS = 256, 4000


def fit(
    kind: str, size: int, rows: NDArray[np.int16], label: NDArray[np.int64], seed: int
) -> Classifier:
    """``label`` must hold every class from 0 up."""
    rows, label = thinned(rows, label, _MOST_ROWS.get(kind, len(rows)), seed)
    counts = np.bincount(label)
    weight = np.sqrt(np.maximum(np.median(counts) / counts, 1))[label]  # Helps rare classes.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # Stopping early is intended.
        if kind in ("logistic", "network"):
            return quantise_dense(dense_layers(kind, size, rows, label, weight, seed), rows)
        if kind == "boosted":
            return quantise_boosted(_booster(size, seed).fit(rows, label, sample_weight=weight))
        return quantise_forest(_trees(kind, size, seed).fit(rows, label, sample_weight=weight))


def thinned(
    rows: NDArray[np.int16], label: NDArray[np.int64], most: int, seed: int
) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
    """About ``most`` of the rows, with some of every class."""
    if len(rows) <= most:
        return rows, label
    chance = np.maximum(most / len(rows), 60 / np.bincount(label))[label]
    kept = np.random.default_rng(seed).random(len(rows)) < chance
    return rows[kept], label[kept]


def dense_layers(
    kind: str,
    size: int,
    rows: NDArray[np.int16],
    label: NDArray[np.int64],
    weight: Floats | None,
    seed: int,
) -> list[tuple[Floats, Floats]]:
    """Weights and biases that act on the features as they are."""
    centre = rows.mean(axis=0)
    transform = _whitening(rows)
    scaled = (rows - centre).astype(np.float32) @ transform.astype(np.float32)
    if kind == "logistic":
        # Overlapping windows repeat each other, so the penalty partly keeps pace with them.
        linear = LogisticRegression(C=size / len(rows) ** 0.5, max_iter=60, tol=3e-4)
        linear.fit(scaled, label, sample_weight=weight)
        layers = [(linear.coef_, linear.intercept_)]
    else:
        layers = _network(size, scaled, label, weight, seed)
    first = layers[0][0] @ transform.T
    return [(first, layers[0][1] - first @ centre), *layers[1:]]


def _whitening(rows: NDArray[np.int16]) -> Floats:
    """Scales the features and partly decorrelates them, so that fitting takes few steps."""
    spread = np.maximum(rows.std(axis=0), LEAST_SPREAD)
    covariance = np.atleast_2d(np.cov(rows / spread, rowvar=False, bias=True))
    values, vectors = np.linalg.eigh(covariance)
    return (vectors / np.sqrt(np.maximum(values, 0) + 2)) @ vectors.T / spread[:, None]


def _network(
    units: int,
    scaled: NDArray[np.float32],
    label: NDArray[np.int64],
    weight: Floats | None,
    seed: int,
) -> list[tuple[Floats, Floats]]:
    """Averages the weights over the later epochs, which steadies them as a falling rate would."""
    batch = min(_BATCH, len(scaled))
    epochs = int(np.clip(_STEPS * batch // len(scaled), 4, 24))
    network = MLPClassifier(
        (units,),
        alpha=0.05,
        batch_size=batch,
        learning_rate_init=0.006,
        random_state=np.random.RandomState(seed),
    )
    rng, classes, later = np.random.default_rng(seed), np.unique(label), []
    pieces = max(1, len(scaled) // (40 * batch))
    for epoch in range(epochs):
        for piece in np.array_split(rng.permutation(len(scaled)), pieces):
            share = None if weight is None else weight[piece]
            network.partial_fit(scaled[piece], label[piece], sample_weight=share, classes=classes)
            if 2 * epoch >= epochs:
                later.append([p.astype(np.float64) for p in network.coefs_ + network.intercepts_])
    first, second, offset, bias = (np.mean(part, axis=0) for part in zip(*later, strict=True))
    return [(first.T, offset), (second.T, bias)]


def _trees(kind: str, size: int, seed: int) -> Any:
    shape = {"max_depth": 16, "min_samples_leaf": 2, "criterion": "entropy", "random_state": seed}
    if kind == "tree":
        return DecisionTreeClassifier(max_leaf_nodes=size, **shape)
    return RandomForestClassifier(size, max_leaf_nodes=FOREST_LEAVES, **shape)


def _booster(rounds: int, seed: int) -> Any:
    return require("xgboost", "boosted", "--model boosted").XGBClassifier(
        n_estimators=rounds,
        max_depth=3,
        learning_rate=0.5,
        colsample_bynode=0.5,
        max_bin=64,
        base_score=0.5,
        num_parallel_tree=1,
        n_jobs=1,
        random_state=seed,
    )

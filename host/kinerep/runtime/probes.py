"""Inputs that try a model where users' recordings may not: extremes, every class, thresholds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from kinerep.model.events import WINDOW
from kinerep.model.model import Model
from kinerep.model.ticks import TICK_HZ
from kinerep.runtime import native
from kinerep_codegen.classifiers import LEAF, Classifier, Dense, Tree, Trees

_LOW, _HIGH = -32768, 32767
_TRIES = 400
_ROWS_FOR_A_SPLIT = 32


def probe_signals(model: Model) -> list[tuple[str, NDArray[np.int16]]]:
    """Named streams at 20 Hz. The same model always gets the same ones."""
    windows, rng = model.recognizer.windows, np.random.default_rng(0)
    shape = (2 * windows.ticks + 2 * windows.hop_ticks, 3 * len(model.sensors))
    tick = np.arange(shape[0])[:, None] + np.zeros(shape, np.int64)
    noise = rng.integers(_LOW, _HIGH + 1, shape)
    signals = {
        "all zero": 0 * tick,
        "full scale": np.where(np.arange(shape[1]) % 2, _LOW, _HIGH) + 0 * tick,
        "alternating full scale": np.where(tick % 2, _LOW, _HIGH),
        "square wave": np.where((tick + 3 * np.arange(shape[1])) // 10 % 2, _LOW, _HIGH),
        "noise": noise,
        "still, then moving": np.vstack([570 + noise // 8192, 570 + noise // 64]),
        "too short": noise[: windows.ticks - 1],
    }
    for _ in range(_TRIES):
        movement = _movement(shape, rng).astype(np.int16)
        events = native.trace(model, movement, TICK_HZ).events
        for label in np.unique(events["label"][events["type"] == WINDOW]):
            signals.setdefault(f"reaching {model.labels[label]}", movement)
        if all(f"reaching {label}" in signals for label in model.labels):
            break
    return [(name, signal.astype(np.int16)) for name, signal in signals.items()]


def _movement(shape: tuple[int, int], rng: np.random.Generator) -> NDArray[np.float64]:
    """Gravity from any direction, with a rhythm and a tremor of any size."""
    ticks, channels = shape
    gravity = rng.normal(size=(channels // 3, 3))
    gravity *= 1000 / np.linalg.norm(gravity, axis=1, keepdims=True)
    angle = 2 * np.pi * np.arange(ticks)[:, None] / TICK_HZ / rng.uniform(0.5, 5)
    size = 10 ** rng.uniform(1, 3.2)
    rhythm = sum(
        size / k * rng.random(channels) * np.sin(k * angle + rng.uniform(0, 7, channels))
        for k in (1, 2)
    )
    return gravity.ravel() + rhythm + rng.normal(0, 10 ** rng.uniform(0, 2), shape)


def probe_features(model: Model) -> NDArray[np.int16]:
    """Rows for the classifier alone. They reach every class that can win, every leaf, each split
    at its threshold and one either side, and every weight on its own."""
    classifier = model.recognizer.classifier
    rng, width = np.random.default_rng(0), classifier.features
    rows = [np.zeros(width), *rng.choice([_LOW, _HIGH], (8, width))]
    if isinstance(classifier, Trees):
        rows += [row for tree in classifier.trees for row in _around_splits(tree, width, rng)]
    else:
        rows += [*(_HIGH * np.eye(width)), *(_LOW * np.eye(width))]
        rows += [*np.where(classifier.layers[0].weights > 0, _HIGH, _LOW)]
        if len(classifier.layers) > 1:  # An error in a hidden unit's bias shows only by rounding.
            rows += [*rng.integers(-300, 600, (400, width))]
            # And one in its weights, only while it is unsaturated.
            signs = rng.choice([-1, 1], (8, width))
            rows += [row * size for row in (*signs, *-signs) for size in (64, 1024, 16384)]
    for label in range(classifier.classes):
        rows.append(_winner(classifier, label, np.array(rows), rng))
    return np.array(rows).astype(np.int16)


def _around_splits(tree: Tree, width: int, rng: np.random.Generator) -> Iterator[NDArray[Any]]:
    waiting = [(0, np.full(width, _LOW), np.full(width, _HIGH))]
    while waiting:
        node, low, high = waiting.pop()
        feature, threshold = tree.feature[node], tree.threshold[node]
        if feature == LEAF:
            continue
        # Deeper splits may undo this one, so seek a row on which its two sides differ.
        shape = (_ROWS_FOR_A_SPLIT, width)
        far = rng.choice([_LOW, _HIGH], shape)
        rows = np.where(rng.random(shape) < 0.5, far, rng.integers(-300, 600, shape))
        below, at, above = (
            np.where(np.arange(width) == feature, max(value, _LOW), rows.clip(low, high))
            for value in (threshold - 1, threshold, threshold + 1)
        )
        telling = (tree.values(at) != tree.values(above)).any(axis=1).argmax()
        yield from (below[telling], at[telling], above[telling])
        left_high, right_low = high.copy(), low.copy()
        left_high[feature] = min(high[feature], threshold)
        right_low[feature] = max(low[feature], threshold + 1)
        waiting += [(node + 1, low, left_high), (tree.right[node], right_low, high)]


def _winner(
    classifier: Classifier, label: int, known: NDArray[Any], rng: np.random.Generator
) -> NDArray[Any]:
    """A row on which ``label`` has the best score, or the nearest to that which was found."""
    if isinstance(classifier, Dense) and len(classifier.layers) == 1 and classifier.classes > 1:
        # The widest margin is a linear programme; its last variable is the margin.
        weights, bias = classifier.layers[0].weights, classifier.layers[0].bias
        rivals = np.delete(weights, label, axis=0) - weights[label]
        solution = linprog(
            np.r_[np.zeros(classifier.features), -1],
            np.column_stack([rivals, np.ones(len(rivals))]),
            bias[label] - np.delete(bias, label),
            bounds=[(_LOW, _HIGH)] * classifier.features + [(None, None)],
        )
        if solution.success:
            return np.rint(solution.x[:-1])
    rows = known.astype(np.int64)
    for _ in range(60):
        scores = classifier.scores(rows)
        margin = scores[:, label] - np.delete(scores, label, axis=1).max(axis=1, initial=-(2**40))
        best = rows[margin.argmax()]
        if margin.max() > 0:
            break
        changed = rng.random((200, len(best))) < 0.15
        tries = np.where(changed, rng.integers(-1000, 1500, changed.shape), best)
        rows = np.vstack([tries, best])
    return best

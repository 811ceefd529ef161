"""Fitted estimators to integer classifiers.

The estimators must have been fitted on integer features. A classifier's score ``i`` belongs to
class ``i``, so the estimator's ``classes_`` must be 0, 1, 2 and so on.
"""

import json
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kinerep_codegen.classifiers import LEAF, MAX_BIAS, Dense, Layer, Tree, Trees, require

Floats: TypeAlias = NDArray[np.float64]

SCORE_PER_LOGIT = 256 / math.log(2)
HIDDEN_SPREAD = 256  # What a hidden unit's input is scaled to, as a root mean square.
MAX_VOTES = 32767


def quantise_dense(layers: Sequence[tuple[Floats, Floats]], rows: NDArray[Any]) -> Dense:
    """``layers`` are (weights (outputs, inputs), bias) that give logits from unscaled features.

    ``rows`` are typical features, on which the rounding error is made least.
    """
    weights, bias = layers[-1]
    if len(weights) == 1:  # scikit-learn gives two classes one logit.
        weights, bias = np.vstack([-weights, weights]) / 2, np.hstack([-bias, bias]) / 2
    hidden: tuple[Layer, ...] = ()
    if len(layers) == 2:
        first, offset = layers[0]
        spread = np.sqrt(np.mean((rows @ first.T + offset) ** 2, axis=0))
        gain = HIDDEN_SPREAD / np.maximum(spread, 1e-6)
        hidden = (quantise_layer(first * gain[:, None], offset * gain, rows),)
        rows, weights = hidden[0].rectified(rows), weights / gain
    weights = weights - (weights.max(axis=0) + weights.min(axis=0)) / 2  # Softmax ignores this.
    last = quantise_layer(weights * SCORE_PER_LOGIT, bias * SCORE_PER_LOGIT, rows)
    return Dense((*hidden, last))


def quantise_layer(weights: Floats, bias: Floats, rows: NDArray[Any]) -> Layer:
    """Round to 8 bits one input at a time, letting correlated inputs make up for each error."""
    mean = rows.mean(axis=0)
    reach = np.abs(bias).max() + np.abs(weights @ mean).max() + 1
    room = min(127 / max(np.abs(weights).max(), 1e-9), MAX_BIAS / 4 / reach)
    shift = int(np.clip(math.floor(math.log2(room)), 0, 20))
    covariance = np.atleast_2d(np.cov(rows, rowvar=False, bias=True))
    covariance += np.diag(0.01 * np.diag(covariance) + 100)
    factor = np.linalg.cholesky(np.linalg.inv(covariance)).T
    wanted, rounded = weights * 2.0**shift, np.zeros_like(weights)
    for column in range(weights.shape[1]):
        rounded[:, column] = np.clip(np.rint(wanted[:, column]), -127, 127)
        error = (wanted[:, column] - rounded[:, column]) / factor[column, column]
        wanted -= np.outer(error, factor[column])
    offset = (bias + weights @ mean + 0.5) * 2.0**shift - rounded @ mean
    offset = np.clip(np.floor(offset), -MAX_BIAS, MAX_BIAS)
    return Layer(rounded.astype(np.int64), offset.astype(np.int64), shift)


def quantise_forest(estimator: Any) -> Trees:
    """A scikit-learn decision tree or random forest, with soft leaves."""
    classes = _count_classes(estimator)
    members = getattr(estimator, "estimators_", [estimator])
    whole = min(255, MAX_VOTES // len(members))

    def convert(tree: Any) -> Tree:
        shares = tree.value[:, 0] / tree.value[:, 0].sum(axis=1, keepdims=True)
        return _flatten(
            0,
            lambda node: (
                None
                if tree.children_left[node] < 0
                else (
                    tree.feature[node],
                    math.floor(tree.threshold[node]),  # scikit-learn goes left on x <= t.
                    tree.children_left[node],
                    tree.children_right[node],
                )
            ),
            lambda node: np.rint(shares[node] * whole),
        )

    trees = tuple(convert(member.tree_) for member in members)
    return Trees(trees, np.zeros(classes, np.int64), 0, int(estimator.n_features_in_), True)


def quantise_boosted(estimator: Any) -> Trees:
    """An XGBClassifier fitted with ``base_score=0.5`` and ``num_parallel_tree=1``."""
    classes = _count_classes(estimator)
    require(estimator.base_score == 0.5, "boosted trees must be fitted with base_score=0.5")
    model = json.loads(estimator.get_booster().save_raw("json"))["learner"]["gradient_booster"]
    members, targets = model["model"]["trees"], model["model"]["tree_info"]
    if "binary" in estimator.objective:
        targets = [1] * len(members)
    # A leaf's value is kept where a split's threshold would be.
    logits = [np.array(m["split_conditions"])[np.array(m["left_children"]) < 0] for m in members]
    widest = max(np.ptp(values) for values in logits) * SCORE_PER_LOGIT
    shift = max(0, math.ceil(math.log2(max(widest, 1) / 255)))
    unit = SCORE_PER_LOGIT / 2**shift

    def convert(tree: Any, target: int, least: float) -> Tree:
        conditions = tree["split_conditions"]
        return _flatten(
            0,
            lambda node: (
                None
                if tree["left_children"][node] < 0
                else (
                    tree["split_indices"][node],
                    math.ceil(conditions[node]) - 1,  # XGBoost goes left on x < t.
                    tree["left_children"][node],
                    tree["right_children"][node],
                )
            ),
            lambda node: np.eye(classes)[target] * round((conditions[node] - least) * unit),
        )

    floors = [float(values.min()) for values in logits]
    bias = np.bincount(targets, floors, classes) * unit
    bias = np.rint(bias - bias.mean()).astype(np.int64)
    trees = tuple(map(convert, members, targets, floors))
    return Trees(trees, bias, shift, int(estimator.n_features_in_), False)


def _count_classes(estimator: Any) -> int:
    classes = list(estimator.classes_)
    require(classes == list(range(len(classes))), f"the classes {classes} are not 0, 1, 2 ...")
    return len(classes)


def _flatten(
    root: int,
    split: Callable[[int], tuple[int, int, int, int] | None],
    leaf: Callable[[int], Floats],
) -> Tree:
    """``split`` gives a node's feature, threshold and two children, or None for a leaf."""
    features, thresholds, leaves, waiting = [], [], [], [root]
    while waiting:
        node = waiting.pop()
        feature, threshold, *children = split(node) or (LEAF, 0)
        features.append(feature)
        thresholds.append(threshold)
        waiting += reversed(children)
        if not children:
            leaves.append(leaf(node))
    return Tree(*(np.array(part).astype(np.int64) for part in (features, thresholds, leaves)))

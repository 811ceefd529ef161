"""Ranks the families of features by what they are worth for what they cost."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from kinerep.features import EVERY_FAMILY, FAMILIES, FEATURES_PER_SENSOR, Recipe, columns_of
from kinerep.training.costs import shared_work
from kinerep.training.fitting import SIZES, dense_layers, thinned
from kinerep_codegen.quantise import Floats

_ROWS = 9000


def shrinking_recipes(
    rows: NDArray[np.int16],
    label: NDArray[np.int64],
    cost: Callable[[Recipe], float],
    seed: int,
    start: Recipe | None = None,
) -> Iterator[Recipe]:
    """From ``start``, or every feature, down to one family of one sensor, a little at a time.

    A family's worth is how far a logistic model's logits would move if the other features had to
    stand in for it. Rows count by how unsure the model is of them, since the sure ones have room to
    spare. This needs one fit, where trying each family would need hundreds.
    """
    rows, label = thinned(rows, label, _ROWS, seed)
    ((weights, bias),) = dense_layers("logistic", SIZES["logistic"][0], rows, label, None, seed)
    if len(weights) == 1:
        weights, bias = np.vstack([0 * weights, weights]), np.r_[0, bias]
    logits = rows @ weights.T + bias
    chance = np.exp(logits - logits.max(axis=1, keepdims=True))
    chance /= chance.sum(axis=1, keepdims=True)
    doubt = 1.01 - (chance**2).sum(axis=1)
    rivalry = np.diag(chance.sum(axis=0)) - chance.T @ chance + 1e-6 * np.eye(len(weights))
    covariance = np.cov(rows, rowvar=False, aweights=doubt)
    precision = np.linalg.inv(covariance + np.diag(0.01 * np.diag(covariance) + 4))

    def without(columns: list[int]) -> tuple[Floats, Floats]:
        stand_in = np.linalg.solve(precision[np.ix_(columns, columns)], precision[columns])
        return weights - weights[:, columns] @ stand_in, precision - precision[
            :, columns
        ] @ stand_in

    every = (EVERY_FAMILY,) * (rows.shape[1] // FEATURES_PER_SENSOR)
    recipe = start or every
    if recipe != every:
        weights, precision = without(_lost(every, recipe))
    yield recipe
    while options := _smaller(recipe):
        now, losses = cost(recipe), []
        for option in options:
            columns = _lost(recipe, option)
            part = weights[:, columns]
            moved = part @ np.linalg.solve(precision[columns][:, columns], part.T)
            losses.append(np.vdot(moved, rivalry) / max(now - cost(option), 1))
        smaller = options[int(np.argmin(losses))]
        weights, precision = without(_lost(recipe, smaller))
        yield (recipe := smaller)


def _smaller(recipe: Recipe) -> list[Recipe]:
    """Without one family, or without all that share some work; in one sensor or in every one."""
    options = []
    for drop in [1 << bit for bit in range(len(FAMILIES))] + shared_work():
        options += [(*recipe[:i], mask & ~drop, *recipe[i + 1 :]) for i, mask in enumerate(recipe)]
        options.append(tuple(mask & ~drop for mask in recipe))
    return [option for option in dict.fromkeys(options) if any(option) and option != recipe]


def _lost(recipe: Recipe, smaller: Recipe) -> list[int]:
    return [
        sensor * FEATURES_PER_SENSOR + column
        for sensor, (before, after) in enumerate(zip(recipe, smaller, strict=True))
        if before != after
        for column in _columns(before & ~after)
    ]


@cache
def _columns(mask: int) -> list[int]:
    return columns_of((mask,))

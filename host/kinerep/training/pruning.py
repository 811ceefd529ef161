"""Ranks the families of features by what they are worth for what they cost."""

import operator
from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from kinerep.features import EVERY_FAMILY, FAMILIES, FEATURES_PER_SENSOR, columns_of
from kinerep.training.fitting import SIZES, dense_layers, thinned

Recipe = tuple[int, ...]

_ROWS = 9000


def linked(recipe: Recipe) -> int:
    """The families that any sensor uses."""
    return reduce(operator.or_, recipe)


def shrinking_recipes(
    rows: NDArray[np.int16], label: NDArray[np.int64], cost: Callable[[Recipe], float], seed: int
) -> list[Recipe]:
    """From every feature down to one family of one sensor, dropping one such at a time.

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

    recipes = [(EVERY_FAMILY,) * (rows.shape[1] // FEATURES_PER_SENSOR)]
    while len(options := _drops(recipes[-1])) > 1:
        now, losses = cost(recipes[-1]), []
        for recipe, columns in options:
            part = weights[:, columns]
            moved = part @ np.linalg.solve(precision[np.ix_(columns, columns)], part.T)
            losses.append(np.sum(moved * rivalry) / max(now - cost(recipe), 1))
        recipe, columns = options[int(np.argmin(losses))]
        stand_in = np.linalg.solve(precision[np.ix_(columns, columns)], precision[columns])
        weights = weights - weights[:, columns] @ stand_in
        precision = precision - precision[:, columns] @ stand_in
        recipes.append(recipe)
    return recipes


def _drops(recipe: Recipe) -> list[tuple[Recipe, list[int]]]:
    """Each recipe with one family of one sensor fewer, and the columns that it lacks."""
    return [
        (
            (*recipe[:sensor], mask & ~(1 << bit), *recipe[sensor + 1 :]),
            columns_of((0,) * sensor + (1 << bit,)),
        )
        for sensor, mask in enumerate(recipe)
        for bit in range(len(FAMILIES))
        if mask >> bit & 1
    ]

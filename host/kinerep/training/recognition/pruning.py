"""Chooses families of features by what they are worth on other people, for what they cost.

Each recipe is judged by a linear discriminant, fitted without the people that it is scored on. It
stands in for the real classifier because it has a closed form, so hundreds can be tried.
"""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from kinerep.model.features import EVERY_FAMILY, FAMILIES, FEATURES_PER_SENSOR, Recipe, columns_of
from kinerep.training.recognition.costs import shared_work
from kinerep.training.recognition.fitting import LEAST_SPREAD
from kinerep_codegen.quantise import Floats

Cost = Callable[[Recipe], float]

_SCORED_ROWS = 3000
_RIDGE = 0.01
_LEAST_CHANCE = 0.05  # Caps what one hopeless window can count for.
_RETRIED = 12  # At each step, only the options that looked best at the last are judged again.
_FAMILY_MASKS = [1 << bit for bit in range(len(FAMILIES))]


class Pruner:
    def __init__(
        self, rows: NDArray[np.int16], label: NDArray[np.int64], fold: NDArray[np.int64], seed: int
    ) -> None:
        self.every: Recipe = (EVERY_FAMILY,) * (rows.shape[1] // FEATURES_PER_SENSOR)
        self._losses: dict[Recipe, float] = {}
        scaled = (rows - rows.mean(axis=0)) / np.maximum(rows.std(axis=0), LEAST_SPREAD)
        members = np.eye(label.max() + 1)[label]
        counts = members.sum(axis=0)
        # Classes count alike, as in the macro F1, unless they have too few rows.
        chance = _SCORED_ROWS / len(counts) / counts[label]
        scored = np.random.default_rng(seed).random(len(rows)) < chance
        squares, sums = scaled.T @ scaled, members.T @ scaled
        self._folds: list[tuple[Floats, Floats, Floats, NDArray[np.int64]]] = []
        for number in np.unique(fold):
            held = fold == number
            taught = counts - members[held].sum(axis=0)
            known = taught > 0
            own = scaled[held]
            means = (sums - members[held].T @ own)[known] / taught[known, None]
            within = squares - own.T @ own - (means.T * taught[known]) @ means
            within = within / max(taught.sum(), 1) + _RIDGE * np.eye(len(within))
            asked = held & scored & known[label]
            if known.sum() > 1 and asked.any():
                truth = (np.cumsum(known) - 1)[label[asked]]
                self._folds.append((within, means.T, scaled[asked].T.copy(), truth))

    def loss(self, recipe: Recipe) -> float:
        """The log loss on the folds kept out."""
        if recipe not in self._losses:
            columns, total = _columns(recipe), 0.0
            for within, means, rows, truth in self._folds:
                means = means[columns]
                weights = np.linalg.solve(within[columns][:, columns], means)
                logits = weights.T @ rows[columns] - (weights * means).sum(axis=0)[:, None] / 2
                odds = np.exp(np.maximum(logits - logits.max(axis=0), -30), dtype=np.float32)
                right = odds[truth, np.arange(len(truth))] / odds.sum(axis=0)
                total -= float(np.log(right + _LEAST_CHANCE).sum(dtype=np.float64))
            self._losses[recipe] = total
        return self._losses[recipe]

    def shrinking(self, cost: Cost, start: Recipe) -> Iterator[Recipe]:
        """From ``start`` down to one family, each step the least loss for what it saves."""
        recipe, prices = start, dict.fromkeys(_drops(len(start)), -np.inf)
        while True:
            yield recipe
            options = {_without(recipe, drop): drop for drop in prices}
            options = {o: drop for o, drop in options.items() if any(o) and o != recipe}
            if not options:
                return
            ranked = sorted(options, key=lambda option: prices[options[option]])
            tried = [
                o for i, o in enumerate(ranked) if i < _RETRIED or prices[options[o]] == -np.inf
            ]
            for option in tried:
                saving = max(cost(recipe) - cost(option), 1)
                prices[options[option]] = (self.loss(option) - self.loss(recipe)) / saving
            recipe = min(tried, key=lambda option: prices[options[option]])

    def best_within(self, cost: Cost, fits: Callable[[Recipe], bool]) -> Recipe:
        """Several sensors' families are dropped for as long as that helps; one's are traded."""
        chain = self.shrinking(cost, self.every)
        for recipe in chain:
            if fits(recipe):
                break
        if len(recipe) > 1:
            return min([recipe, *chain], key=self.loss)
        while True:
            kept = [recipe[0] & ~drop for drop in (0, *_FAMILY_MASKS, *shared_work())]
            trades = {(mask | added,) for mask in kept for added in (0, *_FAMILY_MASKS)}
            best = min(sorted(filter(fits, trades - {(0,)})), key=self.loss, default=recipe)
            if self.loss(best) >= self.loss(recipe):
                return recipe
            recipe = best


def _drops(sensors: int) -> list[Recipe]:
    """One family, or all that share some work; from one sensor or from every one."""
    drops = []
    for mask in _FAMILY_MASKS + shared_work():
        drops += [tuple(mask * (i == one) for i in range(sensors)) for one in range(sensors)]
        drops.append((mask,) * sensors)
    return drops


def _without(recipe: Recipe, drop: Recipe) -> Recipe:
    return tuple(mask & ~dropped for mask, dropped in zip(recipe, drop, strict=True))


def _columns(recipe: Recipe) -> NDArray[np.int64]:
    parts = (_own_columns(mask) + i * FEATURES_PER_SENSOR for i, mask in enumerate(recipe))
    return np.concatenate(list(parts))


@cache
def _own_columns(mask: int) -> NDArray[np.int64]:
    return np.array(columns_of((mask,)), np.int64)

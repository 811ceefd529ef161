"""Estimates of what a recogniser costs on a Cortex-M0. They steer the search; a build decides."""

from collections.abc import Callable

from kinerep.features import columns_of, families_in
from kinerep.training.pruning import Recipe, linked

Cost = Callable[[Recipe], float]

FIXED_INSTRUCTIONS, SENSOR_INSTRUCTIONS, LABEL_INSTRUCTIONS = 500, 3000, 60


def instructions(recipe: Recipe, labels: int) -> float:
    """For each window of 4 s at a hop of 1 s, with a logistic classifier."""
    families = sum(150 + 80 * len(family.values) for mask in recipe for family in families_in(mask))
    weights = len(columns_of(recipe)) * labels
    return FIXED_INSTRUCTIONS + SENSOR_INSTRUCTIONS * len(recipe) + families + 4.5 * weights


def allowance(sensors: int, labels: int) -> float:
    """The instructions that a model may take unless asked otherwise."""
    return sensors * (4400 + 500 * labels)


def flash(recipe: Recipe, classifier_bytes: int) -> float:
    return 3000 + 150 * len(families_in(linked(recipe))) + classifier_bytes

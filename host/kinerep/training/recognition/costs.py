"""Estimates of what a recogniser costs on a Cortex-M0. They steer the search; a build decides.

The figures are read from `kinerep profile` of a 4 s window at a hop of 1 s.
"""

from functools import cache
from typing import NamedTuple

from kinerep.model.features import Recipe, columns_of, linked, mask_of
from kinerep.model.recognizer import channels_of
from kinerep.training.recognition.fitting import FOREST_LEAVES


class _Part(NamedTuple):
    """Work that is done if a sensor uses any of ``families``."""

    families: int
    flash: int
    each_window: int  # Instructions, for each sensor that uses it.
    each_hop: int = 0  # Instructions, for every sensor, once any uses it.


def _part(families: str, flash: int, each_window: int, each_hop: int = 0) -> _Part:
    return _Part(mask_of(families.split()), flash, each_window, each_hop)


_PARTS = (
    _part("mean", 26, 13),
    _part("deviation", 34, 35),
    _part("extremes", 104, 545),
    _part("travel", 72, 160),
    _part("roughness", 84, 185),
    _part("correlation", 55, 175),
    _part("sweep", 204, 265, 480),
    _part("orbit", 55, 175),
    _part("rhythm", 110, 1245),
    _part("vertical", 58, 145),
    _part("vertical_orbit", 122, 225),
    _part("tilt", 58, 68),
    _part("steadiness", 262, 480),
    _part("magnitude", 150, 175),
    _part("magnitude_correlation", 76, 490),
    _part("magnitude_rhythm", 78, 395),
    _part("magnitude magnitude_correlation magnitude_rhythm", 70, 200, 600),
    _part("correlation vertical vertical_orbit", 82, 373),
    _part("orbit vertical_orbit", 110, 460),
    _part("tilt vertical vertical_orbit", 68, 175),
    _part("vertical vertical_orbit", 198, 230),
)
_SENSOR_INSTRUCTIONS, _WINDOW_INSTRUCTIONS, _LABEL_INSTRUCTIONS = 2080, 735, 55
_WEIGHT_INSTRUCTIONS = 4
_LEAF_BYTES = {"tree": 8, "forest": 8, "boosted": 7}  # With the split above it.


def instructions(recipe: Recipe, labels: int) -> int:
    """For each window, with a logistic classifier."""
    each_sensor = _SENSOR_INSTRUCTIONS + _sums(linked(recipe)).each_hop
    windows = sum(_WINDOW_INSTRUCTIONS + _sums(mask).each_window for mask in recipe if mask)
    weights = labels * sum(map(_features, recipe))
    return (
        len(recipe) * each_sensor
        + windows
        + _LABEL_INSTRUCTIONS * labels
        + _WEIGHT_INSTRUCTIONS * weights
    )


def allowance(sensors: int, labels: int) -> int:
    """The instructions for each window that features are chosen to fit."""
    return sensors * (4600 + 450 * labels)


def size(recipe: Recipe, labels: int, points: int) -> int:
    """The bytes of flash and RAM that depend on the recipe. RAM is scarcer, and counts thrice."""
    features = sum(map(_features, recipe))
    ram = 2 * features + (channels_of(recipe) - 3) * 2 * points * (len(recipe) + 1)
    return features_flash(recipe) + labels * features + 3 * ram


def features_flash(recipe: Recipe) -> int:
    return _sums(linked(recipe)).flash


def classifier_flash(kind: str, size: int, features: int, labels: int) -> int:
    """In the table form, with its interpreter. Trees are taken to grow as large as they may."""

    def layer(inputs: int, outputs: int) -> int:
        return (outputs + 3) // 4 * (16 + 8 * ((inputs + 1) // 2))

    if kind == "logistic":
        return 360 + layer(features, labels)
    if kind == "network":
        return 420 + layer(features, size) + layer(size, labels)
    leaves = {"tree": size, "forest": FOREST_LEAVES * size, "boosted": 7 * size * labels}[kind]
    return 200 + _LEAF_BYTES[kind] * leaves


def shared_work() -> list[int]:
    """Masks of families that share work, which is saved only when all of them go."""
    return [part.families for part in _PARTS if part.families.bit_count() > 1]


@cache
def _sums(mask: int) -> _Part:
    used = [part[1:] for part in _PARTS if part.families & mask]
    return _Part(mask, *map(sum, zip((0, 0, 0), *used, strict=True)))


@cache
def _features(mask: int) -> int:
    return len(columns_of((mask,)))

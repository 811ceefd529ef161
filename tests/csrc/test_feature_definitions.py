"""Each integer feature lies near its definition in floating point."""

from functools import cache

import numpy as np
import pytest

from kinerep.model.features import FAMILIES, columns_of
from kinerep.model.ticks import Windows
from kinerep.runtime import native

# The greatest error in a feature's own units. A ratio of one is 256; a doubling is 64 or 128.
USUAL_BOUND = 8
BOUNDS = {"mean": 1.5, "extremes": 1.5, "deviation": 2, "correlation": 4, "vertical": 12}


def definitions(mg, hops):
    """For one window (1 + ticks, 3), which begins with the tick before it."""
    level = np.column_stack([mg / 4, ((mg / 4) ** 2).sum(axis=1) / 512]).T
    mean = level[:, 1:].mean(axis=1)
    outline = 1.25 * (level[:, 1:].reshape(4, -1, 5).mean(axis=2) - mean[:, None])
    axes, magnitude, points = outline[:3], outline[3], outline.shape[1]
    covariance = np.cov(outline, bias=True) + 6 * np.eye(4)  # With a floor for noise.
    spread, total = np.sqrt(np.diag(covariance)), np.trace(covariance[:3, :3])
    correlation = covariance / np.outer(spread, spread)
    steps = np.abs(np.diff(level))
    travel = steps.mean(axis=1) + 0.4
    by_hop = steps[:3].sum(axis=0).reshape(hops, -1).mean(axis=1) + 1
    up = mean[:3] / np.linalg.norm(mean[:3])
    vertical = np.sqrt(up @ covariance[:3, :3] @ up)
    pairs = [0, 1, 2], [1, 2, 0]

    def turning(a, b):
        return (a[..., :-1] * b[..., 1:] - a[..., 1:] * b[..., :-1]).sum(axis=-1) / points

    def in_planes(series):
        return turning(series[:3], series[pairs[1]]) / (spread[:3] * spread[pairs[1]])

    def rhythm(series, lags, energy):
        return (
            np.array([(series[..., :-n] * series[..., n:]).sum() / points for n in lags]) / energy
        )

    deviation, roughness = 128 * np.log2(spread), 640 * travel / spread
    drift = np.abs(axes[:, : points // 2].sum(axis=1)).sum() / (points / 2) / np.sqrt(total)
    return {
        "mean": mean[:3],
        "deviation": deviation[:3],
        "extremes": np.r_[axes.min(axis=1), axes.max(axis=1)],
        "travel": 128 * np.log2(travel[:3]),
        "roughness": roughness[:3].clip(max=1023),
        "correlation": 256 * correlation[pairs],
        "sweep": (256 * in_planes(level - mean[:, None])).clip(-1024, 1023),
        "orbit": 256 * in_planes(outline),
        "rhythm": 256 * rhythm(axes, (2, 4, 6, 8), total),
        "vertical": np.r_[
            256 * covariance[:3, :3] @ up / spread[:3] / vertical, 64 * np.log2(vertical**2 / total)
        ],
        "vertical_orbit": 256 * turning(axes, up @ axes) / spread[:3] / vertical,
        "tilt": np.r_[256 * up**2, 512 * up * up[pairs[1]]],
        "steadiness": 256 * np.r_[by_hop.min() / by_hop.max(), drift],
        "magnitude": np.r_[
            2 * mean[3],
            deviation[3],
            128 * np.log2(travel[3]),
            min(roughness[3], 1023),
            5 * travel[3],
        ],
        "magnitude_correlation": 256 * correlation[:3, 3],
        "magnitude_rhythm": 256 * rhythm(magnitude, (2, 4, 8), covariance[3, 3]),
    }


def movement(ticks, rng):
    """Gravity from any side, and three rhythms of 0.1 to 0.5 g on each axis."""
    gravity, time = rng.normal(size=3), np.arange(ticks)[:, None, None] / 20
    waves = np.sin(rng.uniform(1, 9, 3) * time + rng.uniform(0, 7, (3, 3)))
    swing = (waves * rng.uniform(0.3, 1, (3, 3))).sum(axis=2) * rng.uniform(300, 500)
    return np.rint(1000 * gravity / np.linalg.norm(gravity) + swing + rng.normal(0, 8, (ticks, 3)))


@cache
def cases():
    rng, found = np.random.default_rng(0), []
    for windows in (Windows(20, 4), Windows(15, 3), Windows(40, 5)) * 100:
        mg = movement(windows.ticks + 2 * windows.hop_ticks, rng)
        integers = native.features(mg.astype(np.int16), windows)[-1]
        found.append((integers, definitions(mg[-windows.ticks - 1 :], windows.hops)))
    return found


@pytest.mark.parametrize("bit", range(len(FAMILIES)), ids=[family.name for family in FAMILIES])
def test_a_family_is_within_its_bound_and_is_not_biased(bit):
    name = FAMILIES[bit].name
    integers = np.array([row[columns_of([1 << bit])] for row, _ in cases()])
    exact = np.array([defined[name] for _, defined in cases()])
    assert np.abs(integers - exact).max() <= BOUNDS.get(name, USUAL_BOUND)
    assert np.abs((integers - exact).mean(axis=0)).max() < 1.5
    assert exact.std(axis=0).min() > 30  # So the bound is small beside what the feature tells.

"""Synthetic workouts whose every repetition is known."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from kinerep.data.datasets.dataset import Dataset, Entry, Span
from kinerep.data.recording import Recording


@dataclass(frozen=True)
class Move:
    """A limb that turns about an axis and back, or rises and falls, from a resting direction."""

    rest: tuple[float, float, float]
    axis: tuple[float, float, float] = (0, 1, 0)
    degrees: float = 0
    period_s: float = 2.5
    lift_m: float = 0


MOVES = {
    "curl": Move((1, 0, 0), (0, 1, 0), degrees=110),
    "raise": Move((0, 0, 1), (1, 0, 0), degrees=50, period_s=3),
    "squat": Move((0, -1, 0), lift_m=-0.45, period_s=2),
    "slow": Move((-1, 0, 0), (0, 0, 1), degrees=70, period_s=8),
    "jack": Move((0, 1, 0), (0, 0, 1), degrees=140, period_s=0.9),
    "hop": Move((0, 1, 0), lift_m=0.08, period_s=0.55),
    "plank": Move((0, 0, -1)),
}
# How a technique scales the period and the range. A ``crooked`` one turns about another axis.
STYLES = {"fast": (0.5, 1), "short": (1, 0.55), "slow": (1.7, 1)}
STANDING = (0.6, 0.6, 0.529)


def perform(sets, *, seed=0, subject="ann", rate_hz=25.0, rest_s=12.0, sensors=("sensor",), size=1):
    """An entry for ``sets`` of (exercise, repetitions). Repetitions are a count, or a list of
    techniques, which gives a span to each. The last sensor is the one that moves. ``size`` scales
    every turn."""
    rng = np.random.default_rng(seed)
    pieces, spans = [], []

    def add(samples):
        start = sum(map(len, pieces)) / rate_hz
        pieces.append(samples)
        return start, start + len(samples) / rate_hz

    def stay(direction, seconds):
        return add(np.tile(np.array(direction, float), (round(seconds * rate_hz), 1)))

    for exercise, reps in sets:
        move = replace(MOVES[exercise], degrees=MOVES[exercise].degrees * size)
        stay(STANDING, rest_s)
        if not reps:
            spans.append(Span(*stay(move.rest, 20), exercise, 0))
            continue
        stay(move.rest, 2)
        styles = [None] * reps if isinstance(reps, int) else reps
        times = [add(_repetition(move, style, rate_hz, rng)) for style in styles]
        if isinstance(reps, int):
            spans.append(Span(times[0][0], times[-1][1], exercise, reps))
        else:
            spans += [Span(*t, exercise, 1, style) for t, style in zip(times, styles, strict=True)]
        stay(move.rest, 2)
    stay(STANDING, rest_s)
    moving = Rotation.from_rotvec(rng.normal(0, 0.05, 3)).apply(np.vstack(pieces))
    worn = np.stack([*[np.tile(STANDING, (len(moving), 1))] * (len(sensors) - 1), moving], axis=1)
    noisy = (worn + rng.normal(0, 0.008, worn.shape)).astype(np.float32)
    name = f"{subject}_{seed}.csv"
    return Entry(name, subject, Recording(name, rate_hz, sensors, noisy), tuple(spans))


def _repetition(move, style, rate_hz, rng):
    tempo, size = np.array(STYLES.get(style, (1, 1))) * rng.uniform(0.94, 1.06, 2)
    count = round(move.period_s * tempo * rate_hz)
    phase = 2 * np.pi * np.arange(count) / count
    turn = np.radians(move.degrees * size) * (1 - np.cos(phase)) / 2
    lift = move.lift_m * size / 2 * (2 * np.pi * rate_hz / count) ** 2 * np.cos(phase) / 9.81
    axis = Rotation.from_rotvec(np.multiply(move.rest, 0.4 * (style == "crooked"))).apply(move.axis)
    return Rotation.from_rotvec(np.outer(turn, axis)).apply(move.rest) * (1 + lift[:, None])


def walk(hanging, seconds=60, rate_hz=25.0):
    """An arm that swings once in a stride and is jolted by each of its two steps."""
    stride = 2 * np.pi * np.arange(seconds * rate_hz) / rate_hz / 1.2
    swing = Rotation.from_rotvec(np.outer(0.1 * np.sin(stride), (1, 0, 0))).apply(hanging)
    jolt = 1 + 0.3 * np.sin(2 * stride) + 0.12 * np.sin(stride)
    samples = np.random.default_rng(0).normal(swing * jolt[:, None], 0.008)
    return Recording("walk.csv", rate_hz, ("sensor",), samples.astype(np.float32)[:, None])


def workouts(sets, people=3, **options):
    """A dataset in which several people each do ``sets``."""
    return Dataset(tuple(perform(sets, seed=i, subject=f"p{i}", **options) for i in range(people)))

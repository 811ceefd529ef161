"""Learns each exercise's verdicts from repetitions that the C counter has found and measured."""

import logging
import warnings
from collections import Counter as Tally
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from sklearn.decomposition import PCA
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from kinerep.data.label import CORRECT
from kinerep.errors import KinerepError
from kinerep.model.counter import (
    REPETITION_DETAILS,
    SCORE_ONE,
    SENSOR_FEATURES,
    SHARED_FEATURES,
    Counter,
    Rule,
    Verdict,
    feature_count,
)
from kinerep.model.events import REPETITION
from kinerep.model.ticks import TICK_HZ
from kinerep.runtime.native.counter import drive, staged
from kinerep.training.repetitions.clips import Clip

log = logging.getLogger(__name__)

FEW_REPETITIONS = 5
_LARGEST_FEATURE = 1024
_LEAST_SPREAD = 8  # In a feature's own units, which are about its noise.
_TRUST = 8.0  # Scikit-learn's C times the number of repetitions.
_RIDGE = 0.1  # Added to each variance before whitening.
_OWN = 0.6  # The scale of an exercise's own weights beside those that all exercises share.
_LEADING = ("log_duration", "dwell", "range", "log_range")
# The scale of the other features beside those: among people, and for one person, whose
# sensor and habits do not vary.
_MINOR = (0.2, 0.5)
_SHORTFALL = SHARED_FEATURES.index("shortfall")
_MARK_NOISE = 16  # Of the wearer's own range as a tracker learns it, in 64ths of an octave.


@dataclass(frozen=True)
class Measured:
    """One exercise's repetitions: features (repetitions, features) and each one's technique.

    The features are those of a tracker that does not yet know the wearer's range. ``shortfalls``
    are what it would measure once it does, whatever the order in which they were recorded.
    """

    features: NDArray[np.float64]
    techniques: NDArray[np.str_]
    shortfalls: NDArray[np.float64]


def measure(clips: Sequence[Clip], rule: Rule, shift: int, capacity: int) -> Measured:
    """The repetitions that ``rule`` finds in spans that have a technique."""
    clips = [clip.widened(3 * rule.longest << shift >> 1) for clip in clips]
    lead = 2 * TICK_HZ  # So that even one repetition fills the windows that open a set.
    stage = staged([(clip.ticks_mg, clip.start - lead, clip.end + lead) for clip in clips])
    rule = replace(rule, verdicts=())
    events = drive(Counter(shift, capacity, (rule, Rule())), stage, techniques=1, prescribed=0)
    events = events[events["type"] == REPETITION]
    names = [clips[e["clip"]].technique_at(e["start"], e["end"]) or "" for e in events]
    known = np.array(names, str) != ""
    features = events["details"][known, len(REPETITION_DETAILS) :]
    techniques, log_range = (
        np.array(names, str)[known],
        features[:, feature_count(rule.sensor + 1) - 1],
    )
    subjects = np.array([clip.subject for clip in clips])[events["clip"][known]]
    shortfalls = np.zeros(len(features))
    for subject in np.unique(subjects[techniques == CORRECT]):
        own = subjects == subject
        usual = log_range[own & (techniques == CORRECT)].mean()
        shortfalls[own] = np.maximum(usual - log_range[own], 0)
    return Measured(features.astype(float), techniques, shortfalls)


def warn_of_few(exercise: str, labelled: set[str], measured: Measured) -> None:
    found = Tally(measured.techniques.tolist())
    for technique in sorted(labelled):
        if found[technique] < FEW_REPETITIONS:
            log.warning(
                "%s has %d usable repetitions labelled %r, too few to learn it well. "
                "Record at least %d from each person.",
                *(exercise, found[technique], technique, FEW_REPETITIONS),
            )


def fit_verdicts(
    exercises: Mapping[str, Measured],
    names: Sequence[str],
    *,
    pca: float | None = None,
    seed: int = 0,
    personal: bool = False,
) -> dict[str, tuple[Verdict, ...]]:
    """One logistic regression for all exercises, of which each gets its own part.

    A fault of one name tends to show the same way in every exercise, so each weight is the sum of
    a shared one and a smaller one of the exercise's own. Every technique of every exercise counts
    the same. Standardising, ``pca`` (a number of components, or a share of the variance) and
    whitening are folded into the weights.
    """
    if not exercises:
        return {}
    parts = list(exercises.values())
    emphasis = _emphasis(parts[0].features.shape[1], _MINOR[personal])
    centres = [part.features.mean(axis=0) for part in parts]
    scales = [emphasis / (p.features.std(axis=0) + _LEAST_SPREAD) for p in parts]
    rows = np.vstack([(p.features - c) * s for p, c, s in zip(parts, centres, scales, strict=True)])
    basis = _components(rows, pca, seed)
    groups = [f"{index} {name}" for index, part in enumerate(parts) for name in part.techniques]
    basis = _whitening(rows @ basis.T, np.array(groups)) @ basis
    rows = np.column_stack([rows @ basis.T, np.ones(len(rows))])
    owners = np.repeat(np.arange(len(parts)), [len(part.features) for part in parts])
    design = np.hstack([rows, *(rows * _OWN * (owners == i)[:, None] for i in range(len(parts)))])
    balance = np.concatenate([_balance(part.techniques) for part in parts])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        fitted = LogisticRegression(C=_TRUST / len(rows), max_iter=300).fit(
            design, np.concatenate([part.techniques for part in parts]), balance / balance.mean()
        )
    coefficients, intercepts = fitted.coef_, fitted.intercept_
    if len(fitted.classes_) == 2:
        coefficients = np.vstack([0 * coefficients, coefficients])
        intercepts = np.array([0, intercepts[0]])
    blocks = coefficients.reshape(len(coefficients), len(parts) + 1, -1)
    verdicts = {}
    for index, (exercise, part) in enumerate(exercises.items()):
        kept = np.isin(fitted.classes_, part.techniques)
        own = (blocks[:, 0] + _OWN * blocks[:, index + 1])[kept]
        weights = own[:, :-1] @ basis * scales[index]
        biases = intercepts[kept] + own[:, -1] - weights @ centres[index]
        weights[:, _SHORTFALL] = [_shortfall_weight(part, name) for name in fitted.classes_[kept]]
        verdicts[exercise] = tuple(
            Verdict(names.index(name), bias, row, *_statistics(part, name))
            for name, (bias, row) in zip(
                fitted.classes_[kept], _quantised(biases, weights), strict=True
            )
        )
    return verdicts


def _shortfall_weight(part: Measured, technique: str) -> float:
    """Learned apart from the regression, which would come to rely on it and so judge worse until
    the wearer's range is known. It is half of a linear discriminant's slope, because the
    regression has counted some of the same evidence."""
    own, correct = (part.shortfalls[part.techniques == name] for name in (technique, CORRECT))
    if not len(correct):
        return 0
    return (own.mean() - correct.mean()) / (own.var() + correct.var() + 2 * _MARK_NOISE**2)


def _quantised(
    biases: NDArray[np.float64], weights: NDArray[np.float64]
) -> list[tuple[int, tuple[int, ...]]]:
    """Scaled down if need be, so that weights fit 16 bits and any score fits 32."""
    reach = (np.abs(weights).sum(axis=1) * _LARGEST_FEATURE + np.abs(biases)).max()
    scale = SCORE_ONE / max(1, np.abs(weights).max() * SCORE_ONE / 32767, reach * SCORE_ONE / 2**30)
    return [(round(b * scale), _whole(w * scale)) for b, w in zip(biases, weights, strict=True)]


def _statistics(measured: Measured, technique: str) -> tuple[tuple[int, ...], tuple[int, ...]]:
    own = measured.features[measured.techniques == technique]
    return _whole(own.mean(axis=0)), _whole(own.std(axis=0))


def _whole(values: NDArray[np.float64]) -> tuple[int, ...]:
    return tuple(round(value) for value in values)


def _emphasis(count: int, minor: float) -> NDArray[np.float64]:
    sensors = (count - len(SHARED_FEATURES)) // len(SENSOR_FEATURES)
    names = SHARED_FEATURES + SENSOR_FEATURES * sensors
    return np.array([1 if name in _LEADING else minor for name in names])


def _balance(techniques: NDArray[np.str_]) -> NDArray[np.float64]:
    _, kinds, counts = np.unique(techniques, return_inverse=True, return_counts=True)
    return 1 / counts[kinds]


def _whitening(rows: NDArray[np.float64], groups: NDArray[np.str_]) -> NDArray[np.float64]:
    """Shrinks the directions in which repetitions of one technique differ, which is mostly how
    people differ, so that the regression prefers the others."""
    spread = rows.copy()
    for group in np.unique(groups):
        spread[groups == group] -= rows[groups == group].mean(axis=0)
    variances, directions = np.linalg.eigh(spread.T @ spread / len(rows))
    return (directions / np.sqrt(variances + _RIDGE)).T


def check_pca(pca: float | None) -> None:
    if pca is not None and not (0 < pca < 1 or (pca >= 1 and float(pca).is_integer())):
        raise KinerepError(
            f"pca cannot be {pca}. Give a number of components, such as 6, or the share of the "
            "variance to keep, such as 0.95."
        )


def _components(rows: NDArray[np.float64], pca: float | None, seed: int) -> NDArray[np.float64]:
    if pca is None or not rows.any():
        return np.eye(rows.shape[1])
    wanted = pca if pca < 1 else min(int(pca), *rows.shape)
    return PCA(wanted, svd_solver="full", random_state=seed).fit(rows).components_

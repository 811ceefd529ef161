"""Chooses how technique is judged, and puts the judges in integers.

Faults of tempo and range show in a few measures, which `regression` trusts most. Faults of form
show in the outline of a repetition, which a linear discriminant reads better. The one that does
better on people left out is taken.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax

from kinerep.data.label import CORRECT
from kinerep.model.counter import BASELINE_REPETITIONS, BASELINE_SHARE, SCORE_ONE, Verdict
from kinerep.training.repetitions.measuring import Measured
from kinerep.training.repetitions.regression import Judge, regress

Exercises = Mapping[str, Measured]
Fit = Callable[[Exercises], dict[str, Judge]]

_LARGEST_MEASURE = 1024
_SHRINKAGE = 0.1  # Of the covariance towards a sphere, since there are few people.
_LEAST_SPREAD = 12
# What the outline says again, or says with more noise.
_SUPERSEDED = ("middle", "excursion", "log_speed", "log_unrest", "shortfall")
# The outline may make this many times the errors and still be taken. With the few people who are
# usual, one person's sets can turn the comparison, and it is the one that sees faults of form.
_FAVOUR = 1.1
_BENEFIT_OF_DOUBT = 0.1  # Log odds for `correct`: people are put off more by a false fault.
_FOLDS = 5
# A discriminant is far too sure of a new person. Its log odds are divided by one of these.
_TEMPERATURES = (2, 3, 5, 8, 12, 20, 32, 50)
_USUAL_TEMPERATURE = 8


def choose_verdicts(
    exercises: Exercises, names: Sequence[str], *, pca: float | None = None, seed: int = 0
) -> tuple[bool, dict[str, tuple[Verdict, ...]]]:
    """Whether the outline is used, and each exercise's verdicts."""
    brief = {name: each.with_outline(False) for name, each in exercises.items()}

    def by_regression(parts: Exercises) -> dict[str, Judge]:
        return regress(parts, pca, seed)

    if pca is None and _errors(exercises, _discriminate) < _FAVOUR * _errors(brief, by_regression):
        return True, verdicts_of(exercises, discriminants(exercises), names)
    return False, verdicts_of(brief, by_regression(brief), names)


def verdicts_of(
    exercises: Exercises, judges: Mapping[str, Judge], names: Sequence[str]
) -> dict[str, tuple[Verdict, ...]]:
    relative = discriminants(
        {name: _against_baselines(each) for name, each in exercises.items()}, 0
    )
    return {
        name: tuple(
            Verdict(names.index(technique), *plain, *_statistics(exercises[name], technique), *held)
            for technique, plain, held in zip(
                judge.techniques, _quantised(judge), _quantised(relative[name]), strict=True
            )
        )
        for name, judge in judges.items()
    }


def _against_baselines(part: Measured) -> Measured:
    """As if each person had shown some good repetitions: their first few, and then their last."""
    correct = part.techniques == CORRECT
    everyone = part.measures[correct if correct.any() else ~correct].mean(axis=0)
    copies = []
    for few in (slice(BASELINE_REPETITIONS), slice(-BASELINE_REPETITIONS, None)):
        measures = part.measures.copy()
        for subject in np.unique(part.subjects):
            own = part.subjects == subject
            good = part.measures[own & correct][few]
            measures[own] -= BASELINE_SHARE * (good.mean(axis=0) if len(good) else everyone)
        copies.append(measures)
    twice = part.take(np.tile(np.arange(len(part.measures)), 2))
    return replace(twice, measures=np.vstack(copies))


def _discriminate(exercises: Exercises) -> dict[str, Judge]:
    judges = {}
    for name, part in exercises.items():
        techniques, kind = np.unique(part.techniques, return_inverse=True)
        spread = part.measures.std(axis=0) + _LEAST_SPREAD
        centre = part.measures.mean(axis=0)
        unused = part.outlined & np.array([name.startswith(_SUPERSEDED) for name in part.names])
        rows = (part.measures - centre) / spread * ~unused
        means = np.array([rows[kind == each].mean(axis=0) for each in range(len(techniques))])
        covariance = np.cov(rows - means[kind], rowvar=False, bias=True)
        sphere = (np.trace(covariance) / len(covariance) + 0.01) * np.eye(len(covariance))
        weights = np.linalg.solve((1 - _SHRINKAGE) * covariance + _SHRINKAGE * sphere, means.T).T
        biases = -(weights * means).sum(axis=1) / 2 - weights / spread @ centre
        judges[name] = Judge(techniques, weights / spread, biases)
    return judges


def discriminants(exercises: Exercises, benefit: float = _BENEFIT_OF_DOUBT) -> dict[str, Judge]:
    """Discriminants that are as sure as they deserve to be on people left out."""
    trials = _held_out(exercises, _discriminate)

    def surprise(temperature: float) -> float:
        return -sum(
            log_softmax(scores / temperature, axis=1)[right].sum() for scores, right in trials
        )

    best = min(_TEMPERATURES, key=surprise) if trials else _USUAL_TEMPERATURE
    return {
        name: Judge(techniques, weights / best, biases / best + benefit * (techniques == CORRECT))
        for name, (techniques, weights, biases) in _discriminate(exercises).items()
    }


def _held_out(
    exercises: Exercises, fit: Fit
) -> list[tuple[NDArray[np.float64], NDArray[np.bool_]]]:
    """For each fold and exercise: the scores of the people left out, and which is right."""
    people = sorted({subject for part in exercises.values() for subject in part.subjects})
    trials = []
    for held in (people[fold::_FOLDS] for fold in range(min(_FOLDS, len(people)))):
        taught = {n: part.take(~np.isin(part.subjects, held)) for n, part in exercises.items()}
        for name, judge in fit(
            {n: p for n, p in taught.items() if len(set(p.techniques)) > 1}
        ).items():
            tried = exercises[name].take(np.isin(exercises[name].subjects, held))
            trials.append(
                (judge.scores(tried.measures), tried.techniques[:, None] == judge.techniques)
            )
    return trials


def _errors(exercises: Exercises, fit: Fit) -> int:
    trials = _held_out(exercises, fit)
    return sum(
        int((~right[np.arange(len(right)), scores.argmax(axis=1)]).sum())
        for scores, right in trials
    )


def _quantised(judge: Judge) -> list[tuple[int, tuple[int, ...]]]:
    """Scaled down if need be, so that weights fit 16 bits and any score fits 32."""
    weights, biases = judge.weights, judge.biases
    reach = (np.abs(weights).sum(axis=1) * _LARGEST_MEASURE + np.abs(biases)).max()
    scale = SCORE_ONE / max(1, np.abs(weights).max() * SCORE_ONE / 32767, reach * SCORE_ONE / 2**30)
    return [(round(b * scale), _whole(w * scale)) for b, w in zip(biases, weights, strict=True)]


def _statistics(measured: Measured, technique: str) -> tuple[tuple[int, ...], tuple[int, ...]]:
    own = measured.measures[measured.techniques == technique]
    return _whole(own.mean(axis=0)), _whole(own.std(axis=0))


def _whole(values: NDArray[np.float64]) -> tuple[int, ...]:
    return tuple(round(value) for value in values)

"""Every choice that training makes, made on the training rows alone."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinerep.model.features import Recipe, columns_of
from kinerep.model.mirroring import AXES
from kinerep.model.recognizer import Recognizer
from kinerep.model.ticks import Windows
from kinerep.training.recognition import costs
from kinerep.training.recognition.augmenting import find_mirror, training_rows
from kinerep.training.recognition.examples import Examples
from kinerep.training.recognition.fitting import SIZES, fit, thinned
from kinerep.training.recognition.pruning import Pruner
from kinerep.training.scoring.folds import inner_folds
from kinerep.training.scoring.metrics import confusion_matrix, f1_by_class
from kinerep_codegen.classifiers import MAX_FEATURES

# Boosted trees are left out so that the result does not depend on whether an extra is installed.
AUTO_KINDS = ("logistic", "forest", "network")

_TRIAL_ROWS = 6000
_PRUNING_FOLDS = 5
WORTH_A_COSTLIER_KIND = 0.015
_WORTH_LOSING_ROBUSTNESS = 0.03


@dataclass(frozen=True)
class Design:
    kind: str
    size: int
    recipe: Recipe
    augment: bool = True


class Chooser:
    """Tries designs on folds of one set of training rows, and fits the one chosen to them all.

    ``mirror`` is as `train` takes it, or None if the tracker works out the mounting.
    """

    def __init__(
        self,
        examples: Examples,
        subject: NDArray[np.int64],
        windows: Windows,
        mirror: str | None,
        seed: int,
    ) -> None:
        self.examples, self.windows, self.seed = examples, windows, seed
        self.mirror: str | None = mirror
        self._symmetric = np.ones(len(examples.labels), bool)
        self._must_augment = mirror in AXES
        if mirror and not self._must_augment:
            self.mirror, self._symmetric = find_mirror(examples)
        self._subject = subject
        self._fold = inner_folds(subject, examples.label)
        self._scored_folds = [
            int(number)
            for number in np.unique(self._fold)
            if len(np.unique(examples.label[self._fold != number])) > 1
        ]
        self._scores: dict[tuple[Design, int], float] = {}
        self._copies: dict[bool, tuple[NDArray[np.int16], NDArray[np.int64]]] = {}
        self._side: str | None = None
        self.pruner = self._pruner_of(examples)
        if self.mirror and self._symmetric.all() and len(self.pruner.every) == 1:
            sided = examples.on_one_side(self.mirror)
            pruner = self._pruner_of(sided)
            if pruner.loss(pruner.every) < self.pruner.loss(pruner.every):
                self.examples, self.pruner, self._side = sided, pruner, self.mirror

    def _rows(self, augment: bool) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
        if augment not in self._copies:
            self._copies[augment] = training_rows(
                self.examples, augment, self.mirror, self._symmetric, self.seed
            )
        return self._copies[augment]

    def _pruner_of(self, examples: Examples) -> Pruner:
        rows, label = training_rows(examples, True, self.mirror, self._symmetric, self.seed)
        fold = inner_folds(self._subject, self.examples.label, _PRUNING_FOLDS)
        return Pruner(rows, label, np.resize(fold, len(rows)), self.seed)

    def usual_recipe(self) -> Recipe:
        labels = len(self.examples.labels)

        def fits(recipe: Recipe) -> bool:
            cheap = costs.instructions(recipe, labels) <= costs.allowance(len(recipe), labels)
            return cheap and len(columns_of(recipe)) <= MAX_FEATURES

        return self.pruner.best_within(lambda recipe: costs.instructions(recipe, labels), fits)

    def scores(self, design: Design) -> Iterator[float]:
        """The macro F1 of raw windows in each fold that can be scored, as each is asked for."""
        for number in self._scored_folds:
            if (design, number) not in self._scores:
                self._scores[design, number] = self._score(design, number)
            yield self._scores[design, number]

    def _score(self, design: Design, number: int) -> float:
        rows, label = self.rows(design)
        taught = np.resize(self._fold, len(rows)) != number
        known, label = np.unique(label[taught], return_inverse=True)
        trial = thinned(rows[taught], label, _TRIAL_ROWS, self.seed)
        classifier = fit(design.kind, design.size, *trial, self.seed)
        held, truth = self._fold == number, self.examples.label
        said = classifier.scores(rows[: len(held)][held]).argmax(axis=1)
        matrix = confusion_matrix(truth[held], known[said], truth.max() + 1)
        return float(f1_by_class(matrix)[matrix.any(axis=1)].mean())

    def beats(
        self, design: Design, rival: Design, margin: float, rivals: "Chooser | None" = None
    ) -> bool:
        """By the margin, and by more than the folds disagree. One that falls behind is dropped.

        ``rivals`` is the rival's own chooser, if it has another window.
        """
        gains = []
        for own, other in zip(self.scores(design), (rivals or self).scores(rival), strict=False):
            gains.append(own - other)
            if np.mean(gains) <= margin * (len(gains) - 1) / len(self._scored_folds):
                return False
        if not gains:
            return False
        doubt = np.std(gains) / math.sqrt(max(len(gains) - 1, 1))
        return bool(np.mean(gains) > max(margin, doubt))

    def choose(self, kinds: Sequence[str], recipe: Recipe) -> Design:
        """``kinds`` run from the cheapest to the costliest."""
        best = Design("logistic", SIZES["logistic"][0], recipe)
        # Turned copies help a new wearer, unless the classes differ by little more than a turn.
        plain = replace(best, augment=False)
        if not self._must_augment and self.beats(plain, best, _WORTH_LOSING_ROBUSTNESS):
            best = plain
        if kinds[0] != "logistic":
            return replace(best, kind=kinds[0], size=SIZES[kinds[0]][0])
        rivals = [(replace(best, size=size), 0.002) for size in SIZES["logistic"][1:]]
        rivals += [
            (replace(best, kind=k, size=SIZES[k][0]), WORTH_A_COSTLIER_KIND) for k in kinds[1:]
        ]
        for rival, margin in rivals:
            if self.beats(rival, best, margin):
                best = rival
        return best

    def rows(self, design: Design) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
        """What the design is fitted to: its features of every copy, and their labels."""
        rows, label = self._rows(design.augment)
        return rows[:, columns_of(design.recipe)], label

    def fit(self, design: Design, smoothing_s: float) -> Recognizer:
        """``smoothing_s`` is the time constant of the running average."""
        classifier = fit(design.kind, design.size, *self.rows(design), self.seed)
        smoothing = round(256 * -math.expm1(-self.windows.hop_s / smoothing_s))
        return Recognizer(
            self.windows, design.recipe, classifier, smoothing, self._side, filtered=True
        )

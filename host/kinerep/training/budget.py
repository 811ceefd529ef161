"""Finds the best model that fits a budget of flash and RAM.

A line is one window, kind and size of classifier, with its features shrinking step by step.
Estimates say where each line first fits, inner folds rank those, and a build has the last word.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinerep.errors import KinerepError
from kinerep.model.features import Recipe, columns_of
from kinerep.model.model import Model
from kinerep.model.recognizer import memory_words
from kinerep.training.options import Options
from kinerep.training.recognition import costs
from kinerep.training.recognition.choosing import WORTH_A_COSTLIER_KIND, Chooser, Design
from kinerep.training.recognition.fitting import SIZES
from kinerep.training.sizing import Size, size_of

_SLACK_BYTES = 96  # An estimate this far over the budget is still worth a build.
_WORTH_A_SHORTER_WINDOW = 0.005
_FRONTIER_STEPS = 5


@dataclass(frozen=True)
class _Candidate:
    chooser: Chooser
    design: Design

    @property
    def score(self) -> float:
        return float(np.mean([*self.chooser.scores(self.design)] or [0.0]))


class Search:
    """``choosers`` run from the longest window to the shortest. ``usual`` is what the first would
    choose with no budget, and ``make`` fits a whole model, counter included."""

    def __init__(
        self,
        choosers: Sequence[Chooser],
        usual: Design,
        options: Options,
        make: Callable[[Chooser, Design], Model],
        ticks: NDArray[np.int16],
    ) -> None:
        self._choosers, self._usual, self._options = choosers, usual, options
        self._make, self._ticks = make, ticks
        self._built: dict[_Candidate, tuple[Model, Size]] = {}
        labels, points = len(choosers[0].examples.labels), choosers[0].windows.points
        self._recipes: list[Recipe] = [usual.recipe]
        if not options.families:
            self._recipes = list(
                choosers[0].pruner.shrinking(
                    lambda recipe: costs.size(recipe, labels, points), usual.recipe
                )
            )
        kind = options.kinds[0]
        least = min(SIZES[kind])
        if kind == "logistic":  # Its size is how free its weights are, which costs nothing.
            least = usual.size if usual.kind == kind else SIZES[kind][0]
        self._smallest = _Candidate(
            choosers[-1], replace(usual, kind=kind, size=least, recipe=self._recipes[-1])
        )
        self._chosen = self._smallest

    def best(self) -> tuple[Chooser, Design, Model]:
        if not self._fits(self._build(self._smallest)[1]):
            raise KinerepError(self._refusal())
        lines = list(self._lines())
        while lines:
            line = lines[0]
            for rival in lines[1:]:
                line = rival if self._beats(rival[0], line[0]) else line
            if self._fits(self._build(line[0])[1]):
                self._chosen = line[0]
                break
            del line[0]
            lines = [line for line in lines if line]
        return self._chosen.chooser, self._chosen.design, self._build(self._chosen)[0]

    def frontier(self) -> list[dict[str, Any]]:
        """After `best`: built models, smallest first, that no smaller one outscores."""
        steps = np.linspace(0, len(self._recipes) - 1, _FRONTIER_STEPS).round().astype(int)
        self._build(_Candidate(self._choosers[0], self._usual))
        for step in steps:
            design = replace(self._chosen.design, recipe=self._recipes[step])
            self._build(_Candidate(self._chosen.chooser, design))
        return [
            {
                "kind": model.kind,
                "window_s": model.window_s,
                "features": len(model.features),
                "flash_bytes": size.flash,
                "ram_bytes": size.ram,
                "tuning_f1": round(candidate.score, 4),
                "fits": self._fits(size),
                "chosen": candidate == self._chosen,
            }
            for candidate, (model, size) in sorted(self._built.items(), key=lambda i: i[1][1].flash)
            if candidate == self._chosen
            or not any(
                other.score > candidate.score and its.flash <= size.flash and its.ram <= size.ram
                for other, (_, its) in self._built.items()
            )
        ]

    def _lines(self) -> Iterator[list[_Candidate]]:
        """The part of each line that may fit. A shorter window is tried only if it lets more in."""
        for kind in self._options.kinds:
            sizes = [self._smallest.design.size] if kind == "logistic" else SIZES[kind]
            most = 0
            for chooser in self._choosers:
                lines = [self._line(chooser, kind, size) for size in sizes]
                # Of the sizes: the largest that fits at all, and the largest with most features.
                fitting = [line for line in lines if line]
                if fitting and len(fullest := max(fitting, key=len)) > most:
                    most = len(fullest)
                    yield fullest
                    if fitting[0] is not fullest:
                        yield fitting[0]

    def _line(self, chooser: Chooser, kind: str, size: int) -> list[_Candidate]:
        designs = (replace(self._usual, kind=kind, size=size, recipe=r) for r in self._recipes)
        line = [_Candidate(chooser, design) for design in designs]
        built, guessed = self._build(self._smallest)[1], self._guess(self._smallest)
        return [
            candidate
            for candidate in line
            for guess in [self._guess(candidate)]
            if self._fits(
                Size(
                    built.flash + guess.flash - guessed.flash - _SLACK_BYTES,
                    built.ram + guess.ram - guessed.ram,
                )
            )
        ]

    def _guess(self, candidate: _Candidate) -> Size:
        """Of the parts that differ from one candidate to another."""
        design, labels = candidate.design, len(candidate.chooser.examples.labels)
        features = len(columns_of(design.recipe))
        return Size(
            costs.features_flash(design.recipe)
            + costs.classifier_flash(design.kind, design.size, features, labels),
            4 * memory_words(candidate.chooser.windows, design.recipe, labels),
        )

    def _beats(self, candidate: _Candidate, rival: _Candidate) -> bool:
        same_kind = candidate.design.kind == rival.design.kind
        margin = _WORTH_A_SHORTER_WINDOW if same_kind else WORTH_A_COSTLIER_KIND
        return candidate.chooser.beats(candidate.design, rival.design, margin, rival.chooser)

    def _build(self, candidate: _Candidate) -> tuple[Model, Size]:
        """In its usual form if that fits, and otherwise as a table, which is the smaller."""
        if candidate not in self._built:
            model = self._make(candidate.chooser, candidate.design)
            table = replace(model, settings={**model.settings, "form": "table"})
            built = table, size_of(table, self._ticks, self._options.input_rate)
            if model.form == "code" and candidate != self._smallest and self._fits(built[1]):
                size = size_of(model, self._ticks, self._options.input_rate)
                built = (model, size) if self._fits(size) else built
            self._built[candidate] = built
        return self._built[candidate]

    def _fits(self, size: Size) -> bool:
        flash, ram = self._options.flash, self._options.ram
        return (flash is None or size.flash <= flash) and (ram is None or size.ram <= ram)

    def _refusal(self) -> str:
        size = self._build(self._smallest)[1]
        hint = ", or leave out counting with --no-count" if self._options.count else ""
        return (
            f"No model fits that budget. The smallest takes {size.flash:,} bytes of flash and "
            f"{size.ram:,} of RAM on a Cortex-M0. Give at least --flash {size.flash} "
            f"--ram {size.ram}{hint}."
        )

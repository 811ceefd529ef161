"""How many sets are marked unfamiliar, when each fold also leaves a fifth of the exercises out.

python -m bench.unfamiliar WORKOUTS
"""

from dataclasses import replace

import kinerep
from bench.held_out import folds, groups_of, parser_for
from kinerep.cli.output import print_table
from kinerep.data.datasets.dataset import IGNORE
from kinerep.data.datasets.sets import labelled_sets
from kinerep.training.scoring.workouts import match

PARTS = 5


def without_some(dataset: kinerep.Dataset, fold: int) -> kinerep.Dataset:
    left_out = dataset.exercises[fold % PARTS :: PARTS]

    def hidden(span: kinerep.Span) -> kinerep.Span:
        return replace(span, exercise=IGNORE, reps=None) if span.exercise in left_out else span

    entries = (replace(e, spans=tuple(map(hidden, e.spans))) for e in dataset.entries)
    return replace(dataset, entries=tuple(entries))


def main() -> None:
    options = parser_for(__doc__, "workouts").parse_args()
    dataset = kinerep.load_dataset(options.workouts)
    outcomes = []  # The person, whether the exercise is known, and None if no set was found.
    for model, held in folds(dataset, options.keep, without_some):
        for entry in held.entries:
            true, found = labelled_sets(entry), kinerep.run(model, entry.recording).sets
            marks = {own: not found[index].familiar for own, index in match(true, found).items()}
            outcomes += [
                (entry.subject, each.exercise in model.labels, marks.get(own))
                for own, each in enumerate(true)
            ]
    rows = []
    for kind, known in (("known", True), ("left out", False)):
        for title, people in groups_of(dataset.subjects).items():
            own = [mark for who, was, mark in outcomes if was == known and who in people]
            counts = [own.count(outcome) for outcome in (None, True, False)]
            marked = counts[1] / (counts[1] + counts[2])
            rows.append([f"{kind}, {title}", len(own), *counts, f"{marked:.3f}"])
    print_table(["", "sets", "not found", "unfamiliar", "familiar", "marked, of found"], rows)


if __name__ == "__main__":
    main()

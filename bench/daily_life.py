"""Sets that are invented in daily life, by models that were trained on workouts alone.

    python -m bench.daily_life WORKOUTS EXERCISE DAILY [DAILY ...]

Each DAILY has one activity to a file. If it has several sensors, those with "arm" in their name
stand in for the wrist. Repetitions are also counted with EXERCISE prescribed.
"""

import numpy as np
from scipy.spatial.transform import Rotation

import kinerep
from bench.held_out import Fold, folds, groups_of, parser_for
from kinerep.cli.output import print_table
from kinerep.data.datasets.sets import labelled_sets
from kinerep.training.scoring.workouts import match

STILL_HOURS = 20
STILL_NOISE_G = 0.01


def print_still(models: list[kinerep.Model]) -> None:
    rng, found = np.random.default_rng(0), 0
    for hour, down in enumerate(Rotation.random(STILL_HOURS, 0).apply([0, 0, 1])):
        samples = rng.normal(down, STILL_NOISE_G, (25 * 3600, 1, 3)).astype(np.float32)
        still = kinerep.Recording("still", 25.0, models[0].sensors, samples)
        found += len(kinerep.run(models[hour % len(models)], still).sets)
    print(f"Lying still for an hour in each of {STILL_HOURS} positions: {found} sets.")


def tally(models: list[kinerep.Model], entry: kinerep.Entry, exercise: str) -> np.ndarray:
    """Hours, sets, familiar sets and prescribed repetitions, summed over the models."""
    own, total = entry.recording, np.zeros(4)
    for index, name in enumerate(own.sensors):
        if len(own.sensors) == 1 or "arm" in name:
            samples = own.acceleration[:, [index]]
            worn = kinerep.Recording(entry.file, own.rate_hz, models[0].sensors, samples)
            for model in models:
                sets = kinerep.run(model, worn).sets
                reps = sum(each.count for each in kinerep.run(model, worn, exercise=exercise).sets)
                total += own.duration_s / 3600, len(sets), sum(s.familiar for s in sets), reps
    return total


def print_invented(models: list[kinerep.Model], daily: kinerep.Dataset, exercise: str) -> None:
    tallies = np.array([tally(models, entry, exercise) for entry in daily.entries])
    activity = np.array([entry.spans[0].exercise for entry in daily.entries])
    subject = np.array([entry.subject for entry in daily.entries])
    groups, rows = groups_of(daily.subjects), []
    for name in (*daily.exercises, "all"):
        chosen = (activity == name) | (name == "all")
        sums = [tallies[chosen & np.isin(subject, people)].sum(0) for people in groups.values()]
        hours, _, familiar, reps = sums[-1]
        rates = [*(each[1] / each[0] for each in sums), familiar / hours, reps / hours]
        rows.append([name, round(60 * hours / len(models)), *(f"{rate:.1f}" for rate in rates)])
    print()
    print_table(["sets an hour", "minutes", *groups, "familiar", f"{exercise} repetitions"], rows)


def print_real(trained: list[Fold], exercise: str) -> None:
    """The prescribed exercise itself must still be counted."""
    errors = []
    for model, held in trained:
        for entry in held.entries:
            true = [each for each in labelled_sets(entry) if each.exercise == exercise]
            found = kinerep.run(model, entry.recording, exercise=exercise).sets
            counts = {own: found[index].count for own, index in match(true, found).items()}
            errors += [abs(counts.get(i, 0) - each.reps) for i, each in enumerate(true)]
    exact, close = (np.mean(np.array(errors) <= most) for most in (0, 1))
    print(f"Of {len(errors)} real sets, prescribed: {exact:.3f} exact, {close:.3f} within one.")


def main() -> None:
    parser = parser_for(__doc__, "workouts", "exercise")
    parser.add_argument("daily", nargs="+")
    options = parser.parse_args()
    trained = list(folds(kinerep.load_dataset(options.workouts), options.keep))
    models = [model for model, _ in trained]
    print_still(models)
    print_real(trained, options.exercise)
    for path in options.daily:
        print_invented(models, kinerep.load_dataset(path), options.exercise)


if __name__ == "__main__":
    main()

"""Counting and technique with the exercise given, for new people and from personal models.

    python -m bench.technique DATASET SENSOR

Each recording of DATASET has sets of one exercise, and a gyroscope to check the range against.
"""

import argparse
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

import kinerep
from bench.held_out import Trial, folds, print_delays
from kinerep.cli.output import print_table
from kinerep.cli.workout import print_workout_scores
from kinerep.data.datasets.sets import labelled_sets
from kinerep.training.scoring.workouts import score_workouts


def prescribed(trials: list[Trial]) -> list[tuple[kinerep.Entry, kinerep.Result]]:
    return [
        (e, kinerep.run(model, e.recording, exercise=e.spans[0].exercise)) for model, e in trials
    ]


def joined(entry: kinerep.Entry, order: list[int]) -> kinerep.Entry:
    """The recording cut in the middle of each rest, with the sets of ``order`` end to end."""
    recording, rate = entry.recording, entry.recording.rate_hz
    rests = (round((a.end + b.start) / 2 * rate) for a, b in pairwise(entry.spans))
    cuts = [0, *rests, len(recording.acceleration)]
    pieces, spans = [], []
    for index in order:
        span, moved = entry.spans[index], (sum(map(len, pieces)) - cuts[index]) / rate
        spans.append(replace(span, start=span.start + moved, end=span.end + moved))
        pieces.append(recording.acceleration[cuts[index] : cuts[index + 1]])
    made = kinerep.Recording(entry.file, rate, recording.sensors, np.concatenate(pieces))
    return replace(entry, recording=made, spans=tuple(spans))


def print_orders(trials: list[Trial]) -> None:
    """A verdict draws on the wearer's earlier repetitions, so the order of the sets matters."""
    numbered = [(model, entry, list(range(len(entry.spans)))) for model, entry in trials]
    orders = {
        "as recorded": trials,
        "each set alone": [(m, joined(e, [i])) for m, e, sets in numbered for i in sets],
        "sets reversed": [(m, joined(e, sets[::-1])) for m, e, sets in numbered],
    }
    shown = ("binary_accuracy", "accuracy", "sensitivity", "specificity")
    rows = []
    for title, order in orders.items():
        scores = score_workouts(prescribed(order))["technique"]
        rows.append([title, scores["repetitions"], *(f"{scores[name]:.3f}" for name in shown)])
    print()
    print_table(["", "repetitions", *shown], rows)


def turn_deg(rates_deg: np.ndarray, rate_hz: float) -> float:
    """The furthest turn from the start. A repetition comes back, so its mean rate is drift."""
    turned, furthest = Rotation.identity(), 0.0
    for step in Rotation.from_rotvec((rates_deg - rates_deg.mean(axis=0)) / rate_hz, degrees=True):
        turned *= step
        furthest = max(furthest, turned.magnitude())
    return float(np.degrees(furthest))


def print_range(workouts: list[tuple[kinerep.Entry, kinerep.Result]], sensor: str) -> None:
    errors: dict[str, list[float]] = {}
    for entry, result in workouts:
        recording, rate = entry.recording, entry.recording.rate_hz
        gyroscope = recording.gyroscope[:, recording.sensors.index(sensor)].astype(float)
        for rep in (rep for each in result.sets for rep in each.reps):
            true = turn_deg(gyroscope[round(rep.start * rate) : round(rep.end * rate)], rate)
            for each in labelled_sets(entry):
                if technique := each.technique_at(rep.start, rep.end):
                    errors.setdefault(technique, []).append(abs(rep.range_deg - true))
    print()
    print_table(
        ["range less the gyroscope's, degrees", "median", "nine in ten within"],
        [[name, *np.quantile(each, (0.5, 0.9)).round(1)] for name, each in errors.items()],
    )


def print_personal(trained: list[tuple[kinerep.Model, kinerep.Dataset]]) -> None:
    """Half of each set teaches and the other half is scored, both ways round."""
    shown = [(when, k) for k in ("technique_accuracy", "counted") for when in ("before", "after")]
    rows = {}
    for model, held in trained:
        for subject in held.subjects:
            figures = kinerep.personalize(model, held, subjects=subject).evaluation["personal"]
            rows[subject] = [figures[when][name] for when, name in shown]
    rows["mean"] = np.mean(list(rows.values()), axis=0)
    print()
    print_table(
        ["personal model", *(f"{name} {when}" for when, name in shown)],
        [[name, *(f"{value:.3f}" for value in row)] for name, row in rows.items()],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset")
    parser.add_argument("sensor")
    parser.add_argument("--pca", type=int)
    options = parser.parse_args()
    dataset = kinerep.load_dataset(options.dataset)
    trained = list(folds(dataset, sensors=options.sensor, pca=options.pca))
    trials = [(model, entry) for model, held in trained for entry in held.entries]
    workouts = prescribed(trials)
    print_workout_scores(score_workouts(workouts))
    print_delays(trials, prescribed=True)
    print_orders(trials)
    print_range(workouts, options.sensor)
    print_personal(trained)


if __name__ == "__main__":
    main()

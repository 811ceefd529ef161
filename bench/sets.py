"""Sets and counts on people kept out of training, false sets, delay, and the cost on a micro:bit.

    python -m bench.sets WORKOUTS DAILY

WORKOUTS has whole workouts from one wrist sensor. DAILY has everyday activities, one to a file;
each of its sensors with "arm" in its name stands in for the wrist.
"""

import argparse
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

import kinerep
from bench.held_out import Trial, folds, print_delays
from kinerep.cli.output import print_table
from kinerep.cli.workout import print_workout_scores
from kinerep.devices.target import open_device
from kinerep.training.scoring.workouts import score_workouts

STILL_HOURS = 20
STILL_NOISE_G = 0.01
EVERYDAY = (
    *("walking", "treadmill_flat", "treadmill_incline", "running", "stairs_up", "stairs_down"),
    *("sitting", "standing", "lying_back", "lying_right"),
)


def print_sets(trials: list[Trial], subjects: tuple[str, ...]) -> None:
    workouts = [(entry, kinerep.run(model, entry.recording)) for model, entry in trials]
    print_workout_scores(score_workouts(workouts))
    groups = {"1st, 3rd, ...": subjects[::2], "2nd, 4th, ...": subjects[1::2], "all": subjects}
    shown = {
        "sets": ("precision", "recall", "named_right"),
        "counting": ("within_one", "unusual_within_one", "exact", "always_usual_within_one"),
    }
    rows = []
    for title, group in groups.items():
        scores = score_workouts([pair for pair in workouts if pair[0].subject in group])
        rows.append([title, *(f"{scores[part][k]:.3f}" for part in shown for k in shown[part])])
    print()
    print_table(["people", *shown["sets"], *shown["counting"]], rows)


def print_false_sets(models: list[kinerep.Model], daily: kinerep.Dataset) -> None:
    rng, sensors = np.random.default_rng(0), models[0].sensors
    found = 0
    for hour, down in enumerate(Rotation.random(STILL_HOURS, 0).apply([0, 0, 1])):
        samples = rng.normal(down, STILL_NOISE_G, (25 * 3600, 1, 3)).astype(np.float32)
        still = kinerep.Recording("still", 25.0, sensors, samples)
        found += len(kinerep.run(models[hour % len(models)], still).sets)
    print(f"\nLying still for an hour in each of {STILL_HOURS} positions: {found} sets.\n")

    def rate(activity: str, people: tuple[str, ...]) -> str:
        worn = [
            kinerep.Recording(e.file, r.rate_hz, sensors, r.acceleration[:, [index]])
            for e in daily.select(people).entries
            if e.spans[0].exercise == activity
            for r in [e.recording]
            for index, name in enumerate(r.sensors)
            if "arm" in name
        ]
        sets = np.mean([sum(len(kinerep.run(model, r).sets) for r in worn) for model in models])
        minutes = sum(r.duration_s for r in worn) / 60
        return f"{sets:.1f} in {minutes:.0f} min ({60 * sets / minutes:.1f} an hour)"

    groups = (daily.subjects[::2], daily.subjects[1::2], daily.subjects)
    print_table(
        ["false sets, mean of the models", "1st, 3rd, ...", "2nd, 4th, ...", "all"],
        [[name, *(rate(name, group) for group in groups)] for name in EVERYDAY],
    )


def print_cost(model: kinerep.Model, held: kinerep.Dataset) -> None:
    """On the first workout of each person whom the model has not seen."""
    recordings = [held.select(subject).entries[0].recording for subject in held.subjects]
    rows = []
    for title, built in (("recognition alone", replace(model, counter=None)), ("whole", model)):
        costs = [kinerep.profile(built, recording, "microbit") for recording in recordings]
        rates, seconds = (
            [cost[k] for cost in costs] for k in ("instructions_per_second", "seconds")
        )
        peaks = ("worst_sample_instructions", "flash_bytes", "ram_bytes")
        mean = round(np.average(rates, weights=seconds))
        rows.append([title, mean, max(rates), *(max(cost[k] for cost in costs) for k in peaks)])
    print(f"\n{model.kind}, {model.form} form, {len(recordings)} workouts:")
    print_table(["", "instructions/s", "busiest workout", "worst sample", "flash", "RAM"], rows)
    with open_device(model, board="microbit") as device:
        print(kinerep.parity(model, recordings[0], device))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workouts")
    parser.add_argument("daily")
    options = parser.parse_args()
    dataset = kinerep.load_dataset(options.workouts)
    trained = list(folds(dataset))
    trials = [(model, entry) for model, held in trained for entry in held.entries]
    print_sets(trials, dataset.subjects)
    print_delays(trials)
    print_false_sets([model for model, _ in trained], kinerep.load_dataset(options.daily))
    print_cost(*trained[0])


if __name__ == "__main__":
    main()

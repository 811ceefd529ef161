"""Draws the README's picture: sets from the sample data, joined with pauses, and what is found in
them by a model that never saw the wearer.

    python scripts/make_workout_picture.py docs/images/workout.png
"""

import sys
import tempfile
from dataclasses import replace

import numpy as np

import kinerep
from kinerep.data.datasets.sample import write_sample
from kinerep.reports.workout_plot import plot_workout

WEARER, SETS, PAUSE_S = "p08", 3, 12


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        dataset = kinerep.load_dataset(write_sample(f"{folder}/data"))
    model = kinerep.train(dataset.select(set(dataset.subjects) - {WEARER}), validate=False)
    by_exercise = {e.spans[0].exercise: e.recording for e in dataset.select(WEARER).entries}
    chosen = list(by_exercise.values())[-SETS:]
    pause = [(round(PAUSE_S / 2 * chosen[0].rate_hz),) * 2, (0, 0), (0, 0)]
    samples = np.vstack([np.pad(each.acceleration, pause, "edge") for each in chosen])
    workout = replace(chosen[0], name="workout", acceleration=samples, gyroscope=None)
    plot_workout(workout, kinerep.run(model, workout), sys.argv[1])


if __name__ == "__main__":
    main()

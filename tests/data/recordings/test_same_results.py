"""However one workout was saved, `run` finds the same sets and counts in it."""

import numpy as np
import pytest

import kinerep
from support.loggers import G, save
from support.workouts import perform, workouts

SETS = [("curl", 7), ("squat", 9), ("raise", 5)]
FINE_HZ = 400


@pytest.fixture(scope="module")
def model():
    taught = workouts([("curl", 8), ("squat", 8), ("raise", 8)])
    return kinerep.train(taught, model="logistic", validate=False)


@pytest.fixture(scope="module")
def workout():
    return perform(SETS, seed=9, rate_hz=FINE_HZ)


def sampled(workout, rate_hz):
    """Rows of time, x, y and z."""
    times = np.arange(0, workout.recording.duration_s - 0.1, 1 / rate_hz)
    values = workout.recording.acceleration[np.rint(times * FINE_HZ).astype(int), 0]
    return np.column_stack([times, values])


def run(model, rows, folder):
    text = "time,x,y,z\n" + "".join("{:.4f},{:.4f},{:.4f},{:.4f}\n".format(*row) for row in rows)
    return kinerep.run(model, save(folder / "workout.csv", text))


def assert_is_workout(result, model, workout):
    assert [(found.exercise, found.count) for found in result.sets] == SETS
    for found, span in zip(result.sets, kinerep.run(model, workout.recording).sets, strict=True):
        assert (found.start, found.end) == pytest.approx((span.start, span.end), abs=1)


@pytest.mark.parametrize("rate_hz", [12.5, 51.2, 100])
@pytest.mark.parametrize("per_g", [1, 1000, G], ids=["g", "mg", "m/s2"])
def test_unit_and_rate_change_no_set_or_count(model, workout, rate_hz, per_g, tmp_path):
    rows = sampled(workout, rate_hz) * [1, per_g, per_g, per_g]
    assert_is_workout(run(model, rows, tmp_path), model, workout)


def test_three_samples_to_a_timestamp_change_no_set_or_count(model, workout, tmp_path):
    rows = sampled(workout, 50)
    rows[:, 0] = np.arange(len(rows)) // 3 * 0.06
    assert_is_workout(run(model, rows, tmp_path), model, workout)


def test_no_window_crosses_a_gap(model, workout, tmp_path):
    rows = sampled(workout, 50)
    gap_s = workout.spans[0].end + 3
    rows[rows[:, 0] > gap_s, 0] += 100
    result = run(model, rows, tmp_path)
    assert [(found.exercise, found.count) for found in result.sets] == SETS
    assert all(w.end <= gap_s + 0.05 or w.start >= gap_s + 99.95 for w in result.windows)
    assert result.sets[1].start == pytest.approx(workout.spans[1].start + 100, abs=3)

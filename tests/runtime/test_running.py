from dataclasses import replace

import numpy as np
import pytest

import kinerep
from support.models import small_model
from support.signals import workout


def inside(result, span):
    """Smoothing takes a few windows to turn."""
    return {w.label for w in result.windows if span.start + 3 <= w.start and w.end <= span.end}


@pytest.mark.parametrize("rate", [12.5, 25, 51.2, 104])
def test_a_new_person_is_recognised_at_the_right_times_at_any_rate(rate):
    recording, spans = workout(9, rate=rate)
    result = kinerep.run(small_model(), recording)
    assert [inside(result, span) for span in spans] == [{span.exercise} for span in spans]
    assert [(w.start, w.end) for w in result.windows[:2]] == [(0, 4), (1, 5)]
    assert 0 <= recording.duration_s - result.windows[-1].end < 1.2


def test_no_window_spans_a_long_gap_and_times_after_it_are_kept():
    recording, spans = workout(9)
    result = kinerep.run(small_model(), replace(recording, gaps=((25 * 27, 25 * 33 + 5),)))
    assert not [w for w in result.windows if w.end > 27 and w.start < 33.2]
    assert min(w.start for w in result.windows if w.start > 27) == 33.2
    assert inside(result, spans[-1]) == {spans[-1].exercise}


def test_sensors_are_matched_by_name_and_a_missing_one_is_named():
    model, (recording, _) = small_model(sensors=2), workout(9, sensors=2)
    worn = recording.acceleration * np.array([[1], [0.9]], np.float32)
    straight = replace(recording, acceleration=worn)
    swapped = replace(recording, sensors=recording.sensors[::-1], acceleration=worn[:, ::-1])
    assert kinerep.run(model, swapped) == kinerep.run(model, straight)
    with pytest.raises(kinerep.KinerepError, match="s1"):
        kinerep.run(model, replace(recording, sensors=("s0", "ankle")))


def test_too_short_a_recording_gives_a_warning_and_no_window(caplog):
    recording, _ = workout()
    result = kinerep.run(small_model(), replace(recording, acceleration=recording.acceleration[:9]))
    assert result.to_json() == {"windows": [], "sets": []}
    assert "too short for one window of 4 s" in caplog.text


def test_a_prescribed_exercise_must_be_one_that_the_model_counts():
    recording, _ = workout(9, ["curl"])
    with pytest.raises(kinerep.KinerepError, match="does not track sets"):
        kinerep.run(small_model(), recording, exercise="curl")
    with pytest.raises(kinerep.KinerepError, match="Choose from curl, raise, twist"):
        kinerep.run(small_model(count=True), recording, exercise="other")
    (done,) = kinerep.run(small_model(count=True), recording, exercise=" Curl").sets
    assert (done.exercise, done.count, len(done.reps)) == ("curl", 8, 8)

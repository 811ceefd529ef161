"""The health check finds each planted fault, and nothing in a sound dataset."""

from dataclasses import replace

import numpy as np
import pytest

from kinerep.data.datasets.dataset import Dataset, Entry, Span
from kinerep.data.datasets.health import check_dataset
from kinerep.data.recording import Recording
from support.loggers import movement

SPANS = (Span(0, 24, "squat"), Span(30, 42, "lunge"), Span(42, 48, "?"))


def entry(number, rate=25.0, start=0.0):
    times = np.arange(start, 60, 1 / rate) * (1 + 0.07 * number)
    noise = np.random.default_rng(number).normal(0, 0.004, (len(times), 3))
    values = (movement(times) + noise).astype(np.float32)[:, None]
    return Entry(f"{number}.csv", f"p{number}", Recording("", rate, ("sensor",), values), SPANS)


def changed(original, change):
    values = change(original.recording.acceleration).astype(np.float32)
    return replace(original, recording=replace(original.recording, acceleration=values))


def check(*more):
    return check_dataset(Dataset((entry(1), entry(2), entry(3), *more)))


def kinds(health):
    return [finding.kind for finding in health.findings]


def test_a_sound_dataset_has_minutes_and_no_warnings():
    gappy = entry(4)
    health = check(replace(gappy, recording=replace(gappy.recording, gaps=((0, 150),))))
    assert health.warnings == []
    minutes = health.to_json()["minutes"]
    assert {name: each["p1"] for name, each in minutes.items()} == {
        "lunge": 0.2,
        "squat": 0.4,
        "other": 0.3,
    }
    assert minutes["squat"]["p4"] == 0.3


@pytest.mark.parametrize(
    "copy",
    [
        entry(2),
        changed(entry(2), lambda a: a[77:1300]),
        changed(entry(2), lambda a: np.round(a * 9.81, 2) / 9.80665),
        entry(2, rate=100.0, start=1.3),
    ],
    ids=["exact", "trimmed", "other unit", "other rate"],
)
def test_a_recording_filed_under_two_subjects_is_found(copy):
    health = check(replace(copy, file="copy.csv", subject="p9"))
    assert health.duplicates == (("2.csv", "copy.csv"),)
    assert all(word in health.training_warnings[0] for word in ("p2", "p9", "inflates"))


def test_like_movements_with_their_own_noise_are_not_duplicates():
    noise = np.random.default_rng(9).normal(0, 0.004, (1500, 1, 3))
    assert check(replace(changed(entry(2), lambda a: a + noise), subject="p9")).duplicates == ()


def test_clipping_is_found_and_a_high_peak_is_not():
    assert kinds(check(changed(entry(4), lambda a: a * 2.6))) == []
    health = check(changed(entry(4), lambda a: np.clip(a * 2.6, -2, 2)))
    assert kinds(health) == ["clipping"]
    assert "4.csv" in health.training_warnings[0] and "at 2 g" in health.training_warnings[0]


def test_a_sensor_worn_upside_down_is_found():
    health = check(changed(entry(4), lambda a: a * [-1, 1, -1]))
    assert kinds(health) == ["mounting"]
    assert "p4" in health.warnings[0]


@pytest.mark.parametrize(
    ("span", "expected"),
    [
        (Span(50, 55, "plank"), ["one_subject"]),
        (Span(20, 28, "lunge"), ["overlap"]),
        (Span(24, 30, "squat"), []),
        (Span(5, 9, "?"), []),
        (Span(50, 55, "squats"), ["one_subject", "similar_names"]),
    ],
)
def test_faults_in_the_labels_are_found(span, expected):
    assert kinds(check(replace(entry(4), spans=(*SPANS, span)))) == expected


def test_warnings_from_reading_are_listed_but_not_repeated_by_training():
    noted = entry(4)
    health = check(replace(noted, recording=replace(noted.recording, warnings=("4.csv: 1 gap",))))
    assert (health.warnings, health.training_warnings) == (["4.csv: 1 gap"], [])


@pytest.mark.parametrize(("later_s", "expected"), [(0.4, ["worn_together"]), (90, [])])
def test_two_sensors_filed_as_two_recordings_are_found(later_s, expected):
    def dated(number, start_time):
        one = entry(number)
        return replace(one, subject="p4", recording=replace(one.recording, start_time=start_time))

    assert kinds(check(dated(4, 1.7e9), dated(5, 1.7e9 + later_s))) == expected

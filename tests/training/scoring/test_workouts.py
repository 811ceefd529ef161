import numpy as np
import pytest

from kinerep import Entry, Recording, Span
from kinerep.runtime.running import ExerciseSet, Repetition, Result
from kinerep.training.scoring.workouts import score_workouts

HOUR = Recording("hour", 1.0, ("sensor",), np.zeros((3600, 1, 3), np.float32))


def found(start, end, count=10, exercise="curl", verdicts=None):
    edges, verdicts = np.linspace(start, end, count + 1), verdicts or [None] * count
    reps = [Repetition(*edges[i : i + 2], 0, verdict) for i, verdict in enumerate(verdicts)]
    return ExerciseSet(exercise, start, end, count, reps)


def score(spans, sets):
    return score_workouts([(Entry("hour", "ann", HOUR, tuple(spans)), Result(sets=sets))])


@pytest.mark.parametrize(("start", "matched"), [(25, 1), (25.1, 0)])
def test_sets_match_when_they_share_half_of_the_shorter(start, matched):
    sets = score([Span(0, 30, "curl", 10)], [found(start, start + 10)])["sets"]
    assert (sets["found"], sets["invented"]) == (matched, 1 - matched)


def test_a_split_set_matches_once_and_a_merged_one_too():
    spans = [Span(0, 30, "curl", 10), Span(100, 120, "curl", 10), Span(125, 145, "curl", 10)]
    sets = score(spans, [found(0, 18), found(20, 30), found(100, 145, exercise="squat")])["sets"]
    assert (sets["precision"], sets["recall"], sets["named_right"]) == (2 / 3, 2 / 3, 0.5)
    assert sets["invented_per_hour"] == 1


def test_a_set_in_an_ignored_span_is_not_invented():
    assert score([Span(0, 30, "?")], [found(5, 25)])["sets"]["invented"] == 0


def test_counting_errors_stand_beside_always_saying_the_usual_count():
    true, said = (10, 10, 10, 6, 14), (10, 11, 7, 6, 16)
    spans = [Span(100 * i, 100 * i + 30, "curl", reps) for i, reps in enumerate(true)]
    sets = [found(100 * i, 100 * i + 30, count) for i, count in enumerate(said)]
    assert score(spans, sets)["counting"] == {
        "sets": 5,
        "exact": 0.4,
        "within_one": 0.6,
        "mean_absolute_error": 1.2,
        "over_segmentation": 0.06,
        "under_segmentation": 0.06,
        "usual_count": 10,
        "always_usual_exact": 0.6,
        "always_usual_within_one": 0.6,
        "unusual_within_one": 0.5,
    }


def test_the_wrong_fault_is_still_a_fault_caught():
    spans = [Span(0, 10, "curl", 4, "correct"), Span(50, 60, "curl", 4, "fast")]
    sets = [
        found(0, 10, 4, verdicts=["correct", "correct", "correct", "fast"]),
        found(50, 60, 4, verdicts=["fast", "short", "correct", "correct"]),
    ]
    technique = score(spans, sets)["technique"]
    names = ("accuracy", "binary_accuracy", "sensitivity", "specificity")
    assert [technique[name] for name in names] == [4 / 8, 5 / 8, 2 / 4, 3 / 4]

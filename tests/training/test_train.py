"""`train` and `evaluate` through the Python API."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn import metrics

import kinerep
from kinerep import Dataset, Entry, KinerepError, Span
from support.models import small_model
from support.signals import EXERCISES, small_dataset, workout

QUICK = {"model": "logistic", "count": False}


def relabelled(dataset, name_for):
    """``name_for`` takes a person's number and an exercise."""
    entries = (
        replace(e, spans=tuple(replace(s, exercise=name_for(i, s.exercise)) for s in e.spans))
        for i, e in enumerate(dataset.entries)
    )
    return Dataset(tuple(entries))


def person(number, subject=None, **options):
    return Entry(f"{number}.csv", subject or f"p{number}", *workout(number, **options))


@pytest.mark.parametrize("kind", ["logistic", "network", "tree", "forest", "boosted"])
def test_each_kind_recognises_new_people(kind):
    if kind == "boosted":
        pytest.importorskip("xgboost")
    model = small_model(kind)
    assert model.kind == kind
    assert kinerep.evaluate(model, Dataset((person(8), person(9))))["accuracy"] > 0.9


@pytest.mark.parametrize("kind", ["logistic", "network", "forest"])
def test_the_same_seed_gives_the_same_bytes_and_another_gives_another_model(tmp_path, kind):
    again, other = (
        kinerep.train(small_dataset(), model=kind, count=False, validate=False, seed=seed)
        for seed in (0, 1)
    )
    first = small_model(kind).save(tmp_path / "first.kr")
    assert again.save(tmp_path / "again.kr").read_bytes() == first.read_bytes()
    assert other.hash != again.hash


def test_labels_that_hold_only_within_a_person_score_no_better_than_chance():
    """Each person names the exercises differently, and wears the sensor so as to be told apart."""
    names, people = list(EXERCISES), []
    for number in range(3):
        entry = person(number, rest=0.04, reps=14)
        worn = np.roll(entry.recording.acceleration, number, axis=2)
        people.append(replace(entry, recording=replace(entry.recording, acceleration=worn)))
    dataset = relabelled(Dataset(tuple(people)), lambda i, e: names[(names.index(e) + i) % 3])
    model = kinerep.train(dataset, model="tree", features="all", count=False)
    assert kinerep.evaluate(model, dataset)["accuracy"] > 0.85
    assert model.evaluation["accuracy"] < 0.45


def test_each_subjects_score_is_that_of_a_model_that_never_saw_their_labels():
    dataset = relabelled(small_dataset(3), lambda i, e: "solo" if (i, e) == (1, "curl") else e)
    scores = kinerep.train(dataset, **QUICK).evaluation
    assert [fold["subjects"] for fold in scores["folds"]] == [["p0"], ["p1"], ["p2"]]
    assert scores["classes"]["solo"]["windows"] > 5
    assert scores["classes"]["solo"]["sensitivity"] == 0


def test_all_of_a_subjects_recordings_are_held_out_together():
    dataset = Dataset(tuple(person(number, "ab"[number // 2]) for number in range(4)))
    dataset = relabelled(dataset, lambda i, e: f"{e} {i // 2}")
    classes = kinerep.train(dataset, **QUICK).evaluation["classes"]
    assert {scores["sensitivity"] for name, scores in classes.items() if name != "other"} == {0}


@pytest.mark.parametrize(("recordings", "split"), [(2, "recording"), (1, "time")])
def test_one_subject_is_scored_with_a_warning(caplog, recordings, split):
    dataset = Dataset(tuple(person(number, "ann", reps=16) for number in range(recordings)))
    scores = kinerep.train(dataset, **QUICK).evaluation
    assert scores["split"] == split and scores["accuracy"] > 0.8
    assert "do not speak for other people" in caplog.text


def test_the_figures_are_scikit_learns_for_the_windows_that_run_gives():
    entry = relabelled(Dataset((person(9),)), lambda _, e: e.replace("twist", "curl")).entries[0]
    pairs = [
        (touched[0].exercise if touched else "other", w.label)
        for w in kinerep.run(small_model(), entry.recording).windows
        for last in [w.end - 0.05]
        for touched in [[s for s in entry.spans if s.start <= last + 1e-6 and w.start < s.end]]
        if all(s.start <= w.start and last < s.end for s in touched)
    ]
    true, said = zip(*pairs, strict=True)
    scores = kinerep.evaluate(small_model(), Dataset((entry,)))
    labels = scores["confusion"]["labels"]
    assert (
        scores["confusion"]["matrix"]
        == metrics.confusion_matrix(true, said, labels=labels).tolist()
    )
    curl = np.array(true) == "curl", np.array(said) == "curl"
    for ours, theirs in [
        (scores["accuracy"], metrics.accuracy_score(true, said)),
        (scores["macro_f1"], metrics.f1_score(true, said, labels=sorted({*true}), average="macro")),
        (scores["weighted_f1"], metrics.f1_score(true, said, average="weighted")),
        (scores["classes"]["curl"]["sensitivity"], metrics.recall_score(*curl)),
        (scores["classes"]["curl"]["precision"], metrics.precision_score(*curl)),
        (scores["classes"]["curl"]["specificity"], metrics.recall_score(*curl, pos_label=False)),
    ]:
        assert ours == pytest.approx(theirs, abs=1e-4)


def test_evaluate_warns_of_people_it_was_trained_on_and_of_labels_it_lacks(caplog):
    dataset = relabelled(Dataset((person(1), person(9))), lambda _, e: e.replace("curl", "row"))
    assert kinerep.evaluate(small_model(), dataset)["trained_on"] == ["p1"]
    assert "trained on p1," in caplog.text and "no label for row" in caplog.text


def test_a_span_to_ignore_is_neither_learned_nor_scored():
    dataset = relabelled(small_dataset(2), lambda _, e: "?" if e == "raise" else e)
    model = kinerep.train(dataset, **QUICK)
    assert set(model.labels) == set(model.evaluation["classes"]) == {"curl", "twist", "other"}
    assert model.evaluation["classes"]["other"]["sensitivity"] > 0.8


def test_options_narrow_the_people_sensors_window_and_features():
    options = {"subjects": "p2, p0", "sensors": ["s1"], "window": 2, "hop": 0.5, "features": "mean"}
    model = kinerep.train(small_dataset(sensors=2), validate=False, **options, **QUICK)
    assert (model.settings["subjects"], model.sensors) == (["p0", "p2"], ("s1",))
    assert (model.window_s, model.hop_s) == (2, 0.5)
    assert model.features == ("mean_x", "mean_y", "mean_z")


@pytest.mark.parametrize("value", [0, 1, 32.767])
def test_a_constant_signal_trains_without_a_crash(value):
    entry = person(0)
    flat = replace(entry.recording, acceleration=np.full_like(entry.recording.acceleration, value))
    model = kinerep.train(Dataset((replace(entry, recording=flat),)), validate=False)
    assert len({window.label for window in kinerep.run(model, flat).windows}) == 1


def test_too_many_classes_are_refused():
    spans = tuple(Span(start, start + 1, f"move {start}") for start in range(64))
    with pytest.raises(KinerepError, match="at most 63"):
        kinerep.train(Dataset((replace(person(0), spans=spans),)))


def test_too_many_features_are_refused():
    with pytest.raises(KinerepError, match="at most 255"):
        kinerep.train(Dataset((person(0, sensors=10),)), features="all")

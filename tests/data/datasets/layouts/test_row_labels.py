"""Tables and data frames with a label in every row."""

import numpy as np
import pandas as pd
import pytest

from kinerep.data.datasets.dataset import Span, dataset_if_labelled, load_dataset
from kinerep.data.options import Options
from kinerep.data.recordings.read import load_recording
from kinerep.errors import KinerepError
from support.loggers import G, assert_is_movement, movement, save

PLAN = [("", 2), ("squat", 6), ("", 3), ("lunge", 4), ("", 1)]
SPANS = (Span(2, 8, "squat"), Span(11, 15, "lunge"))


def session(plan=PLAN, start=0.0, **more):
    """At 25 Hz, from (label, seconds)."""
    labels = [label for label, seconds in plan for _ in range(round(25 * seconds))]
    times = np.arange(len(labels)) / 25
    axes = dict(zip(("ax", "ay", "az"), movement(times).round(4).T, strict=True))
    return pd.DataFrame({"time": (times + start).round(2), **axes, "label": labels, **more})


def everyone(*starts):
    parts = [session(start=start, subject=name) for name, start in zip("AB", starts, strict=True)]
    return pd.concat(parts, ignore_index=True)


@pytest.fixture
def load(tmp_path):
    def load(frame, columns=None, rate=None, **saving):
        text = frame.to_csv(index=False, **saving)
        return load_dataset(save(tmp_path / "labelled.csv", text), columns=columns, rate=rate)

    return load


def assert_is_everyone(dataset, subjects=("A", "B")):
    assert [(e.subject, e.spans) for e in dataset.entries] == [(s, SPANS) for s in subjects]
    assert len({entry.file for entry in dataset.entries}) == len(subjects)
    for entry in dataset.entries:
        assert_is_movement(entry.recording, 25)


def noted(dataset, *words):
    return any(all(word in note for word in words) for note in dataset.notes)


@pytest.mark.parametrize("starts", [(0, 0), (0, 16), (1.7e9, 1.7e9 + 9e6), (500, 20)])
def test_time_may_restart_go_on_or_leap_with_each_subject(load, starts):
    dataset = load(everyone(*starts))
    assert_is_everyone(dataset)
    assert dataset.notes == ()


@pytest.mark.parametrize(
    ("label", "subject"),
    [
        ("Activity", "User"),
        ("activityID", "subject_id"),
        ("class_label", "Participant ID"),
        ("Übung", "Proband"),
    ],
)
@pytest.mark.parametrize("saving", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}])
def test_headings_and_their_order_are_free(load, label, subject, saving):
    frame = everyone(0, 0)[["subject", "label", "time", "ax", "ay", "az"]]
    assert_is_everyone(load(frame.rename(columns={"label": label, "subject": subject}), **saving))


@pytest.mark.parametrize(
    "null", ["null", "NULL", "None", "NaN", "N/A", "-", " ", "Other", "0", "-1"]
)
def test_a_null_label_is_other(load, null):
    assert_is_everyone(load(everyone(0, 0).replace({"label": {"": null}})))


def test_other_headings_are_chosen_with_the_flag(load):
    frame = everyone(0, 0).rename(columns={"label": "what", "subject": "who"})
    frame["what"] = frame["what"].replace("", "pause")
    with pytest.raises(KinerepError, match=r"'what'.*--columns label=NAME"):
        load(frame)
    assert_is_everyone(load(frame, "label=what,subject=who,other=pause"))


def test_of_two_label_columns_the_words_win_and_it_is_said(load):
    frame = everyone(0, 0).assign(activity_id=7)
    assert_is_everyone(dataset := load(frame))
    assert noted(dataset, "'label', not 'activity_id'", "--columns")


def test_subjects_may_take_turns_or_be_named_only_once(load):
    assert_is_everyone(load(everyone(0, 0).sort_values("time", kind="stable")))
    frame = everyone(0, 0)
    frame.loc[frame.time > 0, "subject"] = ""
    assert_is_everyone(load(frame))


def test_rows_without_times_are_cut_by_subject(load):
    assert_is_everyone(load(everyone(0, 0).drop(columns="time"), rate=25))


def test_dates_and_rows_newest_first(load):
    frame = everyone(1.7e9, 1.7e9 + 60)
    frame["time"] = pd.to_datetime(frame.time, unit="s").dt.round("ms")
    assert_is_everyone(load(frame))
    assert_is_everyone(load(frame[::-1]), ("B", "A"))


@pytest.mark.parametrize("seconds", [2.4, 7])
def test_time_may_restart_with_each_bout_even_of_one_exercise(load, seconds):
    names = ["squat", "squat", "lunge", "squat"]
    dataset = load(pd.concat([session([(name, seconds)], subject="A") for name in names]))
    assert [e.spans for e in dataset.entries] == [(Span(0, seconds, name),) for name in names]


def test_a_clock_that_wraps_is_no_new_bout(load):
    frame = session()
    frame["time"] = (frame.time * 1000 + 60_000).round().astype(int) % 65536
    (entry,) = load(frame.rename(columns={"time": "millis"})).entries
    assert entry.spans == SPANS


def test_labels_follow_their_rows_past_gaps_and_damage(load):
    frame = everyone(0, 0).astype({"ax": object})
    frame.loc[5:30, ["ax", "ay", "az"]] = 0
    frame.loc[100, ["ax", "subject", "label"]] = ["1.2.3", "?!", "garbage"]
    assert_is_everyone(dataset := load(frame.drop(range(210, 260))))
    assert len(dataset.entries[0].recording.gaps) == 2


def test_sensors_may_take_turns_in_labelled_rows(load):
    both = pd.concat([everyone(0, 0).assign(sensor=name) for name in ("hip", "knee")])
    for frame in (both, both.sort_index(kind="stable")):
        assert_is_everyone(dataset := load(frame))
        assert dataset.sensors == ("hip", "knee")


def test_a_table_like_wisdm_needs_no_header_and_may_have_strays(tmp_path):
    lines = []
    for user in (33, 7):
        for number, name in enumerate(("Jogging", "Sitting")):
            for n, (x, y, z) in enumerate(movement(np.arange(500) / 20) * G):
                nanoseconds = (49 - 9 * number) * 10**12 + n * 50_000_000
                lines.append(f"{user},{name},{nanoseconds},{x:.4f},{y:.4f},{z:.4f};")
    lines.insert(700, "33,Sitting,0,0,0,0.0;")
    dataset = load_dataset(save(tmp_path / "raw.txt", "\n".join(lines) + "\n"))
    assert (dataset.subjects, dataset.exercises) == (("33", "7"), ("Jogging", "Sitting"))
    assert sum(s.end - s.start for e in dataset.entries for s in e.spans) == pytest.approx(100)
    assert noted(dataset, "column 2 as the label", "column 1 as the subject")


def test_files_like_pamap2_have_numbers_for_labels_and_zero_between(tmp_path):
    frame = session().replace({"label": {"": "0", "squat": "4", "lunge": "17"}}).assign(pulse="NaN")
    text = frame[["time", "label", "pulse", "ax", "ay", "az"]].to_csv(
        sep=" ", header=False, index=False
    )
    for name in ("subject101", "subject102"):
        save(tmp_path / "Protocol" / f"{name}.dat", text)
    dataset = load_dataset(tmp_path / "Protocol", columns="label=2")
    assert (dataset.subjects, dataset.exercises) == (("subject101", "subject102"), ("17", "4"))
    assert noted(dataset, "0 was read as `other`", "other=none")
    assert "0" in load_dataset(tmp_path / "Protocol", columns="label=2,other=none").exercises


def test_zero_among_numbered_classes_is_a_class(load):
    dataset = load(session([(0, 3), (1, 3), (2, 3)]))
    assert dataset.exercises == ("0", "1", "2") and noted(dataset, "other=0")


@pytest.mark.parametrize(
    ("heading", "rest", "numbers"),
    [
        ("rep", "", (1, 2, 3)),
        ("Rep No.", 0, (1, 2, 3)),
        ("repetition", -1, (0, 1, 2)),
        ("rep_count", 0, (4, 5, 6)),
    ],
)
def test_repetition_numbers_and_technique_are_read(load, heading, rest, numbers):
    frame = session([("", 2), ("squat", 6), ("", 2)])
    frame[heading] = np.repeat(np.array([rest, *numbers, rest], object), 50)
    frame["technique"] = np.repeat(["", "Correct", "shallow", "correct", ""], 50)
    assert load(frame).entries[0].spans == (
        Span(2, 4, "squat", 1, "correct"),
        Span(4, 6, "squat", 1, "shallow"),
        Span(6, 8, "squat", 1, "correct"),
    )


def test_a_pause_belongs_to_its_repetition_and_a_long_wait_is_ignored(load):
    frame = session([("squat", 10)], rep=np.repeat([0, 0, 0, 0, 0, 1, 1, 0, 2, 2], 25))
    spans = Span(0, 5, "?"), Span(5, 8, "squat", 1), Span(8, 10, "squat", 1)
    assert load(frame).entries[0].spans == spans


def test_a_count_in_every_row_is_the_sets_and_a_trial_number_is_not(load):
    frame = session([("squat", 20), ("", 2)])
    assert load(frame.assign(reps=10)).entries[0].spans == (Span(0, 20, "squat", 10),)
    dataset = load(frame.assign(repetition=2))
    assert dataset.entries[0].spans == (Span(0, 20, "squat"),) and noted(dataset, "too long")


def test_markers_on_single_rows_are_pointed_out(load):
    assert noted(load(session([("", 2), ("squat", 0.04), ("", 9)])), "every row of a set")


def test_a_data_frame_is_read_as_its_file_would_be():
    frame = everyone(0, 0)
    assert_is_everyone(load_dataset(frame.replace({"label": {"": None}})))
    assert_is_everyone(load_dataset(frame.astype({"label": "category"})))
    assert_is_everyone(load_dataset(frame.set_index(["subject", "time"])))
    assert_is_everyone(load_dataset(frame.to_dict("list")))
    codes = frame.assign(label=frame.label.map({"squat": 5, "lunge": 7}), subject=1.0)
    assert load_dataset(codes).exercises == ("5", "7")
    with pytest.raises(KinerepError, match="data frame: has no column of labels"):
        load_dataset(frame.drop(columns="label"))


def test_records_in_json_have_labels_too(tmp_path):
    text = everyone(0, 0).replace({"label": {"": None}}).to_json(orient="records", lines=True)
    assert_is_everyone(load_dataset(save(tmp_path / "all.jsonl", text)))


@pytest.mark.parametrize(
    ("pattern", "subjects"),
    [
        ("{name}/monday.csv", ("ann", "bo")),
        ("data/{name}/day1/a.csv", ("ann", "bo")),
        ("{name}/2024-03-0{n}/a.csv.txt", ("ann", "bo")),
        ("{name}/squat/a.csv", ("ann", "bo")),
        ("wrist_P0{n}_gym.csv", ("P01", "P02")),
        ("session{n}.csv", ("unknown", "unknown")),
    ],
)
def test_a_file_for_each_session_is_named_for_its_subject(tmp_path, pattern, subjects):
    for n, name in enumerate(("ann", "bo"), 1):
        save(tmp_path / pattern.format(name=name, n=n), session().to_csv(index=False))
    dataset = load_dataset(tmp_path)
    assert_is_everyone(dataset, subjects)
    assert noted(dataset, "does not speak for new people") == ("unknown" in subjects)


def test_folders_named_for_the_labels_in_them_are_not_people(tmp_path):
    for name in ("squat", "lunge"):
        save(tmp_path / name / "1.csv", session([("", 2), (name, 4)]).to_csv(index=False))
    assert load_dataset(tmp_path).subjects == ("unknown",)


def test_subject_and_exercise_folders_still_overrule_a_column_of_something_else(tmp_path):
    save(tmp_path / "ann/curl/1.csv", session([("up", 2), ("down", 2)]).to_csv(index=False))
    dataset = load_dataset(tmp_path)
    assert dataset.exercises == ("curl",) and noted(dataset, "--columns label=")
    assert load_dataset(tmp_path, columns="label=label").exercises == ("down", "up")


def test_a_labelled_file_is_still_a_recording(tmp_path):
    path = save(tmp_path / "a.csv", session().to_csv(index=False))
    assert_is_movement(load_recording(path, columns="label=label"), 25)


def test_commands_that_take_either_know_a_recording_from_a_dataset(tmp_path):
    for name in ("thigh", "shank"):
        save(tmp_path / "set" / f"{name}.csv", session().to_csv(index=False))
    tagged = session([("ACC", 9)]).to_csv(index=False, header=False)
    for path in (tmp_path / "set", save(tmp_path / "a.csv", tagged)):
        assert dataset_if_labelled(path, Options()) is None
    assert dataset_if_labelled(tmp_path / "set/thigh.csv", Options()).entries[0].spans == SPANS


def test_an_export_may_mix_files_with_and_without_a_label_column(tmp_path):
    save(tmp_path / "training/mixed.1.csv", session().to_csv(index=False))
    save(tmp_path / "training/curl.2.csv", session().drop(columns="label").to_csv(index=False))
    assert load_dataset(tmp_path).exercises == ("curl", "lunge", "squat")


def test_a_set_does_not_last_through_the_gap_after_it(load):
    frame = session().query("not 8 <= time < 10.5")
    assert load(frame).entries[0].spans == SPANS

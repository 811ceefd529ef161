import json
import os
from datetime import date, datetime

import pytest

from kinerep.errors import KinerepError
from kinerep.reports.adherence.report import adherence_report
from support.logs import log_session, repetitions


@pytest.fixture
def log(tmp_path):
    return tmp_path / "home.jsonl"


@pytest.fixture
def plan(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text(
        "exercise,sets,repetitions,hold_s,days_per_week,group\n"
        "Knee extension,2,10,,3,leg\nplank,2,,30,7,core\nsquat,1,5,,7,leg\n"
    )
    return path


def row_of(summary, exercise):
    return next(row for row in summary["exercises"] if row["exercise"] == exercise)


def run_result(path, count=2, windows=()):
    reps = [
        {"start": 2 * n, "end": 2 * n + 2, "range_deg": 50, "technique": None} for n in range(count)
    ]
    sets = [{"exercise": "squat", "start": 0, "end": 2 * count, "count": count, "reps": reps}]
    path.write_text(json.dumps({"windows": list(windows), "sets": sets if count else []}, indent=2))
    return path


def test_extra_work_makes_up_for_neither_a_missed_day_nor_a_missed_week(log, plan):
    for day in range(2, 9):
        log_session(log, f"2026-03-{day:02}", [("knee_extension", repetitions(20))])
    log_session(log, "2026-03-09", [("knee_extension", repetitions(100))])
    log_session(log, "2026-03-15", [("knee_extension", repetitions(10))])
    order = row_of(adherence_report(log, prescription=plan), "knee_extension")["prescribed"]
    assert (order["days_due"], order["days_complete"]) == (6, 4)
    assert order["adherence"] == (3 + 1 + 0.5) / 6


def test_an_exercise_that_was_never_done_is_reported_and_lowers_the_total(log, plan):
    log_session(log, "2026-03-02", [("knee_extension", repetitions(20)), ("plank", 30)])
    summary = adherence_report(log, prescription=plan)
    assert [row["prescribed"]["adherence"] for row in summary["exercises"]] == [1, 0.5, 0]
    assert summary["adherence"] == 0.5


def test_days_after_the_last_log_count_once_the_period_says_so(log, plan):
    log_session(log, "2026-03-02", [("squat", repetitions(5))])
    summary = adherence_report(log, prescription=plan, last=date(2026, 3, 11))
    assert row_of(summary, "squat")["prescribed"]["adherence"] == 0.1


def test_time_is_given_for_each_exercise_posture_and_group(log, plan):
    sets = [("knee_extension", repetitions(4)), ("squat", repetitions(5, 2.0)), ("plank", 45)]
    summary = adherence_report(log_session(log, "2026-03-02", sets), prescription=plan)
    assert [(row["kind"], row["time_s"]) for row in summary["exercises"]] == [
        ("exercise", 12),
        ("posture", 45),
        ("exercise", 10),
    ]
    assert {g["group"]: g["time_s"] for g in summary["groups"]} == {"core": 45, "leg": 22}


def test_a_groups_file_may_name_exercises_that_were_not_done(log, tmp_path):
    (tmp_path / "groups.csv").write_text("exercise,group\nSquat,legs\nrow,arms\n")
    log_session(log, "2026-03-02", [("squat", repetitions(4)), ("curl", repetitions(2))])
    groups = adherence_report(log, groups=tmp_path / "groups.csv")["groups"]
    assert groups == [{"group": "legs", "exercises": ["squat"], "repetitions": 4, "time_s": 12}]


def test_trends_follow_the_wearers_own_days(log):
    log_session(log, "2026-03-02T23:30-08:00", [("squat", repetitions(4, 2.0, 40, "shallow"))])
    mixed = repetitions(3, 3.0, 70) + repetitions(1, 1.0, 10, "fast")
    log_session(log, "2026-03-03T00:30-08:00", [("squat", mixed)])
    days = row_of(adherence_report(log), "squat")["days"]
    assert [(d["date"], d["tempo_s"], d["range_deg"], d["correct"]) for d in days] == [
        ("2026-03-02", 2, 40, 0),
        ("2026-03-03", 3, 70, 0.75),
    ]


def test_home_is_compared_with_only_the_correct_repetitions_of_the_clinic(log, tmp_path):
    shown = repetitions(3, 4.0, 80) + repetitions(9, 1.0, 80, "fast")
    clinic = log_session(tmp_path / "clinic.jsonl", "2026-03-01", [("squat", shown)])
    home = repetitions(2, 3.5, 70) + repetitions(1, 2.9, 80) + repetitions(1, 4.0, 59)
    row = row_of(
        adherence_report(log_session(log, "2026-03-02", [("squat", home)]), clinic=clinic), "squat"
    )
    assert row["clinic"] == {"repetitions": 3, "tempo_s": 4, "range_deg": 80}
    assert row["close_to_clinic"] == 0.5


def test_a_session_in_two_copies_of_a_log_counts_once(log, tmp_path):
    log_session(log, "2026-03-02", [("squat", repetitions(5))])
    (tmp_path / "earlier.jsonl").write_text("".join(log.read_text().splitlines(True)[:4]))
    summary = adherence_report(tmp_path)
    assert (summary["sessions"], row_of(summary, "squat")["repetitions"]) == (1, 5)


def test_logs_of_several_people_are_never_added_together(log):
    log_session(log, "2026-03-02", [("squat", repetitions(5))], "ann")
    log_session(log, "2026-03-02", [("squat", repetitions(7))], "bob")
    with pytest.raises(KinerepError, match=r"ann, bob.*--subject"):
        adherence_report(log)
    assert row_of(adherence_report(log, subject="Bob"), "squat")["repetitions"] == 7
    with pytest.raises(KinerepError, match="no session of 'cy'"):
        adherence_report(log, subject="cy")


def test_a_run_result_is_dated_by_its_name_or_else_with_a_warning_by_its_file(tmp_path, caplog):
    run_result(tmp_path / "a 2026-03-02.json", 2)
    run_result(tmp_path / "b_20260302.json", 3)
    noon = datetime(2026, 3, 5, 12).timestamp()
    os.utime(run_result(tmp_path / "undated.json", 4), (noon, noon))
    days = row_of(adherence_report(tmp_path), "squat")["days"]
    assert {day["date"]: day["repetitions"] for day in days} == {"2026-03-02": 5, "2026-03-05": 4}
    assert [record.getMessage()[:12] for record in caplog.records] == ["undated.json"]


def test_a_model_that_only_recognises_gives_time_from_overlapping_windows_once(tmp_path):
    labels = ["slouch"] * 3 + ["upright"] * 5 + ["other"] * 4
    windows = [{"start": n, "end": n + 4, "label": label} for n, label in enumerate(labels)]
    summary = adherence_report(run_result(tmp_path / "2026-03-02.json", 0, windows))
    assert {row["exercise"]: row["time_s"] for row in summary["exercises"]} == {
        "slouch": 6,
        "upright": 5,
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no session"),
        ("time,ax,ay,az\n0,0,0,1\n", "not an event log"),
        ("[1, 2]", "top level"),
        ('{"sets": [{"exercise": "a", "start": 0, "end": 1e300, "count": 1}]}', "sets.0.end"),
    ],
)
def test_a_file_that_is_no_log_is_refused_with_the_cause(log, content, cause):
    log.write_text(content)
    with pytest.raises(KinerepError, match=cause):
        adherence_report(log)


def test_one_wild_date_is_refused_and_can_be_left_out(log):
    log_session(log, "1970-01-02", [("squat", repetitions(1))])
    log_session(log, "2026-03-02", [("squat", repetitions(5))])
    with pytest.raises(KinerepError, match="--from"):
        adherence_report(log)
    assert row_of(adherence_report(log, first=date(2026, 1, 1)), "squat")["repetitions"] == 5

import json
import os
from datetime import date, datetime

import pytest

from kinerep.errors import KinerepError
from kinerep.reports.adherence.report import adherence_report
from support.logs import days_ago, log_session, repetitions, undate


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


@pytest.mark.parametrize(
    ("days_a_week", "days", "missed"),
    [(7, 0, False), (7, 1, False), (7, 2, True), (3, 5, False), (3, 6, True), (1, 8, True)],
)
def test_a_day_is_missed_once_the_days_off_are_used_up(log, plan, days_a_week, days, missed):
    plan.write_text(f"exercise,sets,repetitions,days_per_week\nsquat,1,5,{days_a_week}\n")
    log_session(log, days_ago(days), [("squat", repetitions(5))])
    summary = adherence_report(log, prescription=plan)
    assert (summary["days_since_last"], summary["missed_since_last"]) == (days, missed)


def test_a_sensor_that_was_only_worn_does_not_end_a_silence(log, plan):
    log_session(log, days_ago(9), [("squat", repetitions(5))])
    log_session(log, days_ago(2), [("squat", repetitions(5))], familiar=False)
    log_session(log, days_ago(1), [("sitting", 600)])
    log_session(log, days_ago(0), [])
    assert adherence_report(log, prescription=plan)["days_since_last"] == 9


def test_an_unfamiliar_set_is_counted_apart_and_earns_nothing(log, plan, tmp_path):
    log_session(log, "2026-03-02", [("squat", repetitions(2))])
    log_session(log, "2026-03-02T18:00+01:00", [("squat", repetitions(8))], familiar=False)
    result = json.loads(run_result(tmp_path / "2026-03-02.json", 4).read_text())
    result["sets"][0]["familiar"] = False
    (tmp_path / "2026-03-02.json").write_text(json.dumps(result))
    summary = adherence_report(tmp_path, prescription=plan)
    assert row_of(summary, "squat")["prescribed"]["adherence"] == 0.4
    assert [(r["exercise"], r["repetitions"]) for r in summary["unfamiliar"]] == [("squat", 12)]


def test_an_undated_session_is_listed_and_falls_on_no_day(log, plan, tmp_path):
    log_session(log, "2026-03-02", [("squat", repetitions(2))])
    undate(log_session(tmp_path / "reset.jsonl", "2026-03-09", [("squat", repetitions(5))]))
    summary = adherence_report(tmp_path, prescription=plan, last=date(2026, 3, 11))
    assert [day["date"] for day in row_of(summary, "squat")["days"]] == ["2026-03-02"]
    assert (summary["last_exercise_day"], summary["undated_since_last"]) == ("2026-03-02", True)
    assert [(r["latest_day"], r["repetitions"]) for r in summary["undated"]] == [("2026-03-09", 5)]
    assert adherence_report(tmp_path / "reset.jsonl")["active_days"] == 0

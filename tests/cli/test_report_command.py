import csv
import json

from click.testing import CliRunner

from kinerep.cli.main import program
from support.logs import days_ago, log_session, repetitions, undate

MARKUP = "=<script>alert(1)</script>"


def report(*arguments):
    return CliRunner().invoke(program, ["report", *map(str, arguments)])


def test_the_page_and_the_csv_hold_the_figures_and_keep_names_as_text(tmp_path):
    log, plan, page, sheet = (tmp_path / n for n in ("a.jsonl", "plan.csv", "r.html", "r.csv"))
    log_session(log, "2026-03-02", [(MARKUP, repetitions(5, technique=MARKUP))], MARKUP)
    log_session(log, "2026-03-04", [(MARKUP, repetitions(10))], MARKUP, reason="fault")
    plan.write_text(f"exercise,sets,repetitions,days_per_week\n{MARKUP},1,10,7\n")

    result = report(
        log, "--prescription", plan, "--clinic", log, "-o", page, "--csv", sheet, "--json"
    )

    assert json.loads(result.stdout)["adherence"] == 0.5
    html = page.read_text(encoding="utf-8")
    for expected in ("not a medical device", "15 of 30", "1 of 2 sessions", "Home against clinic"):
        assert expected in html
    assert "&lt;script&gt;" in html
    assert "<script" not in html
    rows = list(csv.DictReader(sheet.read_text(encoding="utf-8").splitlines()))
    assert [row["done"] for row in rows] == ["0.5", "0", "1.0"]
    assert {row["exercise"] for row in rows} | {row["subject"] for row in rows} == {"'" + MARKUP}


def test_with_no_options_a_table_is_printed(tmp_path):
    result = report(log_session(tmp_path / "a.jsonl", "2026-03-02", [("squat", repetitions(7))]))
    assert result.stdout.splitlines()[3].split()[:4] == ["squat", "1", "1", "7"]


def test_a_log_is_never_overwritten_by_its_report(tmp_path):
    log = log_session(tmp_path / "a.jsonl", "2026-03-02", [("squat", repetitions(7))])
    before = log.read_bytes()
    assert report(tmp_path, "-o", log).exit_code == 2
    assert log.read_bytes() == before


def test_a_stop_opens_the_page_and_counts_with_to_today(tmp_path):
    log, plan, page = (tmp_path / name for name in ("a.jsonl", "plan.csv", "r.html"))
    plan.write_text("exercise,sets,repetitions,days_per_week\nsquat,1,10,7\n")
    for days in (23, 22, 21):
        log_session(log, days_ago(days), [("squat", repetitions(10))])
    usual = json.loads(report(log, "--prescription", plan, "-o", page, "--json").stdout)
    assert (usual["adherence"], usual["days_since_last"]) == (1, 21)
    assert page.read_text().index("logged for 21 days") < page.read_text().index(">100%")
    today = json.loads(report(log, "--prescription", plan, "--to", "today", "--json").stdout)
    assert (today["adherence"], today["last_day"]) == (3 / 24, days_ago(0))
    assert "`today`" in report(log, "--to", "soon").stderr


def test_unknown_and_undated_sets_are_shown_as_such(tmp_path):
    sets, page, sheet = [("squat", repetitions(7))], tmp_path / "r.html", tmp_path / "r.csv"
    log_session(tmp_path / "a.jsonl", "2026-03-02", sets, familiar=False)
    undate(log_session(tmp_path / "b.jsonl", "2026-03-04", sets))
    assert "1 set(s) with no date" in report(tmp_path, "-o", page, "--csv", sheet).stdout
    for text in ("unknown (nearest: squat)", "date unknown, up to 2026-03-04"):
        assert text in page.read_text(encoding="utf-8")
    rows = csv.DictReader(sheet.read_text(encoding="utf-8").splitlines())
    assert [(row["date"], row["kind"]) for row in rows] == [
        ("", "undated"),
        ("2026-03-02", "unknown"),
    ]

import csv
import json

from click.testing import CliRunner

from kinerep.cli.main import program
from support.logs import log_session, repetitions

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

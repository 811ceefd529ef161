"""The adherence page and what it stores."""

import io

import pytest
from playwright.sync_api import expect

import kinerep
from kinerep.studio.folder import Folder
from support.logs import days_ago, log_session, repetitions
from support.studio import client_for, make_dataset, serving

NAME = "<b>Ann</b>"
PLAN = [{"exercise": "squat", "sets": "2", "repetitions": "10", "days_per_week": "7"}]


@pytest.fixture
def folder(tmp_path):
    return make_dataset(tmp_path / "data", f"a.csv,{NAME},squat,3,27,8,correct\n")


@pytest.fixture
def log(tmp_path):
    return log_session(tmp_path / "home.jsonl", days_ago(0), [("squat", repetitions(10))], NAME)


def test_a_log_and_a_prescription_give_the_report_that_the_command_line_gives(page, folder, log):
    with serving(folder) as address:
        page.goto(f"{address}#/adherence")
        expect(page.get_by_text(f"No sessions of {NAME} at home yet")).to_be_visible()
        page.get_by_role("button", name="Prescription").click()
        page.get_by_label("Exercise").fill("squat")
        page.get_by_label("Sets a day").fill("2")
        with page.expect_response("**/api/sessions*"):
            page.get_by_role("button", name="Save").click()
        page.locator("input[type=file]").set_input_files(log)
        report = page.frame_locator("iframe").locator("body")
        for text in (NAME, "50%", "not a medical device"):
            expect(report).to_contain_text(text)
        expect(page.locator("iframe")).to_be_visible()
        with page.expect_download() as download:
            page.get_by_role("link", name="CSV").click()
        assert days_ago(0) in download.value.path().read_text(encoding="utf-8-sig")
    (home,) = folder.glob("_studio/people/*")
    figures = kinerep.adherence_report(home / "logs", prescription=home / "prescription.csv")
    assert figures["adherence"] == 0.5
    assert client_for(folder).get("/api/dataset").json["unlisted"] == []


def test_a_second_tab_cannot_overwrite_the_prescription(folder):
    client, person = client_for(folder), {"subject": NAME}
    edit = client.get("/api/prescription", query_string=person).json | {"items": PLAN}
    replies = [client.put("/api/prescription", query_string=person, json=edit) for _ in range(2)]
    assert [reply.status_code for reply in replies] == [200, 409]


@pytest.mark.parametrize(
    ("name", "change"),
    [("home.csv", bytes), ("home.jsonl", lambda _: b"{}"), ("home.jsonl", bytes.upper)],
)
def test_a_file_that_is_not_a_log_is_refused_and_not_kept(folder, log, name, change):
    form = {"log": (io.BytesIO(change(log.read_bytes())), name)}
    reply = client_for(folder).post("/api/logs", query_string={"subject": NAME}, data=form)
    assert (reply.status_code, reply.json["error"].startswith(name)) == (400, True)
    assert not list(folder.rglob("home*"))


def test_another_persons_log_is_refused(folder, log):
    form = {"log": (io.BytesIO(log.read_bytes()), log.name)}
    reply = client_for(folder).post("/api/logs?subject=bob", data=form)
    assert (reply.status_code, "bob" in reply.json["error"]) == (400, True)


def test_a_refused_log_is_explained_and_the_others_are_added(page, folder, log, tmp_path):
    (tmp_path / "notes.jsonl").write_text("shopping")
    with serving(folder) as address:
        page.goto(f"{address}#/adherence")
        page.locator("input[type=file]").set_input_files([tmp_path / "notes.jsonl", log])
        expect(page.get_by_role("alert")).to_contain_text("notes.jsonl")
        expect(page.get_by_text("from 1 session")).to_be_visible()


def test_who_has_stopped_comes_first_and_their_report_runs_to_today(page, tmp_path):
    people = {"ann": 1, "bob": 21, "cy": None, "di": 4}
    store = Folder(make_dataset(tmp_path, "".join(f"a.csv,{name},squat,,,,\n" for name in people)))
    for name, days in people.items():
        if days:
            log_session(
                store.logs(name) / "a.jsonl", days_ago(days), [("squat", repetitions(9))], name
            )
    store.prescription("bob").write_text("exercise,sets,reps,days_per_week\nsquat,1,9,7\n")
    with serving(tmp_path) as address:
        page.goto(address)
        expect(page.locator(".person h2")).to_have_text(["bob", "di", "ann", "cy"])
        expect(page.locator(".silence")).to_contain_text(
            ["for 21 days", "4 days ago", "yesterday", "yet"]
        )
        page.locator(".person").first.get_by_role("link", name="Adherence").click()
        report = page.frame_locator("iframe")
        expect(report.locator("main p").first).to_contain_text("for 21 days")
        expect(report.locator(".tiles")).to_contain_text("1 of 22")


def test_a_typed_prescription_outlasts_escape_and_someone_elses_save(page, folder):
    path = Folder(folder).prescription(NAME)
    with serving(folder) as address:
        page.goto(f"{address}#/adherence")
        page.get_by_role("button", name="Prescription").click()
        page.get_by_label("Sets a day").fill("4")
        page.once("dialog", lambda question: question.dismiss())
        page.keyboard.press("Escape")
        path.parent.mkdir(parents=True)
        path.write_text("exercise,sets,reps,days_per_week\nlunge,1,9,7\n")
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_role("alert")).to_contain_text("lunge, 1")
        assert "lunge" in path.read_text()
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_role("dialog")).to_have_count(0)
    assert "squat,4" in path.read_text()

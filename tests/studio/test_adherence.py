"""The adherence page and what it stores."""

import io

import pytest
from playwright.sync_api import expect

import kinerep
from support.logs import log_session, repetitions
from support.studio import client_for, make_dataset, serving

NAME = "<b>Ann</b>"
PLAN = [{"exercise": "squat", "sets": "2", "repetitions": "10", "days_per_week": "7"}]


@pytest.fixture
def folder(tmp_path):
    return make_dataset(tmp_path / "data", f"a.csv,{NAME},squat,3,27,8,correct\n")


@pytest.fixture
def log(tmp_path):
    return log_session(tmp_path / "home.jsonl", "2026-03-02", [("squat", repetitions(10))], NAME)


def test_a_log_and_a_prescription_give_the_report_that_the_command_line_gives(page, folder, log):
    with serving(folder) as address:
        page.goto(f"{address}#/adherence")
        expect(page.get_by_text(f"No sessions of {NAME} yet")).to_be_visible()
        page.get_by_role("button", name="Prescription").click()
        page.get_by_label("Exercise").fill("squat")
        page.get_by_label("Sets a day").fill("2")
        with page.expect_response("**/api/dataset*"):
            page.get_by_role("button", name="Save").click()
        page.locator("input[type=file]").set_input_files(log)
        report = page.frame_locator("iframe").locator("body")
        for text in (NAME, "50%", "not a medical device"):
            expect(report).to_contain_text(text)
        expect(page.locator("iframe")).to_be_visible()
        with page.expect_download() as download:
            page.get_by_role("link", name="CSV").click()
        assert "2026-03-02" in download.value.path().read_text(encoding="utf-8-sig")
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

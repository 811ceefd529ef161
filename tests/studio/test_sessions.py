"""Listing a person's sessions, and moving them."""

import io
import json

import pytest
from playwright.sync_api import expect

import kinerep
from kinerep.studio.folder import Folder
from support.logs import log_session, repetitions, undate
from support.studio import client_for, make_dataset, serving


@pytest.fixture
def store(tmp_path):
    return Folder(make_dataset(tmp_path, "a.csv,Ann,squat,3,9,,\na.csv,Bob,squat,20,30,,\n"))


@pytest.fixture
def log(store):
    for day, count in ((2, 5), (3, 7)):
        sets = [("squat", repetitions(count))]
        path = log_session(store.logs("Ann") / "home.jsonl", f"2026-03-0{day}", sets, "Ann")
    return path


def at_home(store, subject):
    """The repetitions that the command line finds in the person's folder."""
    return kinerep.adherence_report(store.logs(subject))["exercises"][0]["repetitions"]


def move_latest(client, **changes):
    session = client.get("/api/sessions?subject=Ann").json["sessions"][0]
    source = {key: session[key] for key in ("subject", "place", "aside")}
    order = {"id": session["id"], "source": source, "target": source | changes}
    assert client.post("/api/sessions", json=order).status_code == 200
    return order


def test_a_session_is_set_aside_brought_back_and_given_to_someone_else(page, store, log):
    with serving(store.root) as address:
        page.goto(f"{address}#/adherence?subject=Ann")
        page.get_by_role("link", name="Sessions").click()
        page.get_by_role("button", name="Set aside").first.click()
        expect(page.locator(".aside .session")).to_contain_text("7 repetitions")
        assert at_home(store, "Ann") == 5
        page.get_by_role("button", name="Bring back").click()
        expect(page.locator(".aside")).to_have_count(0)
        page.get_by_role("button", name="Move to").first.wait_for()
        assert at_home(store, "Ann") == 12
        page.get_by_role("button", name="Move to").first.click()
        page.get_by_label("Person").select_option("Bob")
        page.get_by_role("button", name="Move", exact=True).click()
        expect(page.locator(".session")).to_have_count(1)
        assert (at_home(store, "Ann"), at_home(store, "Bob")) == (5, 7)
        with page.expect_response("**/api/dataset*"):
            page.get_by_label("Place").select_option("clinic")
        page.get_by_role("link", name="Back to the report").click()
        expect(page.get_by_text("No sessions of Ann at home")).to_be_visible()


@pytest.mark.parametrize("changes", [{"aside": True}, {"place": "clinic"}, {"subject": "Bob"}])
def test_adding_the_log_again_does_not_bring_a_session_back(store, log, changes):
    client, content = client_for(store.root), log.read_bytes()
    move_latest(client, **changes)
    added = client.post("/api/logs?subject=Ann", data={"log": (io.BytesIO(content), log.name)})
    assert [shelf.items() >= changes.items() for shelf in added.json["elsewhere"]] == [True]
    listed = [client.get(f"/api/sessions?subject={n}").json["sessions"] for n in ("Ann", "Bob")]
    assert (at_home(store, "Ann"), sum(map(len, listed))) == (5, 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_move_keeps_every_other_line_however_the_log_was_saved(store, log, encoding):
    log.write_text(log.read_text() + '{"torn', encoding=encoding, newline="\r\n")
    move_latest(client_for(store.root), subject="Bob")
    assert (at_home(store, "Ann"), at_home(store, "Bob")) == (5, 7)
    assert '{"torn' in log.read_text()


def test_a_result_of_run_is_a_session_and_a_stale_move_is_refused(store, log):
    sets = [{"exercise": "squat", "start": 0, "end": 9, "count": 3}]
    log.with_name("2026-03-09.json").write_text(json.dumps({"sets": sets}, indent=2))
    client = client_for(store.root)
    order = move_latest(client, subject="Bob")
    assert (at_home(store, "Ann"), at_home(store, "Bob")) == (12, 3)
    assert client.post("/api/sessions", json=order).status_code == 409


def test_an_undated_session_is_listed_with_no_date(store, log):
    listed = client_for(undate(log).parents[4]).get("/api/sessions?subject=Ann").json["sessions"]
    assert [session["start"] for session in listed] == [None, None]


def test_one_damaged_log_does_not_hide_the_other_people(store, log):
    log.write_text("shopping")
    ann, bob = client_for(store.root).get("/api/silences").json["people"]
    assert ("home.jsonl" in ann["problem"], bob["days_since_last"]) == (True, None)

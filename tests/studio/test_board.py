"""Connecting, recording and live feedback."""

import time
from contextlib import ExitStack, closing
from functools import reduce

from playwright.sync_api import expect

from kinerep.data.datasets.dataset import load_dataset
from kinerep.emulation.emulate import emulate
from kinerep.link.ports import Port
from kinerep.studio.board import Board
from kinerep.studio.feedback import Feedback
from kinerep.studio.folder import Folder
from kinerep.studio.practice import practice_session
from support.studio import client_for, serving


def state_when(client, reached):
    deadline = time.monotonic() + 120
    while not reached(state := client.get("/api/board").json):
        assert time.monotonic() < deadline, state
        time.sleep(0.05)
    return state


def test_a_board_unplugged_while_recording_leaves_what_came_in_the_dataset(tmp_path):
    with ExitStack() as plugged:
        port = plugged.enter_context(emulate(None, replay=practice_session(), speed=10)).port
        with closing(Board(Folder(tmp_path), port)) as board:
            client = client_for(tmp_path, board)
            assert client.post("/api/board/connect", json={"port": port}).json["name"] == "microbit"
            client.post("/api/board/record", json={"subject": "Ann", "exercise": "heel slide"})
            state_when(client, lambda state: state["capture"]["seconds"] > 3)
            assert "recording" in client.post("/api/board/monitor", json={}).json["error"]
            plugged.close()
            state = state_when(client, lambda state: state["activity"] is None)
    (entry,) = load_dataset(tmp_path).entries
    assert (entry.subject, entry.recording.duration_s > 3) == ("Ann", True)
    assert (state["name"], entry.file in state["problem"]) == (None, True)


def test_a_port_that_was_merely_found_is_not_opened_unless_chosen(page, tmp_path, attached):
    attached.append(Port(str(tmp_path / "modem"), "Modem"))
    with serving(tmp_path) as address:
        page.goto(address)
        page.get_by_role("button", name="Connect a board").click()
        expect(page.locator("select[name=port]:invalid")).to_be_visible()
        page.locator("select[name=port]").select_option(attached[0].name)
        page.get_by_role("button", name="Connect", exact=True).click()
        expect(page.get_by_role("alert")).to_contain_text("modem")


def test_the_webcams_film_is_attached_to_the_recording(page, tmp_path):
    with serving(tmp_path) as address:
        page.goto(f"{address}#/record?subject=Ann")
        page.get_by_label("Exercise").fill("squat")
        page.get_by_label("Film with the webcam").click()
        expect(page.get_by_label("Film with the webcam")).to_be_checked()
        page.get_by_role("button", name="Start recording").click()
        page.get_by_role("button", name="Connect", exact=True).click()
        page.wait_for_function("() => document.querySelector('.elapsed').textContent >= '0:02'")
        page.get_by_role("button", name="Stop and label").click()
        page.wait_for_function("() => document.querySelector('.video video')?.videoWidth > 0")
        assert float(page.get_by_label("Offset").input_value()) > 0
    assert len(list(tmp_path.glob("_studio/videos/*.webm"))) == 1


def test_feedback_shows_the_latest_set_and_what_is_recognised():
    def after(*events):
        return reduce(Feedback.after, events, Feedback(None, None))

    start = {"type": "set_start", "exercise": "squat"}
    fast = {"type": "repetition", "exercise": "squat", "count": 1, "technique": "fast"}
    end = {"type": "set_end", "exercise": "squat", "count": 1}
    ended, again = after(start, fast, end), after(start, fast, end, start)
    assert (ended.count, ended.verdicts, ended.finished) == (1, ("fast",), True)
    assert (again.count, again.verdicts, again.finished) == (0, (), False)
    seen = [after({"type": "window", "label": label}).recognised for label in ("walk", "other")]
    assert seen == ["walk", None]

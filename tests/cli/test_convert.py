"""Every layout converts to kinerep's own, and works without converting."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import kinerep
from kinerep.cli.main import program
from kinerep.link.parity import named_recordings
from support.loggers import save
from support.signals import small_dataset


def frame_of(entry):
    recording = entry.recording
    times = np.arange(len(recording.acceleration)) / recording.rate_hz
    frame = pd.DataFrame(recording.acceleration[:, 0].round(3), columns=["ax", "ay", "az"])
    frame = frame.assign(time=times, user=entry.subject, activity="")
    for span in entry.spans:
        frame.loc[(times >= span.start) & (times < span.end), "activity"] = span.exercise
    return frame


@pytest.fixture(scope="module")
def table():
    return pd.concat(map(frame_of, small_dataset(2).entries))


@pytest.fixture(params=["one table", "sessions", "classes", "edge impulse"])
def dataset(request, table, tmp_path):
    root = tmp_path / "theirs"
    if request.param == "one table":
        return save(root / "all.csv", table.to_csv(index=False))
    for user, own in table.groupby("user"):
        own = own.drop(columns="user")
        if request.param == "sessions":
            save(root / user / "monday.csv", own.to_csv(index=False))
            continue
        for name, rows in own[own.activity != ""].groupby("activity"):
            file = (
                f"{name}/{user}.csv"
                if request.param == "classes"
                else f"training/{name}.{user}.csv"
            )
            save(root / file, rows.drop(columns="activity").to_csv(index=False))
    return root


def run(*words, status=0):
    result = CliRunner().invoke(program, list(map(str, words)))
    assert result.exit_code == status, result.output
    return result


def test_the_converted_dataset_is_the_same(dataset, tmp_path):
    run("convert", dataset, "-o", tmp_path / "ours")
    theirs, ours = kinerep.load_dataset(dataset), kinerep.load_dataset(tmp_path / "ours")
    assert ours.exercises == ("curl", "raise", "twist") and ours.notes == ()
    for before, after in zip(theirs.entries, ours.entries, strict=True):
        assert (before.subject, before.spans) == (after.subject, after.spans)
        np.testing.assert_array_equal(before.recording.milli_g(), after.recording.milli_g())


def test_commands_take_it_unconverted(dataset, tmp_path):
    model = tmp_path / "m.kr"
    assert "curl" in json.loads(run("inspect", dataset, "--json").stdout)["classes"]
    run("train", dataset, "-o", model, "--model", "tree", "--no-count", "--no-validate")
    assert json.loads(run("evaluate", model, dataset, "--json").stdout)["accuracy"] > 0.9
    assert len(named_recordings(dataset)) == len(kinerep.load_dataset(dataset).entries)


def test_python_takes_a_data_frame(table):
    model = kinerep.train(table, model="tree", count=False, validate=False)
    assert kinerep.evaluate(model, table)["accuracy"] > 0.9
    assert kinerep.check_dataset(table).to_json()["subjects"] == ["p0", "p1"]
    assert len(named_recordings(table)) == 2


def test_one_persons_labelled_file_is_inspected_as_a_recording_too(table, tmp_path):
    path = save(tmp_path / "a.csv", table[table.user == "p0"].to_csv(index=False))
    found = json.loads(run("inspect", path, "--json").stdout)
    assert found["rate_hz"] == 25 and found["subjects"] == ["p0"]


def test_the_studio_says_to_convert(dataset, monkeypatch):
    monkeypatch.setattr("kinerep.studio.server.serve", lambda *arguments: None)
    assert "kinerep convert" in run("studio", dataset, status=2 * dataset.is_file()).stderr


def test_nothing_is_overwritten_and_names_stay_inside(table, tmp_path):
    path = save(
        tmp_path / "a.csv", table.replace({"p0": "../../x", "p1": "=con"}).to_csv(index=False)
    )
    assert "not empty" in run("convert", path, "-o", tmp_path, status=2).stderr
    (tmp_path / "ours").mkdir()
    run("convert", path, "-o", tmp_path / "ours")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.csv", "ours"]
    assert kinerep.load_dataset(tmp_path / "ours").subjects == ("../../x", "=con")

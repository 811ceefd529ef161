from pathlib import Path

import pytest

from kinerep.runtime import native
from kinerep.runtime.trace import count_mismatches
from support.examples import build_sketch, movement, on_serial_port, printed_for, window_labels
from support.home import by_radio
from support.models import small_model
from support.random_models import random_model
from support.tools import need

LINUX = Path(__file__).parent / "stand_ins" / "arduino"
MODEL = random_model("logistic")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("libraries") / "gym"
    return MODEL.export(folder, format="arduino", name="gym", input_rate=50)


def built(library, example, folder):
    need("g++")
    build_sketch(library, example, folder, "host:linux:pc", "-hardware", LINUX)
    return folder / "sketch.elf"


def test_the_parity_sketch_computes_what_the_host_does(library, tmp_path):
    samples = movement(2000)
    with on_serial_port(built(library, "Parity", tmp_path)) as device:
        assert (device.info.board, device.info.model_hash) == ("arduino", MODEL.hash)
        trace = device.trace(samples, 50)
    assert len(trace.events) > 30
    assert count_mismatches(trace, native.trace(MODEL, samples, 50)) == 0


def test_the_track_sketch_prints_what_its_accelerometer_feels(library, tmp_path):
    samples = movement(2000)
    expected = window_labels(MODEL, samples[5:], 50)  # The driver lets the chip settle.
    assert len(set(expected)) > 1
    assert printed_for(built(library, "Track", tmp_path), samples) == expected


def test_a_model_of_several_sensors_gets_no_sketch_that_reads_one(tmp_path):
    random_model(recipe=(3, 3)).export(tmp_path, format="arduino", form="table")
    assert [path.name for path in (tmp_path / "examples").iterdir()] == ["Parity"]
    assert "Track" not in (tmp_path / "README.md").read_text()


def test_the_home_sketch_keeps_a_journal_and_gives_it_up_by_radio(tmp_path, monkeypatch):
    model = small_model(count=True)
    library = model.export(tmp_path / "libraries" / "gym", format="arduino", input_rate=50)
    (tmp_path / "build").mkdir()
    with by_radio([built(library, "Home", tmp_path / "build")], model, tmp_path, monkeypatch):
        assert (tmp_path / "advertised").read_text() == "knee-1"

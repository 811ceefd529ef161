import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from kinerep.runtime import native
from kinerep.runtime.trace import count_mismatches
from support.examples import movement, on_serial_port, printed_for, window_labels
from support.random_models import random_model
from support.tools import need

STAND_IN = Path(__file__).parent / "stand_ins" / "esp-idf"
MODEL = random_model("forest")


@pytest.fixture(scope="module")
def component(tmp_path_factory):
    return MODEL.export(tmp_path_factory.mktemp("component"), format="esp-idf", input_rate=25)


def built(component, example, folder):
    need("gcc")
    environment = {**os.environ, "IDF_PATH": str(STAND_IN)}
    for step in (["-S", component / "examples" / example, "-B", folder], ["--build", folder]):
        result = subprocess.run([need("cmake"), *step], capture_output=True, env=environment)
        assert result.returncode == 0, (result.stdout + result.stderr).decode()
    return folder / "app"


def test_the_parity_example_computes_what_the_host_does(component, tmp_path):
    samples = movement(1000)
    with on_serial_port(built(component, "parity", tmp_path)) as device:
        trace = device.trace(samples, 25)
    assert len(trace.events) > 30
    assert count_mismatches(trace, native.trace(MODEL, samples, 25)) == 0


def test_the_track_example_prints_what_its_accelerometer_feels(component, tmp_path):
    digits = movement(2000) // 4
    milli_g = np.floor(digits[2:] * (1000 / 256) + 0.5).astype(np.int16)  # Two are left to settle.
    expected = window_labels(MODEL, milli_g, 25)
    assert len(set(expected)) > 1
    assert printed_for(built(component, "track", tmp_path), digits) == expected


def test_a_model_of_several_sensors_gets_only_the_parity_example(tmp_path):
    folder = random_model(recipe=(1, 1)).export(tmp_path, format="esp-idf")
    assert [path.name for path in (folder / "examples").iterdir()] == ["parity"]


def test_the_platformio_library_has_the_sources_of_the_arduino_one(tmp_path):
    ours, arduino = (
        MODEL.export(tmp_path / format, format=format, name="gym")
        for format in ("platformio", "arduino")
    )
    manifest = json.loads((ours / "library.json").read_text())
    assert (ours / "src" / manifest["headers"]).is_file()
    assert not (ours / "library.properties").exists()
    for source in (arduino / "src").iterdir():
        assert (ours / "src" / source.name).read_bytes() == source.read_bytes()

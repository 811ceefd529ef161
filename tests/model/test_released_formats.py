"""Models and tables of every released version still open, and still give the same outputs.

Never make a sample again to pass these: users hold files like them.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import kinerep
from kinerep.model import file as model_file
from kinerep.model import table
from kinerep.runtime import reference
from support.c_programs import replay
from support.samples import RATE_HZ, outputs
from support.workouts import workouts

SAMPLES = Path(__file__).with_name("samples")
every_sample = pytest.mark.parametrize(
    "path", sorted(SAMPLES.glob("*/*.kr")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)


def fields_in(stored):
    return len(stored["events"][0])


def opened(path):
    model = kinerep.load_model(path)
    samples = np.tile(np.load(path.with_name("samples_mg.npy")), len(model.sensors))
    return model, samples, json.loads(path.with_suffix(".json").read_text())


@every_sample
def test_a_stored_model_file_gives_its_stored_outputs(path):
    model, samples, expected = opened(path)
    assert outputs(model, reference.trace(model, samples, RATE_HZ), fields_in(expected)) == expected


@every_sample
def test_a_stored_table_gives_its_stored_outputs(path):
    model, samples, expected = opened(path)
    trace = replay(path.with_suffix(".table").read_bytes(), samples, RATE_HZ)
    assert outputs(model, trace, fields_in(expected)) == expected


def test_a_stored_model_can_still_be_scored_and_adapted():
    model = kinerep.load_model(SAMPLES / "version_1" / "tracker.kr")
    person = workouts([("curl", 6), ("raise", 6)], people=1)
    assert kinerep.evaluate(model, person)["classes"]["curl"]["sensitivity"] > 0.7
    assert kinerep.personalize(model, person, validate=False).labels == (*model.labels, "raise")


def test_the_versions_that_are_written_today_have_samples():
    files = {json.loads(path.read_bytes())["version"] for path in SAMPLES.glob("*/*.kr")}
    assert model_file.VERSION in files
    assert table.TABLE_VERSION in {path.read_bytes()[3] for path in SAMPLES.glob("*/*.table")}

"""--axes and --offset give the model the very samples that it would have had."""

import itertools
import json
import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from click.testing import CliRunner

import kinerep
from kinerep.cli.main import program
from kinerep.emulation import emulate
from kinerep.export.firmware.build import firmware_image
from kinerep.model.axes import SensorAxes
from support.c_programs import build, output_of
from support.random_models import random_model
from support.streams import harsh_signal
from support.workouts import perform, workouts

SETS = [("curl", 8), ("raise", 8), ("squat", 8)]


def as_the_chip_reads(samples):
    """A chip for which the model's x, y and z are its own -y, x and z."""
    return samples[..., [1, 0, 2]] * np.array([1, -1, 1], samples.dtype)


def say(*arguments):
    result = CliRunner().invoke(program, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return result.stdout


def test_an_export_turns_single_samples_and_blocks(tmp_path):
    model, samples = random_model(version=2), harsh_signal(600) // 2
    turned = as_the_chip_reads(samples) + np.array([300, 0, -100], np.int16)
    blocks = "for (size_t at = 0; at < 1;) at += exercises_push_block(&tracker, sample_mg, 1);"

    def printed(name, given, push=None, **options):
        folder = model.export(tmp_path / name, input_rate=25, **options)
        files = {path.name: path.read_text() for path in folder.glob("*.[ch]")}
        if push:
            assert "exercises_push(&tracker, sample_mg);" in files["example.c"]
            files["example.c"] = files["example.c"].replace(
                "exercises_push(&tracker, sample_mg);", push
            )
        return output_of(
            build(files), given="\n".join(" ".join(map(str, row)) for row in given).encode()
        )

    expected, told = printed("plain", samples), {"axes": "-y,x,z", "offset": "0.3,0,-0.1"}
    assert (
        printed("turned", turned, **told) == printed("blocks", turned, blocks, **told) == expected
    )
    assert printed("untold", turned) != expected
    assert "--axes=-y,x,z --offset=0.3,0,-0.1" in (tmp_path / "turned" / "exercises.h").read_text()


def test_the_firmware_turns_what_its_accelerometer_feels(monkeypatch):
    axes = SensorAxes.parse("-y,x,z", "0.1,0,0")
    monkeypatch.setattr(emulate, "firmware_image", partial(firmware_image, axes=axes))
    felt = kinerep.Recording(
        "still", 50.0, ("sensor",), np.tile(np.float32([0.7, 0.2, -0.5]), (500, 1, 1))
    )
    with (
        emulate.emulate(None, replay=felt, speed=math.inf) as board,
        kinerep.connect(board.port) as device,
    ):
        *_, sample = itertools.islice(device.samples(range_g=2), 20)
    assert sample.milli_g == pytest.approx((-200, 600, -500), abs=20)


def test_inspect_suggests_the_axes_with_which_run_gives_the_same_sets(tmp_path):
    kinerep.train(workouts(SETS), model="logistic", validate=False).save(tmp_path / "m.kr")
    plain = perform(SETS, seed=9).recording
    kinerep.save_recording(tmp_path / "plain.csv", plain)
    kinerep.save_recording(
        tmp_path / "chip.csv", replace(plain, acceleration=as_the_chip_reads(plain.acceleration))
    )
    suggested = [
        json.loads(say("inspect", tmp_path / name, "--model", tmp_path / "m.kr", "--json"))["axes"]
        for name in ("plain.csv", "chip.csv")
    ]
    assert suggested == [None, "-y,x,z"]
    run = partial(say, "run", tmp_path / "m.kr", "--json")
    assert (
        run(tmp_path / "chip.csv", "--axes=-y,x,z")
        == run(tmp_path / "plain.csv")
        != run(tmp_path / "chip.csv")
    )


@pytest.mark.parametrize("axes", ["x,y", "x,x,z", "x,y,w", "", "--x,y,z", "x,y,z,x"])
def test_axes_that_are_not_each_named_once_are_refused(tmp_path, axes):
    with pytest.raises(kinerep.KinerepError, match="each once"):
        random_model().export(tmp_path, axes=axes)
    assert not list(tmp_path.iterdir())


def test_an_offset_is_needed_for_each_sensor(tmp_path):
    with pytest.raises(kinerep.KinerepError, match="6 in all"):
        random_model(recipe=(1, 1)).export(tmp_path, offset="0.1,0,0")

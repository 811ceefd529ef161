"""--rate, --units and --columns, on the command line."""

import json

import click
import numpy as np
import pytest
from click.testing import CliRunner

from kinerep.cli.main import program
from support.loggers import movement, save, table

READING = {"rate", "units", "columns"}
SOURCES = {"recording", "recording_path", "dataset", "dataset_path", "path"}


def test_every_command_that_reads_samples_takes_the_three_flags():
    context = click.Context(program)
    takes = {
        name: {parameter.name for parameter in program.get_command(context, name).params}
        for name in program.list_commands(context)
    }
    readers = {name for name, parameters in takes.items() if parameters & SOURCES}
    assert readers >= {"inspect", "train", "evaluate", "run", "parity", "profile"}
    assert [name for name in readers if not takes[name] >= READING] == []


def test_the_flags_settle_a_file_that_says_nothing(tmp_path):
    text = table("c,b,a\n", lambda n, t, x, y, z: f"{z},{y},{x}", np.arange(200) / 26, 333)
    path = str(save(tmp_path / "a.csv", text))
    flags = ["--rate", "26", "--units", "333", "--columns", "a,b,c"]
    found = json.loads(CliRunner().invoke(program, ["inspect", path, *flags, "--json"]).stdout)
    assert (found["rate_hz"], found["samples"]) == (26, 200)
    assert found["first_g"] == pytest.approx(movement([0])[0], abs=0.002)

"""A quick, seeded run of the fuzz targets: mutated files never give a traceback."""

import random
import re
import runpy
from pathlib import Path

import pytest

TOKENS = [
    b"",
    b"0",
    b"-",
    b"1e38",
    b"1e-320",
    b"9" * 25,
    b"nan",
    b"inf",
    b'"',
    b",",
    b";",
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b":",
    b"[",
    b"null",
    b"x",
    b" ",
]


def mutated(data, generator):
    for _ in range(generator.choice([1, 1, 2, 5])):
        pieces = re.split(rb"([,;\t\n ])", data)
        index = generator.randrange(len(pieces))
        pieces[index] = generator.choice([generator.choice(TOKENS), generator.choice(pieces)])
        data = b"".join(pieces[: index + 1] if generator.random() < 0.1 else pieces)
    return data


@pytest.mark.parametrize("name", ["recording", "labels"])
def test_mutated_files_are_read_or_refused(name, tmp_path):
    target = runpy.run_path(str(Path(__file__).parents[2] / "fuzz" / f"{name}.py"))
    seeds, generator = target["seeds"](), random.Random(0)
    assert all(target["check"](seed, tmp_path) for seed in seeds)
    outcomes = {
        target["check"](mutated(generator.choice(seeds), generator), tmp_path) for _ in range(500)
    }
    assert outcomes == {True, False}

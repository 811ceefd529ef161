"""The exported C folder, used as a firmware engineer would use it."""

import json
import os
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from kinerep import KinerepError
from kinerep.cli.main import program
from kinerep.runtime import reference
from support.c_programs import output_of
from support.random_counters import with_any_counter
from support.random_models import random_model
from support.streams import harsh_signal
from support.tools import need

LABELS = ('a"*/b', "100%s", "??/", "深蹲", "other")


def cmake(source):
    need("gcc")
    build = source / "build"
    flags = "-DCMAKE_C_FLAGS=-Wall -Wextra -Werror"
    output_of(need("cmake"), "-S", source, "-B", build, flags)
    output_of("cmake", "--build", build)
    return build


def test_the_example_builds_through_cmake_and_prints_the_models_labels(tmp_path):
    model = with_any_counter(random_model("forest", (0xFF, 0x0F), labels=LABELS))
    example = cmake(model.export(tmp_path / "mon modèle", input_rate=12.5)) / "example"
    samples = harsh_signal(900, 2, rate_hz=12.5)
    expected = [
        (str(end // 20), LABELS[label])
        for end, label in reference.trace(model, samples, 12.5).windows[["end", "label"]].tolist()
    ]
    assert len({label for _, label in expected}) > 2
    for separator, ending in ((" ", "\n"), (", ", "\r\n")):
        text = "".join(separator.join(map(str, row)) + ending for row in samples)
        printed = output_of(example, given=text.encode()).decode()
        assert re.findall(r"^(\d+) s: (.*) \(\d+%\)$", printed, re.MULTILINE) == expected


def test_a_cmake_project_takes_two_exported_folders(tmp_path):
    for name, kind in (("arm", "logistic"), ("leg", "tree")):
        random_model(kind, labels=(name, "other")).export(tmp_path / name, name=name)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.13)\nproject(wearable C)\n"
        "add_subdirectory(arm)\nadd_subdirectory(leg)\nadd_executable(wearable main.c)\n"
        "target_link_libraries(wearable arm_model leg_model)\n"
    )
    (tmp_path / "main.c").write_text("""#include <stdio.h>
        #include "arm.h"
        #include "leg.h"
        static arm_tracker arm;
        static leg_tracker leg;
        int main(void)
        {
            int failed = arm_init(&arm) || leg_init(&leg);
            printf("%s %s", arm_label_name(&arm, ARM_LABEL_ARM), leg_label_name(&leg, 0));
            return failed;
        }\n""")
    assert output_of(cmake(tmp_path) / "wearable") == b"arm leg"


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize("form", ["code", "table"])
def test_the_command_in_the_header_makes_the_same_folder_again(tmp_path, form):
    model = random_model("boosted")
    first = model.export(tmp_path / "first", name="Gym", form=form, input_rate=1666.667)
    words = shlex.split(re.search("kinerep (export .*)", (first / "Gym.h").read_text())[1])
    places = {"MODEL": str(model.save(tmp_path / "m.kr")), "DIR": str(tmp_path / "again")}
    result = CliRunner().invoke(program, [*(places.get(word, word) for word in words), "--json"])
    assert json.loads(result.stdout)["input_rate"] == 1666.667
    assert contents(tmp_path / "again") == contents(first)


@pytest.mark.parametrize(("given", "millihertz"), [(None, 51200), (12.5, 12500)])
def test_the_rate_is_that_of_training_unless_given_and_keeps_its_fraction(
    tmp_path, given, millihertz
):
    replace(random_model(), settings={"rate_hz": 51.2}).export(tmp_path, input_rate=given)
    assert f"_RATE_MILLIHERTZ {millihertz}u\n" in (tmp_path / "exercises.h").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"name": name}, "cannot prefix") for name in ("", "9x", "a-b", "../a", "a\n", "é")),
        *(({"name": name}, "would hide") for name in ("KineRep", "kr_math", "features", "time")),
        *(({"input_rate": rate}, "from 4 to 6400") for rate in (0, 3.9, 6401, np.nan, np.inf)),
        ({"form": "json"}, "code or table"),
        ({"format": "rust"}, "Choose from c,"),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(KinerepError, match=message):
        random_model().export(tmp_path / "out", **options)
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(("format", "file"), [("c", "CMakeLists.txt"), ("arduino", "README.md")])
def test_a_projects_own_file_is_not_replaced_but_an_earlier_export_is(tmp_path, format, file):
    (tmp_path / file).write_text("mine")
    with pytest.raises(KinerepError, match=f"{file}: is not from an earlier export"):
        random_model().export(tmp_path, format=format)
    assert contents(tmp_path) == {file: b"mine"}
    for seed in range(2):
        random_model(seed=seed).export(tmp_path / "model", format=format)
    header = next(tmp_path.rglob("exercises.h")).read_text()
    assert f"{random_model(seed=1).hash:08X}" in header


def test_every_exported_header_stands_alone(tmp_path):
    folder = with_any_counter(random_model("forest")).export(tmp_path / "model", input_rate=50)
    headers = sorted(folder.glob("*.h"))
    assert {"exercises.h", "kr_state.h"} <= {header.name for header in headers}
    for header in headers:
        (tmp_path / "alone.c").write_text(f'#include "{header.name}"\n')
        output_of(need("gcc"), "-fsyntax-only", "-Werror", "-I", folder, tmp_path / "alone.c")

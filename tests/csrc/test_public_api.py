"""The C API only grows, and docs/firmware.md lists all of it."""

import re
from pathlib import Path

import pytest

from kinerep.export.header import model_header
from kinerep.model.model import FORMS
from kinerep.toolchain import library_files
from support.c_programs import build, library_object, output_of
from support.random_counters import with_any_counter
from support.random_models import random_model

RELEASED = Path(__file__).with_name("released_api.c").read_text()
GUIDE = (Path(__file__).parents[2] / "docs" / "firmware.md").read_text(encoding="utf-8")
MODEL = with_any_counter(random_model(recipe=(1,), labels=("squat", "push-up")))


def names_in(text):
    return set(re.findall(r"\b(?:kr|KR)_\w+\b(?!\.[ch]\b)", text))


def run(source, form="code"):
    header = model_header(MODEL, name="gym", form=form, input_rate=12.5)
    return output_of(build({**library_object(), "gym.h": header, "main.c": source}, "kinerep.o"))


@pytest.mark.parametrize("form", FORMS)
def test_every_released_name_keeps_its_type_and_value(form):
    assert run(RELEASED, form) == b""


def test_every_public_name_is_held_by_that_test_and_listed_in_the_guide():
    public = names_in(library_files()["kinerep.h"].decode())
    assert public == names_in(RELEASED)
    assert public == names_in(GUIDE) - {"KR_PORTABLE"}
    for call in re.findall(r"= gym_(\w+);", RELEASED):
        assert f"`exercises_{call}(" in GUIDE


def test_the_c_in_the_guide_runs():
    snippets = "\n".join(re.findall(r"```c\n(.*?)```", GUIDE, re.DOTALL))
    main = """#include <stdio.h>
        void show(const char *label, int count) { printf("%s %d\\n", label, count); }
        int main(void)
        {
            start();
            for (int16_t sample[3] = {0, 0, 1000}; sample[0] < 70; sample[0]++)
                on_sample(sample);
            return use_table(gym_table, 9) != KR_ERROR_DAMAGED;
        }\n"""
    printed = run(snippets.replace("exercises", "gym").replace("EXERCISES", "GYM") + main, "table")
    assert re.fullmatch(rb"((squat|push-up) 0\n){2}", printed)

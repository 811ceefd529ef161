"""What a release offered, later ones must. public_surface.txt records it, a line for each promise.

To record what has been added, run this file as a program. Never remove a line.
"""

import inspect
import re
from pathlib import Path

import click

import kinerep
from kinerep.cli.main import program
from kinerep.data.datasets.health import Health
from kinerep.emulation.emulate import Emulation
from kinerep.export.firmware.build import Firmware
from kinerep.link.parity import Parity
from kinerep.runtime.running import ExerciseSet, Repetition, Window

RECORD = Path(__file__).with_name("public_surface.txt")
PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
RESULTS = {
    "`run`: a window": Window,
    "`run`: a set": ExerciseSet,
    "`run`: a repetition": Repetition,
    "`parity`": Parity,
    "`build`": Firmware,
    "`emulate`": Emulation,
    "`check_dataset`": Health,
}
MADE_BY_USERS = ("Recording", "Dataset", "Entry", "Span", "FeatureBank")


def arguments(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if argument.kind == argument.KEYWORD_ONLY else place
        optional = "" if argument.default is argument.empty else "="
        yield f"{name}({where}: {argument.name}{optional})"


def members(title, kind):
    row = re.search(rf"^\| {re.escape(title)} \|(.*)$", PAGE.split("## Classes")[1], re.MULTILINE)
    for name in re.findall(r"`([a-z_]+)`", row[1].split(". It is")[0]):
        member, source = getattr(kind, name, None), inspect.getsource(kind)
        assert member or re.search(rf"^    {name}:|self\.{name}\b", source, re.MULTILINE), name
        yield f"{kind.__name__}.{name}"
        if inspect.isfunction(member):
            yield from arguments(f"{kind.__name__}.{name}", member)


def surface():
    for name in kinerep.__all__:
        yield name
        thing = getattr(kinerep, name)
        if inspect.isclass(thing):
            yield from members(f"`{name}`", thing)
        if name in MADE_BY_USERS or not inspect.isclass(thing):
            yield from arguments(name, thing)
    for title, kind in RESULTS.items():
        yield from members(title, kind)
    context = click.Context(program)
    for name in program.list_commands(context):
        yield f"kinerep {name}"
        for option in program.get_command(context, name).params:
            flags = [*option.opts, *option.secondary_opts]
            yield from (f"kinerep {name} {flag}" for flag in flags if flag.startswith("-"))
            for choice in getattr(option.type, "choices", ()):
                yield f"kinerep {name} {flags[-1]} {choice}"


def recorded():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


def test_nothing_that_was_promised_has_gone():
    assert sorted(recorded() - set(surface())) == []


def test_all_that_is_public_is_recorded_and_documented():
    assert sorted(set(surface()) - recorded()) == []
    assert [name for name in kinerep.__all__ if f"`{name}`" not in PAGE] == []


if __name__ == "__main__":
    RECORD.touch()
    RECORD.write_text("\n".join(sorted(recorded() | set(surface()))) + "\n", encoding="utf-8")

"""What the pages name must exist."""

import re

import click
import pytest

import kinerep
from kinerep.cli.main import program
from support.manual import PAGES, ROOT, fences, tokens

EVERY_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def code(page, *languages):
    inline = [token for token in tokens(page) if token.type == "code_inline"]
    return "\n".join(token.content for token in inline + fences(page, *languages))


@EVERY_PAGE
def test_commands_and_their_options_exist(page):
    context = click.Context(program, help_option_names=["--help"])
    lines = code(page, "sh", "console").replace("\\\n", " ")
    unknown = []
    for name, rest in re.findall(r"^(?:\$ )?kinerep ([a-z]+)([^|&;#\n]*)", lines, re.MULTILINE):
        if (command := program.get_command(context, name)) is None:
            unknown.append(name)
            continue
        known = {o for p in command.get_params(context) for o in (*p.opts, *p.secondary_opts)}
        unknown += [
            f"{name} {o}" for o in re.findall(r" (--?[a-z][a-z-]*)", rest) if o not in known
        ]
    assert not unknown


@EVERY_PAGE
def test_python_names_are_public(page):
    called = re.findall(r"(?<![\w/.-])kinerep\.(\w+)\(", code(page, "python"))
    assert not set(called) - set(kinerep.__all__)


def test_pages_that_the_sources_name_exist():
    missing = {
        f"{path.relative_to(ROOT)}: {name}"
        for folder in ("host", "codegen", "csrc", "device", "boards", "examples")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".c", ".h", ".md", ".jinja", ".toml")
        for name in re.findall(r"docs/[\w/-]+\.md", path.read_text(encoding="utf-8"))
        if not (ROOT / name).exists()
    }
    assert not missing

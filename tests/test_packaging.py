"""What is installed works away from the checkout. scripts/check_install.py is the full check."""

import ast
import json
import os
import re
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from build import ProjectBuilder

import kinerep
from support.models import small_model
from support.signals import workout

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
SOURCES = [path for folder in ("host", "codegen") for path in (ROOT / folder).rglob("*.py")]
POSIX_MODULES = {"fcntl", "grp", "pty", "pwd", "resource", "termios", "tty"}
POSIX_CALLS = re.compile(
    r"\bos\.(fork|openpty|ttyname|symlink|link|get[e]?uid|killpg|setsid|uname|mkfifo|sched_\w+)\b"
    r"|\bsignal\.SIG(KILL|HUP|ALRM|PIPE|USR\d)|AF_UNIX|preexec_fn"
)
REQUIRE = re.compile(r'\brequire\(\s*"(\w+)[\w.]*",\s*"(\w+)"')
# Both say so on other systems.
POSIX_ONLY = {"terminal.py", "micropython.py"}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The content of a wheel that was built from the source distribution."""
    folder = tmp_path_factory.mktemp("packaging") / "paquet à moi"
    with tarfile.open(ProjectBuilder(ROOT).build("sdist", folder)) as source:
        source.extractall(folder / "source", filter="data")
    (unpacked,) = (folder / "source").iterdir()
    wheel = ProjectBuilder(unpacked).build("wheel", folder)
    assert wheel.endswith("py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]
    yield from (module for module, _ in REQUIRE.findall(path.read_text("utf-8")))


def distributions(requirements):
    return {re.match(r"[\w.-]+", name)[0].lower().replace("_", "-") for name in requirements}


def test_the_wheel_holds_every_source_file(installed):
    homes = {
        "host": installed,
        "codegen": installed,
        **{name: installed / "kinerep/_sources" / name for name in ("csrc", "device", "boards")},
    }
    assert not [
        path
        for folder, home in homes.items()
        for path in (ROOT / folder).rglob("*")
        if path.is_file()
        and not any(part.startswith((".", "__pycache__")) for part in path.relative_to(ROOT).parts)
        and not (home / path.relative_to(ROOT / folder)).is_file()
    ]


def test_the_wheel_passes_parity_with_no_compiler_and_writes_nothing_in_itself(installed, tmp_path):
    before = set(installed.rglob("*"))
    small_model().save(tmp_path / "modèle 1.kr")
    kinerep.save_recording(tmp_path / "séance 1.csv", workout(person=9)[0])
    script = (
        "import sys, kinerep.toolchain, kinerep.cli.main;"
        "print(kinerep.toolchain.source_folder('boards').is_relative_to(sys.argv.pop()));"
        "kinerep.cli.main.main()"
    )
    arguments = ["parity", "modèle 1.kr", "séance 1.csv", "--board", "microbit", "--json"]
    result = subprocess.run(
        [sys.executable, "-B", "-c", script, *arguments, str(installed)],
        cwd=tmp_path,
        env={**os.environ, "PATH": "", "PYTHONPATH": str(installed)},
        capture_output=True,
    )
    assert result.returncode == 0, result.stderr
    from_the_wheel, report = result.stdout.split(maxsplit=1)
    assert from_the_wheel == b"True"
    assert json.loads(report)["mismatches"] == 0 < json.loads(report)["windows"]
    assert set(installed.rglob("*")) == before


def test_every_dependency_is_used_and_every_import_is_declared():
    owners = packages_distributions()
    names = {name for path in SOURCES for name in imports(path)} - {"kinerep", "kinerep_codegen"}
    imported = distributions(owner for name in names for owner in owners.get(name, ()))
    required = distributions(PROJECT["dependencies"])
    extras = PROJECT["optional-dependencies"]
    optional = distributions(line for name in extras if name != "dev" for line in extras[name])
    assert required - imported == {"ziglang"}  # It is run as a program.
    assert imported - required - optional <= {"pytest"}  # Which loads the plug-in that imports it.


def test_every_extra_that_an_error_recommends_exists():
    named = {extra for path in SOURCES for _, extra in REQUIRE.findall(path.read_text("utf-8"))}
    assert named and named <= set(PROJECT["optional-dependencies"])


def test_only_pseudo_terminals_need_posix():
    assert not [
        path.name
        for path in SOURCES
        if path.name not in POSIX_ONLY
        and (POSIX_MODULES & set(imports(path)) or POSIX_CALLS.search(path.read_text("utf-8")))
    ]


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "kinerep", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"numpy", "scipy", "pandas", "sklearn", "matplotlib", "pydantic", "unicorn"}

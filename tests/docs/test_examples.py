"""Each page's examples run in order, in a folder where `kinerep demo -o demo` has run."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest
from filelock import FileLock

from support import manual
from support.tools import need

COMMAND_NOT_FOUND = 127


def run(command, folder):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    return subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "PATH": path},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """Made once, however many workers there are."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with FileLock(base / "demo.lock"):
        if not (base / "demo.done").exists():
            result = run([sys.executable, "-m", "kinerep", "demo", "-o", "demo"], base)
            assert result.returncode == 0, result.stdout
            (base / "demo.done").touch()
    return base / "demo"


def run_page(page, folder):
    # Not as a script, which would put the tests' own modules in front of the standard library's.
    start = "import runpy, sys; sys.argv.pop(0); runpy.run_path(sys.argv[0], run_name='__main__')"
    return run([sys.executable, "-c", start, manual.__file__, str(page)], folder)


@pytest.mark.parametrize("page", list(filter(manual.examples, manual.PAGES)), ids=lambda p: p.name)
def test_the_examples_run(page, request, tmp_path):
    if manual.fences(page, "sh"):
        need("bash")
    shutil.copytree(request.getfixturevalue("demo"), tmp_path / "demo")
    result = run_page(page, tmp_path)
    if result.returncode == COMMAND_NOT_FOUND and not os.environ.get("CI"):
        pytest.skip(result.stdout.splitlines()[-1])
    assert result.returncode == 0, result.stdout[-6000:]


@pytest.mark.parametrize("broken", ["```sh\nfalse | true\ntrue\n```", "```python\n1 / zero\n```"])
def test_a_broken_example_fails_its_page(broken, tmp_path):
    need("bash")
    page = tmp_path / "page.md"
    page.write_text(f"```python\nzero = 0\n```\n```console\nexit 3\n```\n{broken}\n")
    result = run_page(page, tmp_path)
    assert result.returncode == 1
    assert "page.md:7" in result.stdout and "NameError" not in result.stdout

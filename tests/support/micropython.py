"""MicroPython's unix port, for tests."""

import json
import os
import subprocess

import pytest

from kinerep.emulation import micropython as interpreter
from kinerep.errors import KinerepError
from kinerep.export.mpy.board import board_files


def need_micropython():
    try:
        return interpreter.command()
    except KinerepError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


def install(model, folder):
    for name, content in board_files(model, "x64").items():
        (folder / name).write_bytes(content)


def run_script(folder, script):
    """What the script leaves in the variable `result`."""
    lines = ["import json, kinerep", "from array import array", script, "print(json.dumps(result))"]
    (folder / "script.py").write_text("\n".join(lines), encoding="utf-8")
    ran = subprocess.run(
        [*need_micropython(), "script.py"], cwd=folder, capture_output=True, timeout=60
    )
    assert ran.returncode == 0, (ran.stdout + ran.stderr).decode()
    return json.loads(ran.stdout)

"""What some tests need and `make test` does not install.

Without it a test is skipped, with how to get it. In CI the test fails instead.
"""

import os
import shutil
from importlib.util import find_spec

import pytest

# The Debian packages of the programs that are not in a package of their own name.
_PACKAGES = {
    "arduino-builder": "arduino-builder arduino-core-avr",
    "arm-none-eabi-gcc": "gcc-arm-none-eabi libnewlib-arm-none-eabi",
    "avr-g++": "arduino-core-avr",
    "clang": "clang libclang-rt-dev",
    "false": "coreutils",
    "qemu-system-riscv32": "qemu-system-misc",
}
_FROM_PIP = ("mpremote", "pyocd")


def need(program, how=None):
    """The program's path. ``how`` is the command that installs it, if that is not apt's."""
    path = shutil.which(program)
    if path is None:
        apt = f"apt install {_PACKAGES.get(program, program)}"
        missing(program, how or (f"pip install {program}" if program in _FROM_PIP else apt))
    return path


def need_module(module, extra):
    if find_spec(module) is None:
        missing(module, f'.venv/bin/pip install ".[{extra}]"')


def missing(name, how):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed: {how}")

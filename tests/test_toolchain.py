"""Compiling C for this computer and for others, and the cache that holds the products."""

import ctypes
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from kinerep import toolchain
from kinerep.errors import KinerepError
from kinerep.runtime.native import library

ANSWER = {"answer.c": "int answer(void) { return 42; }\n"}


@pytest.mark.parametrize(
    ("host", "suffix", "magic"),
    [
        (("win32", "amd64"), ".dll", b"MZ"),
        (("darwin", "arm64"), ".dylib", b"\xcf\xfa\xed\xfe\x0c\0\0\x01"),
        (("linux", "aarch64"), ".so", b"\x7fELF"),
    ],
)
def test_the_host_library_builds_for_other_systems_and_exports_its_calls(
    monkeypatch, host, suffix, magic
):
    monkeypatch.setattr(toolchain, "_host", lambda: host)
    built = library.build_library(library.host_files())
    assert built.suffix == suffix
    assert built.read_bytes().startswith(magic)
    assert b"host_trace\0" in built.read_bytes()


def test_builds_at_once_in_a_cold_cache_all_get_a_whole_library(monkeypatch, tmp_path):
    cache = tmp_path / "caché à moi"
    cache.mkdir()
    monkeypatch.setattr(toolchain, "cache_folder", lambda: cache)
    monkeypatch.setenv("PATH", "")
    with ThreadPoolExecutor(4) as pool:
        (built,) = set(pool.map(lambda _: toolchain.compile_for_host(ANSWER, "answer"), range(4)))
    assert ctypes.CDLL(str(built)).answer() == 42
    assert list(built.parent.iterdir()) == [built]


def test_without_a_writable_cache_a_temporary_one_is_used_and_removed(tmp_path):
    (tmp_path / "file").touch()
    script = "from kinerep.toolchain import *; print(cache_folder(), cache_folder().is_dir())"
    environment = {**os.environ, "KINEREP_CACHE": str(tmp_path / "file" / "cache")}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    folder, existed = printed.strip().rsplit(" ", 1)
    assert existed == "True"
    assert not os.path.exists(folder)


@pytest.mark.parametrize(("cc", "cause"), [("no-such-cc -O2", "not found"), ('"gcc', "quotation")])
def test_a_wrong_compiler_is_named(cc, cause):
    with pytest.raises(KinerepError, match=cause):
        toolchain.compile_c(ANSWER, ["-c", "answer.c"], "answer.o", cc)

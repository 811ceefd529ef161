"""Where kinerep's C sources are, and a cached way to compile C with zig or another compiler."""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs

from kinerep.errors import KinerepError

STRICT_FLAGS = ("-std=c99", "-Wall", "-Wextra", "-Werror")


def source_folder(name: str) -> Path:
    """The ``csrc``, ``device`` or ``boards`` folder, in a wheel or in a checkout."""
    package = Path(__file__).parent
    packaged = package / "_sources" / name
    return packaged if packaged.is_dir() else package.parent.parent / name


@cache
def library_files() -> Mapping[str, bytes]:
    """The portable C library, by file name."""
    return {path.name: path.read_bytes() for path in sorted(source_folder("csrc").glob("*.[ch]"))}


@cache
def cache_folder() -> Path:
    """A writable folder for what can be made again. ``KINEREP_CACHE`` overrides it."""
    folder = Path(os.environ.get("KINEREP_CACHE") or platformdirs.user_cache_dir("kinerep"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="kinerep-"))
    return folder.absolute()


def compile_c(
    files: Mapping[str, bytes | str], arguments: Sequence[str], output: str, cc: str | None = None
) -> Path:
    """Compile in a scratch folder that holds ``files``, and return the cached product.

    ``arguments`` name the sources by their keys in ``files``; ``-o output`` is added. ``cc`` is a
    compiler command to use in place of zig.
    """
    command, identity = _compiler(cc)
    contents = {n: c.encode() if isinstance(c, str) else c for n, c in sorted(files.items())}
    key = hashlib.sha256(repr((identity, list(arguments), contents)).encode()).hexdigest()[:24]
    product = cache_folder() / "built" / f"{key}-{output}"
    if product.exists():
        return product
    product.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=product.parent) as scratch:
        for name, content in contents.items():
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_bytes(content)
        zig_cache = str(cache_folder() / "zig")
        result = subprocess.run(
            [*command, *arguments, "-o", output],
            cwd=scratch,
            env={"ZIG_GLOBAL_CACHE_DIR": zig_cache, "ZIG_LOCAL_CACHE_DIR": zig_cache, **os.environ},
            capture_output=True,
            text=True,
            errors="replace",
        )
        if result.returncode:
            raise KinerepError(f"{cc or 'zig'} could not build {output}:\n{result.stderr[-4000:]}")
        if not product.exists():  # Another process may have built it, and have it open.
            Path(scratch, output).replace(product)
    return product


def _compiler(cc: str | None) -> tuple[list[str], str]:
    """The command to run, and a text that changes when the compiler does."""
    if cc is None:
        return [sys.executable, "-m", "ziglang", "cc"], f"zig {version('ziglang')}"
    words = [cc] if shutil.which(cc) else shlex.split(cc)
    program = shutil.which(words[0]) if words else None
    if program is None:
        raise KinerepError(f"The compiler {cc!r} was not found. Install it, or leave out --cc.")
    program = os.path.abspath(program)
    return [program, *words[1:]], f"{cc} {program} {os.stat(program).st_mtime_ns}"

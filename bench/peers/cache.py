"""Results are kept by the content of what made them, so a rerun repeats only what changed."""

import functools
from importlib.metadata import version
from pathlib import Path

import joblib

import kinerep_codegen
from kinerep.toolchain import cache_folder, library_files
from kinerep.training import train

FOLDER = cache_folder() / "bench"
kept = joblib.Memory(FOLDER, verbose=0).cache

_TRAINING = (
    *("training/**/*.py", "model/*.py", "runtime/*.py", "runtime/native/*.py"),
    *("runtime/native/*.c", "export/header.py", "export/templates/model.h.jinja"),
)


def versions(*packages: str) -> dict[str, str]:
    return {package: version(package) for package in packages}


@functools.cache
def our_sources(count: bool) -> str:
    """A digest of everything that a trained model depends on, with or without a counter."""
    package, codegen = Path(train.__file__).parents[1], Path(kinerep_codegen.__file__).parent
    paths = [path for pattern in _TRAINING for path in package.glob(pattern)]
    paths = [path for path in paths if count or path.parent.name != "repetitions"]
    texts = sorted(path.read_bytes() for path in [*paths, *codegen.glob("*.py")])
    library = {name: c for name, c in library_files().items() if count or "counter" not in name}
    return joblib.hash([texts, library, versions("numpy", "scikit-learn", "ziglang")])

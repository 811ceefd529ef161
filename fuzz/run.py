"""Run a Python fuzz target under atheris (`pip install atheris`).

python fuzz/run.py TARGET CORPUS_FOLDER [libFuzzer options]

A target is a module here with ``check(data, folder)`` and ``seeds()``. The run goes on past a
fault, and keeps the first input for each place that raised in CORPUS_FOLDER/../faults.
"""

import sys
import tempfile
import traceback
from importlib import import_module
from pathlib import Path

import atheris


def main(name: str, corpus: Path, options: list[str]) -> None:
    with atheris.instrument_imports(include=["kinerep"]):
        target = import_module(name)
    faults = corpus.parent / "faults"
    for folder in (corpus, faults):
        folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.seeds()):
        (corpus / f"seed{number}").write_bytes(seed)

    with tempfile.TemporaryDirectory() as scratch:

        def attempt(data: bytes) -> None:
            try:
                target.check(data, Path(scratch))
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)
                ours = [frame for frame in frames if "site-packages" not in frame.filename][-1]
                kept = faults / f"{name}-{Path(ours.filename).stem}-{ours.lineno}"
                if not kept.exists():
                    kept.write_bytes(data)
                    print(f"FAULT {kept}: {error!r}"[:600], file=sys.stderr)

        atheris.Setup([sys.argv[0], str(corpus), f"-artifact_prefix={faults}/", *options], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:])

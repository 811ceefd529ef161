"""Fuzz the model reader: any file gives a KinerepError, or a model that works.

PYTHONPATH=tests python fuzz/run.py model CORPUS_FOLDER -max_total_time=600 -len_control=0

An input that starts with a brace is the file. Any other picks a model with its first byte, then
edits it: bytes walk down the document, and one more picks what to put there. The checksum is put
right in both, so that the checks behind it are reached.
"""

import json
import tempfile
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from kinerep.data.tables.cells import name_key
from kinerep.errors import KinerepError
from kinerep.export.folder import usual_rate
from kinerep.export.header import model_header
from kinerep.model.file import checksum, parse_model
from kinerep.model.model import Model
from kinerep.model.ticks import Windows
from kinerep.runtime import native, reference
from kinerep.runtime.running import Result
from kinerep.runtime.trace import count_mismatches
from support.random_counters import with_any_counter
from support.random_models import KINDS, random_model

_LIMITS = (0, 3, 7, 32, 64, 127, 200, 255, 1024, 2**15, 2**16, 2**30, 2**31, 2**63, 10**400)
_VALUES = (
    *(sign * limit + step for limit in _LIMITS for sign in (1, -1) for step in (-1, 0, 1)),
    *(None, True, False, 1.0, 0.5, 1e300, "INFINITY", [], {}, [[]], [0], [None], {"a": 0}),
    *("", "x", "ab", "other", "mean", "table", "\0", "\ud800", "é" * 101, ["a", "a"]),
)
_SIGNAL = (900 * np.sin(np.arange(160)[:, None] / 4 + np.arange(30))).astype(np.int16)


def check(data: bytes, folder: Path) -> bool:
    """Whether ``data`` was accepted. Raises if the reader misbehaves."""
    content = data if data[:1] in (b"{", b"") else _edited(data)
    with suppress(ValueError, RecursionError):
        document = json.loads(content.replace(b'"INFINITY"', b"1e999"))
        text = json.dumps({**document, "sha256": checksum(document)})
        content = text.replace("Infinity", "1e999").encode()
    try:
        model = parse_model(content, "fuzzed.kr")
    except KinerepError as error:
        assert str(error).startswith("fuzzed.kr: ") and len(str(error)) < 400
        return False
    _use(model, folder)
    return True


def _use(model: Model, folder: Path) -> None:
    samples = _SIGNAL[:, : 3 * len(model.sensors)]
    exercise = model.labels[0] if model.counter and model.other != 0 else None
    trace = native.trace(model, samples, 20, exercise=exercise)
    assert not count_mismatches(trace, reference.trace(model, samples, 20, exercise=exercise))
    json.dumps(
        [model.describe(), Result.from_events(model, trace.events).to_json()], allow_nan=False
    )
    model_header(model, input_rate=usual_rate(model))
    for name in (*model.settings.get("subjects", ()), *model.settings.get("groups", {}).values()):
        name_key(name)
    assert parse_model(model.save(folder / "again.kr").read_bytes(), "").table() == model.table()


def _edited(data: bytes) -> bytes:
    document, steps = json.loads(_files()[data[0] % len(_files())]), iter(data[1:64])
    for step in steps:
        parent = document
        while parent:
            key = (
                list(parent)[step % len(parent)] if isinstance(parent, dict) else step % len(parent)
            )
            step = next(steps, 0)
            if step >= 224 or not (parent[key] and isinstance(parent[key], dict | list)):
                _change(parent, key, next(steps, 0))
                break
            parent = parent[key]
    return json.dumps(document).encode()


def _change(parent: dict | list, key: int | str, choice: int) -> None:
    if choice < len(_VALUES):
        parent[key] = json.loads(json.dumps(_VALUES[choice]))
    elif choice % 4 == 0:
        del parent[key]
    elif choice % 4 == 1 and isinstance(parent, list):
        parent.append(json.loads(json.dumps(parent[key])))
    else:
        parent[key] = parent[key] + choice % 5 - 2 if type(parent[key]) is int else [parent[key]]


@cache
def _files() -> list[bytes]:
    settings = {"rate_hz": 50.0, "subjects": ["ann"], "groups": {"a": "b"}, "form": "code"}
    files = []
    with tempfile.TemporaryDirectory() as folder:
        for seed, kind in enumerate(KINDS):
            recipe = (1, 1 << 13) if seed == 2 else (1,)
            model = random_model(kind, recipe, Windows(10, 2), ("a", "other"), seed)
            model = with_any_counter(model, seed) if seed < 3 else model
            model = replace(model, settings=settings, evaluation={"accuracy": 0.5})
            files.append(model.save(Path(folder, "model.kr")).read_bytes())
    return files


def seeds() -> list[bytes]:
    return [*_files(), *(bytes([index]) for index in range(len(KINDS)))]

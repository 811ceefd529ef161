"""The model file: one JSON document with a version and a checksum. See docs/formats.md."""

import hashlib
import json
import os
import struct
from pathlib import Path
from typing import Any, NoReturn

from kinerep.atomic import write_atomically
from kinerep.errors import KinerepError
from kinerep.features import families_in, mask_of
from kinerep.model import Model
from kinerep.recognizer import Recognizer
from kinerep.timing import Windows
from kinerep_codegen.documents import from_document, to_document

FORMAT = "kinerep model"
VERSION = 1
MAX_BYTES = 64 * 2**20

_MALFORMED = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
    struct.error,
)


def save_model(model: Model, path: str | os.PathLike[str]) -> Path:
    recognizer = model.recognizer
    document = {
        "format": FORMAT,
        "version": VERSION,
        "labels": model.labels,
        "techniques": model.techniques,
        "sensors": model.sensors,
        "peak_mg": model.peak_mg,
        "hop_ticks": recognizer.windows.hop_ticks,
        "hops": recognizer.windows.hops,
        "smoothing": recognizer.smoothing,
        "families": [[f.name for f in families_in(mask)] for mask in recognizer.recipe],
        "classifier": to_document(recognizer.classifier),
        "counter": model.counter.to_json() if model.counter else None,
        "rehearsal": model.rehearsal,
        "settings": model.settings,
        "evaluation": model.evaluation,
    }
    document["sha256"] = checksum(json.loads(json.dumps(document)))
    lines = (f'"{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return write_atomically(path, "{" + ",\n ".join(lines) + "}\n")


def checksum(document: dict[str, Any]) -> str:
    """Of the content, so that another indentation, encoding or line ending is no damage."""
    content = {key: value for key, value in document.items() if key != "sha256"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def read_model(path: str | os.PathLike[str]) -> Model:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise KinerepError(
            f"{path}: cannot be read ({error.strerror}). Give a model that `kinerep train` wrote."
        ) from error
    if len(content) > MAX_BYTES:
        raise KinerepError(f"{path}: is over {MAX_BYTES >> 20} MB, which no model is.")
    return parse_model(content, str(path))


def parse_model(content: bytes, place: str) -> Model:
    def damaged(cause: str) -> KinerepError:
        return KinerepError(f"{place}: the model is damaged ({cause}). Copy or train it again.")

    try:
        document = json.loads(content, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        if FORMAT.encode() in content[:200]:
            raise damaged("it is cut short, or is no longer JSON") from error
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise KinerepError(f"{place}: is not a model. Give a file that `kinerep train` wrote.")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise KinerepError(
            f"{place}: is in model format {version}, and this kinerep reads up to format "
            f"{VERSION}. Upgrade kinerep."
        )
    try:
        if version != VERSION or document.get("sha256") != checksum(document):
            raise damaged("its checksum does not match")
        model = _from_document(document)
        model.table()  # Packing finds what no single field shows.
    except _MALFORMED as error:
        raise damaged(f"it lacks {error}" if isinstance(error, KeyError) else str(error)) from error
    return model


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(name)


def _from_document(document: dict[str, Any]) -> Model:
    recognizer = Recognizer(
        Windows(document["hop_ticks"], document["hops"]),
        tuple(map(mask_of, document["families"])),
        from_document(document["classifier"]),
        document["smoothing"],
    )
    counter = None
    if document["counter"] is not None:
        from kinerep.counting.counter import Counter

        counter = Counter.from_json(document["counter"])
    return Model(
        labels=tuple(document["labels"]),
        sensors=tuple(document["sensors"]),
        recognizer=recognizer,
        peak_mg=document["peak_mg"],
        techniques=tuple(document["techniques"]),
        counter=counter,
        settings=dict(document["settings"]),
        evaluation=dict(document["evaluation"]),
        rehearsal=dict(document["rehearsal"]),
    )

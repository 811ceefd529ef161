"""JSON and CBOR as a table: Edge Impulse's samples, a list of records, or lists by column."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NoReturn

import cbor2
import pandas as pd

from kinerep.data import limits
from kinerep.data.tables.in_memory import frame_table
from kinerep.data.tables.table import NoAcceleration, Table
from kinerep.errors import KinerepError

_JSON = re.compile(r'\s*(```\w*\s*)?(\{\s*["}]|\[\s*[\[{\]])')
_MOST_CELLS = 100_000_000


def is_cbor(head: bytes) -> bool:
    """Whether ``head`` opens a CBOR map whose first key is text. No UTF-8 text does."""
    head = head.removeprefix(b"\xd9\xd9\xf7")
    opens = len(head) > 2 and (0xA1 <= head[0] <= 0xB7 or head[0] == 0xBF)
    return opens and 0x61 <= head[1] <= 0x77 and (b"payload" in head or b"values" in head)


def is_json(head: str) -> bool:
    return bool(_JSON.match(head))


def cbor_table(content: bytes, place: str, stem: str) -> Table:
    try:
        document = cbor2.loads(content.removeprefix(b"\xd9\xd9\xf7"), semantic_decoders=_NoTags())
    except (cbor2.CBORError, ValueError, TypeError, RecursionError, OverflowError) as error:
        raise KinerepError(
            f"{place}: is damaged or cut short ({error}). Export it again."
        ) from error
    return _table(document, place, stem)


def json_table(text: str, place: str, stem: str, notes: list[str]) -> Table:
    if sum(map(text.count, ",[{")) > limits.JSON_ITEMS:
        raise KinerepError(
            f"{place}: holds more than {limits.JSON_ITEMS:,} values and lists, the limit for JSON. "
            "Export it as CSV."
        )
    decoder, documents, position = json.JSONDecoder(), [], 0
    blank = re.compile(r"\s*(```\w*\s*)?")
    try:
        while (position := blank.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
    except (ValueError, RecursionError) as error:
        if len(documents) < 2 or "\n" in text[position:]:
            raise KinerepError(f"{place}: is not valid JSON ({error}). Export it again.") from error
        line = text.count("\n") + 1
        notes.append(f"{place}, line {line}: the last line is cut off, and was left out.")
    return _table(documents[0] if len(documents) == 1 else documents, place, stem)


class _NoTags(Mapping):
    """Samples need no tagged values, some of which take a decoder unbounded time."""

    def __getitem__(self, tag: int) -> object:
        def refuse(*_: object) -> NoReturn:
            raise ValueError(f"it uses CBOR tag {tag}")

        return refuse

    def __iter__(self) -> Iterator[int]:
        return iter(())

    def __len__(self) -> int:
        return 1


def _table(document: object, place: str, stem: str) -> Table:
    banner = ""
    for _ in range(3):  # The samples may be wrapped in an envelope or two.
        if not isinstance(document, dict):
            break
        document = {
            str(key).strip().lower(): value
            for key, value in document.items()
            if isinstance(key, str)
        }
        banner += "".join(
            f"{key}: {value}\n"
            for key, value in document.items()
            if isinstance(value, float | str) or (isinstance(value, int) and abs(value) < 1 << 64)
        )
        lists = {key: value for key, value in document.items() if isinstance(value, list) and value}
        if {"sensors", "values"} <= lists.keys():
            frame = _sensor_values(lists["sensors"], lists["values"], place)
            ranges = lists.get("structured_labels") or lists.get("structuredlabels")
            return replace(frame_table(frame, place, banner, stem), labelled_ranges=ranges)
        longest = max(lists.values(), key=len, default=[])
        columns = {key: value for key, value in lists.items() if len(value) == len(longest)}
        if len(columns) >= 3 and not isinstance(longest[0], list | dict):
            return frame_table(pd.DataFrame(columns, dtype=object), place, banner, stem)
        document = document.get("payload", longest)
    if isinstance(document, list) and document:
        if all(isinstance(record, dict) for record in document):
            return frame_table(_records(document, place), place, banner, stem)
        if isinstance(document[0], list):
            return frame_table(_rows(document, len(document[0]), place), place, banner, stem)
    raise NoAcceleration(
        f"{place}: holds no samples. kinerep reads Edge Impulse's sensors and values, a list of "
        "records with x, y and z, or a list for each of those."
    )


def _sensor_values(sensors: list, values: list, place: str) -> pd.DataFrame:
    def heading(sensor: object) -> str:
        name, unit = (
            (sensor.get("name"), sensor.get("units"))
            if isinstance(sensor, dict)
            else (sensor, None)
        )
        if not isinstance(name, str):
            raise KinerepError(f"{place}: one of its sensors has no name. Export it again.")
        return f"{name} ({unit})" if isinstance(unit, str) else name

    if len(sensors) < 3:
        raise NoAcceleration(f"{place}: has fewer than three channels, so it is not acceleration.")
    return _rows(values, len(sensors), place).set_axis([heading(s) for s in sensors], axis=1)


def _rows(rows: list, width: int, place: str) -> pd.DataFrame:
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != width:
            raise KinerepError(
                f"{place}, row {number}: does not have {width} values. Export it again."
            )
    return pd.DataFrame(rows, dtype=object)


def _fields(value: object, name: str = "", depth: int = 3) -> Iterator[tuple[str, object]]:
    """The cells of a record, each named by the keys that lead to it."""
    if isinstance(value, list) and len(value) == 3:
        value = dict(zip("xyz", value, strict=True))
    if not (isinstance(value, dict) and depth):
        yield name, value
        return
    for key, inner in value.items():
        if isinstance(key, str):
            word = "" if key in ("values", "data") else key[:100]
            yield from _fields(inner, f"{name} {word}".strip(), depth - 1)


def _records(records: list[dict], place: str) -> pd.DataFrame:
    flattened = [dict(_fields(record)) for record in records]
    width = len({key for record in flattened for key in record})
    if width > limits.COLUMNS or width * len(records) > _MOST_CELLS:
        raise KinerepError(
            f"{place}: its records have too many different fields. Export it as CSV."
        )
    return pd.DataFrame(flattened, dtype=object)

"""kr_load refuses whatever is not a whole, valid table."""

import ctypes
import runpy
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

from kinerep.model.table import HEAD_BYTES, TABLE_VERSION, table_parts
from kinerep_codegen.classifiers import MAX_DEPTH
from support.c_programs import output_of, replay, shared_library
from support.random_counters import with_any_counter
from support.random_models import KINDS, random_model, recipe_of
from support.tools import need

OK, DAMAGED, VERSION = 0, 3, 4
LINEAR, NETWORK, TREES = range(3)
LEAF = b"\xff\x01\x00\x09"


def load(table, size=None):
    model = ctypes.create_string_buffer(1024)
    return shared_library().kr_load(model, table, ctypes.c_size_t(size or len(table)))


def trees(*bodies, shift=0, labels=2):
    packed = b"".join(struct.pack("<H", len(body)) + body for body in bodies)
    return struct.pack("<BH", shift, len(bodies)) + bytes(2 * labels) + packed


def split(left=LEAF, right=LEAF, feature=0, slip=0):
    return struct.pack("<BhH", feature, 0, len(left) + slip) + left + right


def nested(depth):
    return split(nested(depth - 1)) if depth else LEAF


def layer(inputs, outputs, shift=0):
    return bytes([shift]) + bytes((16 + 8 * -(-inputs // 2)) * -(-outputs // 4))


def network(units, first_shift=0, second_shift=0):
    return bytes([units]) + layer(3, units, first_shift) + layer(units, 2, second_shift)


def table(
    *,
    recipe=(1,),
    labels=2,
    other=255,
    hop=20,
    hops=4,
    kind=TREES,
    classifier=None,
    names=None,
    version=1,
):
    """Written from docs/formats.md, with a right length and CRC whatever else is wrong."""
    classifier = trees(LEAF, labels=labels) if classifier is None else classifier
    names = b"a\0" * (labels + len(recipe)) if names is None else names
    body = struct.pack(f"<{len(recipe)}H", *recipe) + classifier + names
    fields = (len(recipe), labels, 0, other, hop, hops, 99, kind, len(classifier), 0, 2000)
    checked = struct.pack("<I8BIHH", 28 + len(body), *fields) + body
    return b"KRT" + struct.pack("<BI", version, zlib.crc32(checked)) + checked


def resealed(content):
    return bytes(content[:4]) + struct.pack("<I", zlib.crc32(content[8:])) + bytes(content[8:])


# For each rule, the last table that keeps it and the first that breaks it.
EDGES = {
    "most sensors": ("recipe", (1,) * 10, (1,) * 11),
    "no sensor": ("recipe", (1,), ()),
    "no feature": ("recipe", (0, 1), (0, 0)),
    "most features": ("recipe", recipe_of(255), recipe_of(256)),
    "most labels": ("labels", 64, 65),
    "no label": ("labels", 1, 0),
    "other": ("other", 1, 2),
    "hop of whole points": ("hop", 25, 24),
    "no hop": ("hop", 5, 0),
    "longest window": ("hops", 10, 11),
    "kind": ("kind", 3, 4),
    "mirror": ("kind", 0x32, 0x42),
    "version 0": ("version", 1, 0),
    "too few names": ("names", b"a\0b\0c\0", b"a\0b\0"),
    "too many names": ("names", b"a\0b\0c\0", b"a\0b\0c\0d\0"),
    "unended name": ("names", b"a\0b\0c\0", b"a\0b\0c\0d"),
    "no names": ("names", b"\0\0\0", b""),
    "shift": ("classifier", trees(LEAF, shift=6), trees(LEAF, shift=7)),
    "feature": ("classifier", trees(split(feature=2)), trees(split(feature=3))),
    "depth": ("classifier", trees(nested(MAX_DEPTH)), trees(nested(MAX_DEPTH + 1))),
    "short jump": ("classifier", trees(split()), trees(split(slip=-1))),
    "long jump": ("classifier", trees(split()), trees(split(slip=1))),
    "jump to the end": ("classifier", trees(split()), trees(split(right=b""))),
    "label": ("classifier", trees(b"\xff\x01\x01\x09"), trees(b"\xff\x01\x02\x09")),
    "label twice": ("classifier", trees(b"\xff\x02\0\x09\x01\x09"), trees(b"\xff\x02\0\x09\0\x09")),
    "leaf cut short": ("classifier", trees(b"\xff\x00"), trees(b"\xff\x01")),
    "empty tree": ("classifier", trees(LEAF), trees(b"")),
    "node after a tree": ("classifier", trees(LEAF, LEAF), trees(LEAF + LEAF)),
    "byte after the trees": ("classifier", trees(LEAF), trees(LEAF) + b"\0"),
}
DENSE_EDGES = {
    "shift": (LINEAR, layer(3, 2, 31), layer(3, 2, 32)),
    "long": (LINEAR, layer(3, 2), layer(3, 2) + b"\0"),
    "short": (LINEAR, layer(3, 2), layer(3, 2)[:-1]),
    "most units": (NETWORK, network(64), network(66)),
    "no unit": (NETWORK, network(2), network(0)),
    "odd units": (NETWORK, network(4), network(3)),
    "first shift": (NETWORK, network(2, 31), network(2, 32)),
    "second shift": (NETWORK, network(2, 0, 31), network(2, 0, 32)),
    "short network": (NETWORK, network(2), network(2)[:-1]),
}


@pytest.mark.parametrize("rule", EDGES)
def test_each_limit_is_exact(rule):
    field, *values = EDGES[rule]
    assert [load(table(**{field: value})) for value in values] == [OK, DAMAGED]


@pytest.mark.parametrize("rule", DENSE_EDGES)
def test_each_limit_of_a_layer_is_exact(rule):
    kind, *values = DENSE_EDGES[rule]
    assert [load(table(kind=kind, classifier=value)) for value in values] == [OK, DAMAGED]


def test_a_window_has_at_least_two_points():
    assert [load(table(hop=5, hops=hops)) for hops in (2, 1)] == [OK, DAMAGED]


@pytest.mark.parametrize("kind", KINDS)
def test_any_flipped_bit_or_missing_end_is_refused(kind):
    whole = with_any_counter(random_model(kind, (1,), labels=2)).table()
    assert load(whole) == OK
    for bit in range(8 * len(whole)):
        flipped = bytearray(whole)
        flipped[bit // 8] ^= 1 << bit % 8
        assert load(bytes(flipped)) != OK, bit
    assert {load(whole, size) for size in range(1, len(whole))} == {DAMAGED}


def test_erased_flash_after_a_table_is_ignored_and_is_no_table_itself():
    assert load(table() + b"\xff" * 99) == OK
    assert load(b"\xff" * 999) == load(bytes(999)) == DAMAGED


def test_a_newer_table_is_refused_as_newer():
    assert load(table(version=TABLE_VERSION + 1)) == VERSION


@pytest.mark.parametrize("at", [8, 20])
@pytest.mark.parametrize("size", [0, 27, 2**31, 2**32 - 31, 2**32 - 1])
def test_a_false_length_is_refused(at, size):
    content = bytearray(table())
    content[at : at + 4] = struct.pack("<I", size)
    assert load(resealed(content)) == DAMAGED


def test_the_counters_bytes_are_checked_too():
    model = with_any_counter(random_model())
    content, parts = bytearray(model.table()), table_parts(model)
    at = HEAD_BYTES + len(parts["recipe"]) + len(parts["classifier"])
    content[at + 1 : at + len(parts["counter"])] = np.full(
        len(parts["counter"]) - 1, 255, "u1"
    ).data
    assert load(resealed(content)) == DAMAGED


def test_a_node_cut_short_is_refused_without_a_read_past_the_table():
    for node in (split()[:size] for size in range(1, 6)):
        content = table(labels=1, classifier=trees(node, labels=1), names=b"\0\0")
        with pytest.raises(AssertionError, match=f"^kr_load gave {DAMAGED}"):
            replay(content, np.zeros((0, 3), np.int16), 20)


def test_a_seeded_run_of_the_fuzzer_finds_nothing(tmp_path):
    need("clang")
    fuzzer = runpy.run_path(str(Path(__file__).parents[2] / "fuzz" / "table.py"))
    assert {load(seed[8:]) for seed in fuzzer["seeds"]()} == {OK}
    output_of(*fuzzer["command"](tmp_path / "corpus"), "-seed=1", "-runs=8000")

"""Saving a model, and reading one that has been through other hands."""

import json
import random
import runpy
from dataclasses import replace
from pathlib import Path

import pytest

from kinerep import KinerepError, load_model
from kinerep.model.file import MAX_BYTES, VERSION, checksum
from support.random_counters import with_any_counter
from support.random_models import KINDS, random_model


@pytest.fixture
def saved(tmp_path):
    model = with_any_counter(random_model("forest", (1,), labels=("développé", 'a"*/b')))
    return replace(model, evaluation={"accuracy": 0.1 + 0.2}).save(tmp_path / "m.kr")


def edit(path, keys, value):
    """With the checksum put right."""
    parent = document = json.loads(path.read_bytes())
    for key in keys[:-1]:
        parent = parent[key]
    parent[keys[-1]] = value
    path.write_text(json.dumps({**document, "sha256": checksum(document)}))
    return path


@pytest.mark.parametrize("kind", KINDS)
def test_a_model_comes_back_the_same_and_saves_to_the_same_bytes(tmp_path, kind):
    model = with_any_counter(random_model(kind, (0x55, 0, 0xAA00)))
    loaded = load_model(model.save(tmp_path / "a.kr"))
    assert (loaded.table(), loaded.describe()) == (model.table(), model.describe())
    assert loaded.save(tmp_path / "b.kr").read_bytes() == (tmp_path / "a.kr").read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_reformatting_is_no_damage(saved, encoding):
    before = load_model(saved).hash
    text = json.dumps(json.loads(saved.read_bytes()), indent=4, sort_keys=True, ensure_ascii=False)
    saved.write_text(text, encoding, newline="\r\n")
    assert load_model(saved).hash == before


def test_any_changed_digit_is_refused(saved):
    content = saved.read_bytes()
    digits = [at for at, byte in enumerate(content) if chr(byte).isdigit()]
    for at in random.Random(0).sample(digits, 100):
        saved.write_bytes(content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :])
        with pytest.raises(KinerepError, match="damaged"):
            load_model(saved)


def test_a_file_cut_short_is_called_damaged(saved):
    saved.write_bytes(saved.read_bytes()[:-20])
    with pytest.raises(KinerepError, match=r"m\.kr: the model is damaged \(it is cut short"):
        load_model(saved)


@pytest.mark.parametrize("content", [b"", b"time,ax,ay,az\n", b"[]", b"\x80\x04", b"[" * 99999])
def test_another_file_is_called_no_model(saved, content):
    saved.write_bytes(content)
    with pytest.raises(KinerepError, match="is not a model"):
        load_model(saved)


def test_a_missing_file_a_folder_and_a_huge_file_are_named(saved):
    for path in (saved.parent / "absent.kr", saved.parent):
        with pytest.raises(KinerepError, match="cannot be read"):
            load_model(path)
    with saved.open("ab") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(KinerepError, match="is over 64 MB"):
        load_model(saved)


@pytest.mark.parametrize("keys", [("version",), ("counter", "version")])
def test_a_newer_version_is_refused_by_its_number(saved, keys):
    with pytest.raises(KinerepError, match=rf"m\.kr: .* 77, .* up to \w+ {VERSION}\. Upgrade"):
        load_model(edit(saved, keys, 77))


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        (("version",), True),
        (("labels",), "ab"),
        (("labels", 0), "a\0b"),
        (("labels", 0), "\ud800"),
        (("labels", 0), 'a"*/b'),
        (("families", 0, 0), "x" * 9999),
        (("hops",), 11),
        (("smoothing",), 0),
        (("classifier", "trees", 0, "threshold", 0), 0.5),
        (("classifier", "trees", 0, "feature", 0), 3),
        (("counter", "rules", 0, "sensor"), False),
        (("counter", "capacity"), 10**6),
        (("settings", "rate_hz"), -1),
        (("settings", "subjects"), 7),
        (("settings", "groups"), {"a": 1}),
        (("evaluation", "accuracy"), float("inf")),
    ],
    ids=lambda value: f"{value!a:.40}",
)
def test_a_wrong_value_under_a_right_checksum_is_refused_briefly(saved, keys, value):
    with pytest.raises(KinerepError, match=r"m\.kr: .{,120}damaged.{,200}$"):
        load_model(edit(saved, keys, value))


def test_keys_that_a_later_release_adds_are_ignored(saved):
    assert load_model(saved).hash == load_model(edit(saved, ("notes",), "new")).hash


def test_a_seeded_run_of_the_fuzzer_finds_nothing(tmp_path):
    target = runpy.run_path(str(Path(__file__).parents[2] / "fuzz" / "model.py"))
    assert all(target["check"](seed, tmp_path) for seed in target["seeds"]())
    generator = random.Random(0)
    assert {target["check"](generator.randbytes(5), tmp_path) for _ in range(300)} == {True, False}

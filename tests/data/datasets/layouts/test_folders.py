"""A folder for each class, and Edge Impulse's export."""

import json
import shutil
import zipfile

import cbor2
import numpy as np
import pytest

from kinerep.data.datasets.dataset import Span, load_dataset
from kinerep.errors import KinerepError
from support.loggers import G, assert_is_movement, movement, native, save

TIMES = np.arange(500) / 50
RANGES = [
    {"label": "squat", "startIndex": 0, "endIndex": 199},
    {"label": "lunge", "startIndex": 200, "endIndex": 499},
]
SPANS = (Span(0, 4, "squat"), Span(4, 10, "lunge"))


def sample(path, **more):
    payload = {
        "interval_ms": 20,
        "sensors": [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"],
        "values": (movement(TIMES) * G).round(4).tolist(),
    }
    document = {"protected": {"ver": "v1"}, "payload": payload | more}
    if path.suffix == ".csv":
        return save(path, native(TIMES))
    return save(path, cbor2.dumps(document) if path.suffix == ".cbor" else json.dumps(document))


def info(path, *files):
    save(path / "info.labels", json.dumps({"version": 1, "files": files}))


def found(dataset):
    return sorted((e.subject, *(span.exercise for span in e.spans)) for e in dataset.entries)


@pytest.mark.parametrize(
    "pattern",
    [
        "{name}/{n}.csv",
        "{name}/p0{n}.json",
        "{split}/{name}/1.csv",
        "{name}/2024-05-0{n}_10-00/a.csv",
    ],
)
def test_a_folder_for_each_class_names_no_people_and_says_so(tmp_path, pattern, caplog):
    for name in ("squat", "push up", "other"):
        for n, split in enumerate(("train", "test"), 1):
            sample(tmp_path / pattern.format(name=name, n=n, split=split))
    dataset = load_dataset(tmp_path)
    assert (dataset.exercises, dataset.subjects) == (("push up", "squat"), ("unknown",))
    assert len(dataset.entries) == 6
    assert "does not speak for new people" in caplog.text and "<subject>/<exercise>" in caplog.text


def test_classes_may_hold_people_and_train_may_be_a_class(tmp_path):
    for name in (
        "a/bus/p01/1.csv",
        "a/walk/p02/1.csv",
        "b/bus/1.csv",
        "b/train/1.csv",
        "c/test/p1/1.csv",
    ):
        sample(tmp_path / name)
    assert found(load_dataset(tmp_path / "a")) == [("p01", "bus"), ("p02", "walk")]
    assert load_dataset(tmp_path / "b").exercises == ("bus", "train")
    assert found(load_dataset(tmp_path / "c")) == [("test", "p1")]


def test_files_in_class_folders_may_name_their_subject_or_leave_labels_empty(tmp_path):
    head, *rows = native(TIMES).splitlines()
    for name, who in (("squat", "ann"), ("lunge", "bo")):
        lines = [f"{head},user,annotation", *(f"{row},{who}," for row in rows)]
        save(tmp_path / name / "1.csv", "\n".join(lines))
    assert found(load_dataset(tmp_path)) == [("ann", "squat"), ("bo", "lunge")]


def test_folders_of_people_without_labels_are_refused(tmp_path):
    for name in ("p01/a.csv", "p02/a.csv"):
        sample(tmp_path / name)
    with pytest.raises(KinerepError, match=r"no labels\.csv.*every row"):
        load_dataset(tmp_path)


@pytest.mark.parametrize("suffix", [".json", ".cbor", ".csv"])
@pytest.mark.parametrize("within", ["", "project-export"])
def test_an_export_is_labelled_by_what_comes_before_the_first_dot(tmp_path, suffix, within):
    root = tmp_path / within
    for name in ("training/squat.1.json.3k9.ingestion-7.s1", "training/idle.2", "testing/squat.3"):
        sample(root / f"{name}{suffix}")
    save(root / "README.txt", "Exported")
    dataset = load_dataset(tmp_path)
    assert found(dataset) == [("unknown", "idle"), ("unknown", "squat"), ("unknown", "squat")]
    assert_is_movement(dataset.entries[0].recording, 50)
    assert load_dataset(root / "training").exercises == ("idle", "squat")
    assert found(load_dataset(root / "testing")) == [("unknown (testing)", "squat")]


@pytest.mark.parametrize("at_top", [True, False])
def test_info_labels_overrules_the_names(tmp_path, at_top):
    def file(name, label, **metadata):
        sample(tmp_path / "training" / name)
        return {"path": "training/" * at_top + name, "label": label, "metadata": metadata}

    info(
        tmp_path if at_top else tmp_path / "training",
        file("a.1.json", {"type": "label", "label": "push.up"}, Subject="ann"),
        file("b.1.cbor", {"type": "multi-label", "labels": RANGES}, participant="bo"),
        file("c.1.json", {"type": "unlabeled"}),
        {"path": "gone.json", "label": {"type": "label", "label": "x"}},
    )
    for path in (tmp_path, tmp_path / "training"):
        dataset = load_dataset(path)
        assert found(dataset) == [("ann", "push.up"), ("bo", "squat", "lunge")]
        assert dataset.entries[1].spans == SPANS
        assert any("c.1.json" in note for note in dataset.notes)
    assert any("gone.json" in note for note in load_dataset(tmp_path).notes)


def test_several_labels_may_be_in_the_sample_or_beside_it_or_in_milliseconds(tmp_path):
    sample(tmp_path / "training/a.1.json", structured_labels=RANGES)
    sample(tmp_path / "training/b.1.csv")
    sample(tmp_path / "training/c.1.json")
    in_ms = [
        r | {"startIndex": 20 * r["startIndex"], "endIndex": 20 * r["endIndex"] + 19}
        for r in RANGES
    ]
    beside = {"structuredLabels": {"b.1.csv": RANGES, "c.1.json": in_ms}}
    save(tmp_path / "training/structured_labels.labels", json.dumps(beside))
    assert [entry.spans for entry in load_dataset(tmp_path).entries] == [SPANS] * 3


@pytest.mark.parametrize(
    "label",
    [
        {"type": "multi-label"},
        {"type": "multi-label", "labels": 7},
        {"type": "multi-label", "labels": [{"label": "x"}]},
        {"type": "multi-label", "labels": [RANGES[0] | {"endIndex": 900}]},
        {"type": "multi-label", "labels": [RANGES[0] | {"endIndex": 10**400}]},
    ],
)
def test_damaged_labels_are_refused(tmp_path, label):
    sample(tmp_path / "training/a.1.json")
    info(tmp_path, {"path": "training/a.1.json", "label": label})
    with pytest.raises(KinerepError, match="Export it again"):
        load_dataset(tmp_path)


@pytest.mark.parametrize("wrapped", [True, False])
def test_an_export_may_stay_zipped(tmp_path, wrapped):
    for name in ("training/squat.1.json", "testing/lunge.1.cbor"):
        sample(tmp_path / "export" / name)
    places = (tmp_path, "export") if wrapped else (tmp_path / "export",)
    archive = shutil.make_archive(str(tmp_path / "project"), "zip", *places)
    dataset = load_dataset(archive)
    assert dataset.exercises == ("lunge", "squat")
    assert str(dataset.path) == archive and all(archive in note for note in dataset.notes)


def test_an_archive_that_unpacks_to_too_much_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("training/a.1.csv", bytes(20 << 20))
    with pytest.raises(KinerepError, match="unpacks"):
        load_dataset(tmp_path / "a.zip")

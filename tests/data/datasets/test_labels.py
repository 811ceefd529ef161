"""labels.csv reads the same however it was saved, and survives being rewritten."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from kinerep.data.datasets.labels import (
    Label,
    append_labels,
    editing_labels,
    read_labels,
    write_labels,
)
from kinerep.errors import KinerepError
from support.loggers import save

CLEAN = (
    "file,subject,exercise,start,end,reps,technique\n"
    "day1/a.csv,Zoë,squat,1.5,83.5,10,correct\n"
    "day1/a.csv,Zoë,élévation,90,95,,\n"
    "b.csv,p2,squat,,,0,\n"
)
EXPECTED = [
    Label("day1/a.csv", "Zoë", "squat", 1.5, 83.5, 10, "correct"),
    Label("day1/a.csv", "Zoë", "élévation", 90, 95),
    Label("b.csv", "p2", "squat", reps=0),
]
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "one stray byte": CLEAN.encode().replace("ë".encode(), b"\xeb", 1),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "decimal commas": CLEAN.replace(",", ";").replace(".5", ",5"),
    "capitals": CLEAN.replace("file,subject", "FILE,Subject").replace("correct", "Correct"),
    "full stop": CLEAN.replace("correct", "correct."),
    "spaces": CLEAN.replace(",", " , "),
    "title": "sep=,\nKnee study, spring\n\n" + CLEAN + ",,,,,,\n\n# checked\n",
    "backslashes": CLEAN.replace("/", "\\"),
    "clock times": CLEAN.replace("83.5", "1:23.5").replace("90", "0:01:30").replace("95", "95 s"),
    "other names": CLEAN.replace("subject,exercise,start", "Participant ID,Activity,Start (s)"),
    "milliseconds": CLEAN.replace("end", "end_ms").replace("83.5", "83500").replace("95", "95000"),
    "whole numbers with a point": CLEAN.replace("10", "10.0"),
    "units": CLEAN.replace("\n", "\n,,,s,s,-\n", 1),
    "thousands": CLEAN.replace("end", "end_ms")
    .replace("83.5", '"83,500.0"')
    .replace("95", "95 000"),
    "pasted twice": CLEAN + CLEAN.splitlines()[0],
}


@pytest.mark.parametrize("way", SAVED)
def test_however_saved_it_reads_and_rewrites_the_same(tmp_path, way):
    save(tmp_path / "Labels.CSV", SAVED[way])
    assert read_labels(tmp_path) == EXPECTED
    append_labels(tmp_path, [Label("c.csv", "p3", "lunge", 0.25, 2)])
    assert read_labels(tmp_path) == [*EXPECTED, Label("c.csv", "p3", "lunge", 0.25, 2)]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("приседания", "cp1251"),
        ("Жим лёжа", "cp1251"),
        ("深蹲练习", "gbk"),
        ("スクワット運動", "cp932"),
        ("스쿼트 운동", "cp949"),
        ("Größe", "cp1252"),
    ],
)
def test_a_code_page_is_guessed_aloud_and_the_original_kept(tmp_path, name, encoding):
    content = f"file,subject,exercise\na.csv,p1,{name}\n".encode(encoding)
    save(tmp_path / "labels.csv", content)
    notes = []
    assert read_labels(tmp_path, notes)[0].exercise == name
    assert encoding in notes[0]
    append_labels(tmp_path, [])
    assert (tmp_path / "labels.csv.original").read_bytes() == content


def test_spellings_of_one_class_are_joined_with_a_note(tmp_path):
    save(tmp_path / "labels.csv", "file,subject,exercise\na,P1,Squat\nb,p1,squat \nc,p2,OTHER\n")
    notes = []
    labels = read_labels(tmp_path, notes)
    assert [(row.subject, row.exercise) for row in labels] == [
        ("p1", "squat"),
        ("p1", "squat"),
        ("p2", "other"),
    ]
    assert "'Squat' and 'squat'" in notes[1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("subject", "who", "line 1.*'subject'"),
        ("reps", "end", "line 1.*two columns"),
        ("83.5", "soon", "line 2.*'soon'"),
        ("83.5", "nan", "line 2"),
        ("1.5", "-1", "line 2"),
        ("95", "80", "line 3.*not after"),
        ("10", "9.5", "line 2.*whole"),
        ("p2", "", "line 4.*subject"),
        ("1.5,83.5", "1,5,83,5", "line 2.*cells"),
        (",correct", ',"correct', "line 2.*quotation"),
    ],
)
def test_a_bad_row_is_refused_by_its_line(tmp_path, old, new, message):
    save(tmp_path / "labels.csv", CLEAN.replace(old, new, 1))
    with pytest.raises(KinerepError, match=rf"labels\.csv, {message}"):
        read_labels(tmp_path)


def test_rewriting_keeps_the_title_the_separator_and_unknown_columns(tmp_path):
    path = save(
        tmp_path / "labels.csv",
        "Knee study\nNote;File;Subject;Exercise;Unused\nsore, slow;a.csv;p1;squat;\n",
    )
    with editing_labels(tmp_path) as rows:
        rows[0] = replace(rows[0], end=2.5)
    assert (
        path.read_text()
        == "Knee study\nNote;File;Subject;Exercise;Unused;end\nsore, slow;a.csv;p1;squat;;2,5\n"
    )


@pytest.mark.parametrize("name", ["=1+1", "@x", "'=a", "-ve", 'a"*/b,c', "# one"])
def test_awkward_names_come_back_and_are_never_formulas(tmp_path, name):
    labels = [Label(name, name, name, technique=name, extra={"note": name})]
    row = write_labels(tmp_path, labels).read_text().splitlines()[1]
    assert read_labels(tmp_path) == labels
    assert not any(cell.startswith(("=", "@", "-")) for cell in row.split(","))


def test_labels_that_could_not_be_read_back_are_not_written(tmp_path):
    path = save(tmp_path / "labels.csv", CLEAN)
    with pytest.raises(KinerepError, match="not changed"):
        append_labels(tmp_path, [Label("c.csv", "p3", "lunge", 5, 2)])
    assert path.read_text(encoding="utf-8") == CLEAN


def test_writers_at_once_lose_no_row(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: append_labels(tmp_path, [Label(f"{n}.csv", "p", "x")]), range(8)))
    assert len(read_labels(tmp_path)) == 8


def test_the_first_label_added_to_a_folder_layout_keeps_the_others(tmp_path):
    save(tmp_path / "p1" / "squat" / "a.csv", "")
    append_labels(tmp_path, [Label("b.csv", "p2", "lunge")])
    assert [label.file for label in read_labels(tmp_path)] == ["p1/squat/a.csv", "b.csv"]


@pytest.mark.parametrize("existed", [True, False])
def test_what_another_program_writes_during_an_edit_is_kept(tmp_path, existed):
    path, theirs = tmp_path / "labels.csv", "file,subject,exercise\nb.csv,bo,squat\n"
    (tmp_path / "ann" / "curl").mkdir(parents=True)
    (tmp_path / "ann" / "curl" / "a.csv").write_text("x,y,z\n0,0,1\n")
    if existed:
        path.write_text("file,subject,exercise\na.csv,ann,curl\n")
    with pytest.raises(KinerepError, match="another program"), editing_labels(tmp_path):
        path.write_text(theirs)
    assert path.read_text() == theirs

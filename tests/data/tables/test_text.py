"""A file reads the same however it was saved, and damage is named by its line."""

import gzip
import tracemalloc
import zipfile

import numpy as np
import pytest

from kinerep.data.recordings.read import load_recording
from kinerep.data.tables import files
from kinerep.errors import KinerepError
from support.loggers import assert_is_movement, native, said, save

TIMES = np.arange(1500) / 50
CLEAN = native(TIMES)
LINES = CLEAN.splitlines()

SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "western code page": ("Müller\n" + CLEAN.replace("time", "time (s)")).encode("cp1252"),
    "cyrillic code page": ("Приседания, испытуемый\n" + CLEAN).encode("cp1251"),
    "gzip": gzip.compress(CLEAN.encode()),
    "old mac": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "capitals": CLEAN.upper(),
    "spaces": CLEAN.replace(",", " , "),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in LINES),
    "title": "Squats, day 1, 2, 3\n,,,\n\n" + CLEAN,
    "empty rows": "\n".join([*LINES[:9], "", " ", ",,,", *LINES[9:], ",,,", "", ""]),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "unwritten flash": CLEAN + "\0" * 500,
    "units row": "\n".join([LINES[0], "[s],[g],[g],[g]", *LINES[1:]]),
    "minutes and seconds": "\n".join([LINES[0], *(f"0:{line}" for line in LINES[1:])]),
    "reversed columns": "".join(",".join(line.split(",")[::-1]) + "\n" for line in LINES),
}


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: load_recording(save(tmp_path / "a.csv", content), **options)


@pytest.mark.parametrize("way", SAVED)
def test_however_saved_it_reads_as_the_clean_file(read, way):
    recording = read(SAVED[way])
    assert (recording.rate_hz, recording.warnings) == (50, ())
    np.testing.assert_array_equal(recording.acceleration, read(CLEAN).acceleration)


@pytest.mark.parametrize("way", ["utf-16", "old mac", "doubled returns", "gzip", "empty rows"])
def test_lines_may_straddle_blocks(read, way, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_BYTES", 4099)
    recording = read(SAVED[way])
    assert (recording.source_samples, recording.warnings) == (1500, ())


@pytest.mark.parametrize(
    "damage",
    [
        "{t},nan,0,1",
        "{t},,0,1",
        "{t},inf,0,1",
        "{t},1e300,0,1",
        "{t},#VALUE!,0,1",
        "{t},0.1",
        "{t},0.1,0.2,0.324.1,0,0,1",
        "{t},0,5,0,1",
        "oops,0,0,1",
        '{t},"0.1,0,1',
        "{t},1_0,0,1",
    ],
)
@pytest.mark.parametrize("line", [3, 1200])
def test_a_damaged_row_is_named_and_bridged(read, damage, line):
    lines = [*LINES[: line - 1], damage.format(t=TIMES[line - 2]), *LINES[line:]]
    recording = read("\n".join(lines) + "\n")
    assert_is_movement(recording, 50, tolerance=0.003)
    assert recording.source_samples == 1499
    assert said(recording, "a.csv", "passed over", f"line {line})")


def test_a_damaged_row_keeps_its_place_where_there_are_no_times(read):
    lines = [line.split(",", 1)[1] for line in LINES]
    lines[700] = "0.1,x,0.2"
    assert_is_movement(read("\n".join(lines), rate=50), 50, tolerance=0.003)


@pytest.mark.parametrize("text", ["time,ax,ay,az", "# paused", "Total,1,2,3", "Battery low"])
def test_text_among_the_samples_is_passed_over_by_name(read, text):
    recording = read("\n".join([*LINES[:800], text, *LINES[800:]]))
    assert_is_movement(recording, 50)
    assert said(recording, "line 801")


@pytest.mark.parametrize("cut", [2, 5, 9, 14, 27])
def test_a_cut_off_last_line_is_left_out(read, cut):
    rows = [",".join(f"{float(cell):.5f}" for cell in line.split(",")) for line in LINES[1:]]
    recording = read("\n".join([LINES[0], *rows])[:-cut])
    assert recording.source_samples == 1499
    assert said(recording, "line 1501", "cut off")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (LINES[0], "no samples"),
        (CLEAN.replace(".", ","), "line 2.*decimal commas"),
        ("\n".join(line + "g" * (n % 3 == 2) for n, line in enumerate(LINES)), "line 3.*--columns"),
        (CLEAN.replace("az", "temperature"), "--columns"),
        (bytes(range(256)) * 9, "not text"),
        (gzip.compress(CLEAN.encode())[:-99], "cut short"),
        ('{"payload": {"values": [[1, 2', "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        (CLEAN + "9" * 70_000, "line 1502.*limit"),
        ("1," * 2000, "columns.*limit"),
    ],
    ids=lambda value: value if len(value) < 30 and isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_the_cause(read, content, message):
    with pytest.raises(KinerepError, match=rf"a\.csv.*{message}"):
        read(content)


def test_a_missing_file_and_a_spreadsheet_are_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("[Content_Types].xml", "")
    for name, message in [("a.xlsx", "Save it as CSV"), ("b.csv", "does not exist")]:
        with pytest.raises(KinerepError, match=message):
            load_recording(tmp_path / name)


@pytest.mark.parametrize("filling", [b"0,0,0,1\n", b"\n", b"0", b"\0"])
def test_a_small_file_that_unpacks_hugely_is_refused_in_little_memory(read, filling):
    bomb = (
        gzip.compress(CLEAN.encode()) + gzip.compress(filling * ((4 << 20) // len(filling))) * 500
    )
    tracemalloc.start()
    with pytest.raises(KinerepError, match="limit"):
        read(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 << 20


def test_a_short_first_row_that_a_quoted_comma_makes_look_whole_is_named(read):
    rows = "".join(f"{n / 50},9,0,0,1\n" for n in range(1, 100))
    assert said(read('time,note,ax,ay,az\n0,"9,9",0,0\n' + rows), "damaged", "line 2")

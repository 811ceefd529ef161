"""Rows as programs print them, and loggers for which there is no rule of their own."""

import bz2
import lzma
from datetime import datetime, timedelta

import numpy as np
import pytest

from kinerep.data.recordings.read import load_recording
from support.loggers import G, assert_is_movement, native, said, save, table

TIMES = np.arange(600) / 50
START = datetime(2024, 2, 1, 10, 59, 57)


def read(folder, header, row, scale=1, **options):
    def filled(n, t, x, y, z):
        moment = START + timedelta(seconds=t)
        clock = f"{moment:%H:%M:%S.%f}"[:-3]
        ms = 20 * n
        fields = {"n": n + 1, "ms": ms, "us": 1000 * ms, "ticks": 10_000 * ms, "fast": t / 9}
        return row.format(t=t, x=x, y=y, z=z, moment=moment, clock=clock, **fields)

    return load_recording(save(folder / "a.csv", table(header, filled, TIMES, scale)), **options)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{clock} -> {x},{y},{z}"),
        ("Ready\n", "{clock} -> {x}\t{y}\t{z}"),
        ("", "{clock} -> ax:{x} ay:{y} az:{z}"),
        ("", "t:{ms},gx:1,gy:2,gz:3,az:{z},ay:{y},ax:{x}"),
        ("", "time={ms} X={x} Y={y} Z={z}"),
        ("", "({t}, {x}, {y}, {z})"),
        ("", "[{t}, {x}, {y}, {z}],"),
        ("", "7,walking,{ms},{x},{y},{z};"),
        ('"time,x,y,z"\n', '"{t},{x},{y},{z}"'),
        ('"time" "x" "y" "z"\n', '"{n}" {t} {x} {y} {z}'),
        (";SampleRate, 50,Hz\n;Headers, time,Ax,Ay,Az\n", "{t},{x},{y},{z}"),
        ("1700000000, 1700000000, 1700000000\n50.0, 50.0, 50.0\n", "{x},{y},{z}"),
        ("X[s],EMG,X[s],ACC.X,X[s],ACC.Y,X[s],ACC.Z\n", "{fast},3,{t},{x},{t},{y},{t},{z}"),
        ("// Tag: knee\nSampleTimeFine,Acc_X,Acc_Y,Acc_Z\n", "{us},{x},{y},{z}"),
        ("Hour,Minute,Second,x,y,z\n", "{moment:%H,%M,%S},{x},{y},{z}"),
        ("time,Xg,Yg,Zg\n", "{t},{x},{y},{z}"),
    ],
)
def test_a_shape_reads_as_the_movement(tmp_path, header, row):
    recording = read(tmp_path, header, row)
    assert recording.source_samples == len(TIMES)
    assert_is_movement(recording, 50)


@pytest.mark.parametrize(
    "time",
    [
        "{moment:%Y-%m-%dT%H.%M.%S.%f}",
        "{moment:%Y-%m-%d_%H-%M-%S_%f}",
        "2024-02-01 {clock} CET",
        "2024-02-01 {clock}+0100 [Europe/Berlin]",
        "Thu Feb 01 {moment:%H:%M:%S} GMT+01:00 2024",
        "0 days 00:00:{t:09.6f}",
        "{t:g} sec",
        "6384{ticks:014}",
        "1334{ticks:014}",
    ],
)
def test_a_way_of_writing_time_gives_the_rate(tmp_path, time):
    assert_is_movement(read(tmp_path, "time,x,y,z\n", time + ",{x},{y},{z}"), 50)


@pytest.mark.parametrize(
    ("unit", "scale"),
    [("cm/s^2", 100 * G), ("mm/s²", 1000 * G), ("ft/s/s", 32.174), ("1/256 g", 256)],
)
def test_a_rarer_unit_is_taken_from_the_header(tmp_path, unit, scale):
    header = "time" + "".join(f",{axis} ({unit})" for axis in "xyz") + "\n"
    assert_is_movement(read(tmp_path, header, "{t},{x},{y},{z}", scale), 50, tolerance=0.0025)


@pytest.mark.parametrize("names", ["acc0,acc1,acc2", "AccV,AccML,AccAP", "Axis1,Axis2,Axis3"])
def test_axes_by_other_names_are_taken_in_order_with_a_warning(tmp_path, names):
    recording = read(tmp_path, f"time,{names}\n", "{t},{x},{y},{z}")
    assert_is_movement(recording, 50)
    assert said(recording, names.split(",")[0], "--columns")


def test_a_gyroscopes_rows_are_told_apart_without_a_header(tmp_path):
    recording = read(tmp_path, "", "{t},ACC,{x},{y},{z}\n{t},GYRO,40,-9,2")
    assert_is_movement(recording, 50)
    assert recording.gyroscope[0, 0].tolist() == [40, -9, 2]


def test_a_damaged_printed_row_is_named_by_its_own_line(tmp_path):
    text = table("Ready\n", lambda n, t, x, y, z: f"t:{t} x:{x} y:{y} z:{z}", TIMES)
    recording = load_recording(save(tmp_path / "a.txt", text.replace("t:2.0 x:", "")))
    assert_is_movement(recording, 50)
    assert said(recording, "damaged", "line 102")


@pytest.mark.parametrize("packer", [bz2, lzma])
def test_other_packings_are_unpacked(tmp_path, packer):
    packed = packer.compress(native(TIMES).encode())
    assert_is_movement(load_recording(save(tmp_path / "a.csv.xz", packed)), 50)

"""Columns, several sensors, arrays and data frames."""

import numpy as np
import pandas as pd
import pytest

from kinerep.data.recording import Recording
from kinerep.data.recordings.read import load_recording
from kinerep.data.recordings.write import save_recording
from kinerep.errors import KinerepError
from support.loggers import assert_is_movement, movement, native, said, save, table

TIMES = np.arange(500) / 50
VALUES = movement(TIMES)


def dated(times):
    return native(times, 1.7e9 + times)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("c,when,b,a\n", "when,a,B,-c"),
        ("c,when,b,a\n", "4,3,-1"),
        ("", "2,4,3,-1"),
        ("c (g),when,b (g),a (g)\n", "z=-c, y=b, x=a, time=when"),
    ],
)
def test_columns_are_chosen_by_name_or_number_and_may_be_turned(tmp_path, header, columns):
    text = table(header, lambda n, t, x, y, z: f"{-z},{t},{y},{x}", TIMES)
    assert_is_movement(load_recording(save(tmp_path / "a.csv", text), columns=columns), 50)


def test_columns_may_say_what_each_column_of_a_bare_table_is(tmp_path):
    path = save(tmp_path / "a.csv", table("", lambda n, t, x, y, z: f"{z},{y},7,{x},{t}", TIMES))
    assert_is_movement(load_recording(path, columns="az,ay,-,ax,time"), 50)


@pytest.mark.parametrize(
    "columns", ["ax,ay", "ax,ay,az,time,ax", "ax,ay,up", "ax,ax,ay", "1,2,9", "q=ax", "x=ax"]
)
def test_columns_that_make_no_sense_are_refused(tmp_path, columns):
    with pytest.raises(KinerepError, match="--columns"):
        load_recording(save(tmp_path / "a.csv", native(TIMES)), columns=columns)


@pytest.mark.parametrize(
    ("header", "sensors"),
    [
        ("t,low_back_ax,low_back_ay,low_back_az,Hip_AX,Hip_AY,Hip_AZ", ("low_back", "hip")),
        (
            "t,left thigh acc x,left thigh acc y,left thigh acc z,"
            "leftShankAccX,leftShankAccY,leftShankAccZ",
            ("left_thigh", "left_shank"),
        ),
        ("t,ax1,ay1,az1,ax2,ay2,az2", ("sensor1", "sensor2")),
        (",Thigh,,,Shank,,\nt,x,y,z,x,y,z", ("thigh", "shank")),
    ],
)
def test_several_sensors_share_a_row(tmp_path, header, sensors):
    text = table(header + "\n", lambda n, t, x, y, z: f"{t},0,1,0,{x},{y},{z}", TIMES)
    recording = load_recording(save(tmp_path / "a.csv", text))
    assert recording.sensors == sensors
    assert_is_movement(recording, 50, sensor=1)
    assert recording.milli_g(sensors[::-1])[0, 3:].tolist() == [0, 1000, 0]


@pytest.mark.parametrize("heading", ["sensor", "Device name", "src"])
def test_sensors_that_take_turns_in_the_rows_are_told_apart(tmp_path, heading):
    text = table(
        f"time,{heading},x,y,z\n",
        lambda n, t, x, y, z: f"{t},hip,0,1,0\n{t},knee,{x},{y},{z}",
        TIMES,
    )
    recording = load_recording(save(tmp_path / "a.csv", text))
    assert recording.sensors == ("hip", "knee")
    assert_is_movement(recording, 50, sensor=1)


def test_separate_files_are_aligned_by_time(tmp_path):
    thigh = save(tmp_path / "s" / "p1_thigh.csv", dated(TIMES))
    shank = save(tmp_path / "s" / "p1_shank.csv", dated(1.234 + np.r_[0:300, 500:1200] / 100))
    for source, sensors in [
        (tmp_path / "s", ("shank", "thigh")),
        (f"{tmp_path}/s/p1_*.csv", ("shank", "thigh")),
        ([thigh, shank], ("thigh", "shank")),
        ({"a": thigh, "b": shank}, ("a", "b")),
        (f"upper={thigh}+lower={shank}", ("upper", "lower")),
    ]:
        recording = load_recording(source)
        assert recording.sensors == sensors
        assert recording.segments() == [(0, 300), (500, 875)]
        for sensor in (0, 1):
            assert_is_movement(recording, 100, start=1.234, sensor=sensor)
        assert said(recording, "1.23 s at the start")


def test_files_that_share_no_time_are_refused(tmp_path):
    paths = [save(tmp_path / "a.csv", dated(TIMES)), save(tmp_path / "b.csv", dated(TIMES + 99))]
    with pytest.raises(KinerepError, match="not one recording"):
        load_recording(paths)
    assert load_recording(paths, columns="time=none", rate=50).duration_s == 10


def test_a_gyroscope_in_its_own_file_joins_its_accelerometer(tmp_path):
    name = "curl_MetaWear_2024-01-11T16.10.08.270_C427_{}_1.4.4.csv"
    for kind, unit, rate in [
        ("Accelerometer_12.500Hz", "g", 12.5),
        ("Gyroscope_25.000Hz", "deg/s", 25),
    ]:
        header = "epoch (ms)," + ",".join(f"{axis}-axis ({unit})" for axis in "xyz") + "\n"
        text = table(
            header,
            lambda n, t, x, y, z: f"{1.7e12 + 1000 * t},{x},{y},{z}",
            np.arange(0, 9, 1 / rate),
        )
        save(tmp_path / name.format(kind), text)
    recording = load_recording(tmp_path)
    assert_is_movement(recording, 12.5)
    np.testing.assert_allclose(recording.gyroscope, recording.acceleration, atol=1e-4)


FRAME = pd.DataFrame(VALUES, columns=["x", "y", "z"])
MOMENTS = pd.Timestamp("2024-03-01", tz="Europe/Oslo") + pd.to_timedelta(TIMES, unit="s")


@pytest.mark.parametrize(
    ("source", "rate"),
    [
        (VALUES, 50),
        (VALUES.tolist(), 50),
        (VALUES[:, None], 50),
        (np.rint(VALUES * 1000).astype(np.int16), 50),
        (np.c_[TIMES, VALUES], None),
        (FRAME, 50),
        (FRAME.assign(time=TIMES), None),
        (FRAME.set_index(MOMENTS), None),
        (FRAME.assign(when=MOMENTS.tz_localize(None)), None),
        (FRAME.set_index(MOMENTS - MOMENTS[0]), None),
        (FRAME.assign(t=TIMES).astype(str), None),
        (FRAME.assign(t=TIMES).to_dict("list"), None),
        (pd.DataFrame(VALUES), 50),
    ],
)
def test_arrays_and_data_frames_read_as_files_do(source, rate):
    assert_is_movement(load_recording(source, rate=rate), 50)


def test_the_callers_array_is_left_unchanged():
    source = (VALUES * 1000).astype(np.float32)
    load_recording(source, rate=50)
    np.testing.assert_array_equal(source, (VALUES * 1000).astype(np.float32))


@pytest.mark.parametrize(
    "source",
    [VALUES.T, VALUES[:, :2], VALUES[:0], None, 7, [["a"] * 3], [[1, 2, 3], [4]], {"x": 1}],
)
def test_what_is_no_recording_is_refused(source):
    with pytest.raises(KinerepError):
        load_recording(source, rate=50)


def test_an_array_needs_a_rate_and_serves_named_sensors_in_order():
    with pytest.raises(KinerepError, match="rate"):
        load_recording(VALUES)
    recording = load_recording(np.c_[VALUES, -VALUES], rate=50)
    assert recording.sensor_indices(["thigh", "shank"]) == [0, 1]
    with pytest.raises(KinerepError, match="no sensor 'thigh'"):
        recording.milli_g(["thigh"])


def test_samples_saturate_rather_than_wrap():
    recording = Recording("a", 20, ("sensor",), np.float32([[[40, -40, 0.0015]]]))
    assert recording.milli_g().tolist() == [[32767, -32768, 2]]


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz"])
def test_a_saved_recording_reads_back_the_same(tmp_path, name):
    both = np.stack([VALUES, -VALUES], axis=1).astype(np.float32)
    saved = Recording("a", 51.2, ("thigh", "low back"), both, 9 * both, gaps=((100, 200),))
    read = load_recording(save_recording(tmp_path / name, saved))
    assert (read.rate_hz, read.sensors, read.gaps) == (51.2, saved.sensors, saved.gaps)
    np.testing.assert_allclose(read.acceleration[200:], both[200:], atol=1e-5)
    np.testing.assert_allclose(read.gyroscope[:100], 9 * both[:100], atol=1e-4)


def test_sensors_that_take_turns_unnamed_draw_a_warning():
    both = np.stack([VALUES, np.tile([0, 0.6, 0.8], (500, 1))], axis=1).reshape(-1, 3)
    assert said(load_recording(both, rate=100), "took turns")

"""Sensors and loggers that lie: zeros, dead axes, unsigned counts and offsets."""

import json
import re

import numpy as np
import pytest
from click.testing import CliRunner

from kinerep.cli.main import program
from kinerep.data.datasets.dataset import load_dataset
from kinerep.data.datasets.health import check_dataset
from kinerep.data.recordings.read import load_recording
from kinerep.data.recordings.write import save_recording
from kinerep.errors import KinerepError
from support.loggers import G, assert_is_movement, movement, said, save

TIMES = np.arange(1500) / 50
HEADERS = ["time,ax,ay,az", "time,x,y,z", "t,AccX,AccY,AccZ", ""]
SIX_SIDES = np.vstack([np.eye(3), -np.eye(3)])


@pytest.fixture
def saved(tmp_path):
    def saved(values, header=HEADERS[0], name="a.csv", times=None):
        rows = np.column_stack([np.arange(len(values)) / 50 if times is None else times, values])
        text = "".join(",".join(f"{cell:.12g}" for cell in row) + "\n" for row in rows.round(4))
        return save(tmp_path / name, f"{header}\n{text}".lstrip())

    return saved


def resting(directions, seconds=3):
    """Gravity from each direction in turn, with a second's turn between them."""
    ends = np.repeat(directions, 2, axis=0) + np.array([0.02, 0.01, 0.03])
    knots = np.cumsum([0, *[seconds, 1] * len(directions)])[:-1]
    times = np.arange(0, knots[-1], 0.02)
    values = np.column_stack([np.interp(times, knots, axis) for axis in ends.T])
    values /= np.linalg.norm(values, axis=1, keepdims=True)
    return values + np.random.default_rng(0).normal(0, 0.006, values.shape)


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize(("scale", "blank"), [(1, 0), (G, -0.0), (16384, 0), (16384, -1)])
def test_blank_rows_are_a_gap(saved, header, scale, blank):
    values = (movement(TIMES) * scale).round(0 if scale > 99 else 4)
    values[300:400] = values[700:703] = blank
    recording = load_recording(saved(values, header))
    assert recording.gaps == ((300, 400),)
    assert said(recording, "103 rows of zeros")
    assert_is_movement(recording, 50, tolerance=0.01)


def test_blank_rows_are_a_gap_without_times_or_with_blank_ones(saved):
    values, times = movement(TIMES), TIMES + 1000
    values[300:400] = times[300:400] = 0
    assert load_recording(values, rate=50).gaps == ((300, 400),)
    values[-60:] = times[-60:] = 0
    assert load_recording(saved(values, times=times)).gaps == ((300, 400),)


@pytest.mark.parametrize("header", HEADERS[:2])
def test_blank_ends_do_not_move_the_labels(saved, tmp_path, header):
    values = movement(TIMES)
    values[:100] = values[-100:] = 0
    recording = load_recording(saved(values, header))
    again = load_recording(save_recording(tmp_path / "b.csv", recording))
    for each in (recording, again):
        assert (each.duration_s, each.gaps) == (30, ((1, 100), (1400, 1499)))
        np.testing.assert_allclose(each.acceleration[100:1400, 0], values[100:1400], atol=1e-3)


def test_one_sleeping_sensor_is_a_gap_for_all():
    values = np.stack([movement(TIMES)] * 2, axis=1)
    values[500:600, 1] = 0
    assert load_recording(values, rate=50).gaps == ((500, 600),)


def test_free_fall_is_no_gap():
    weight = np.interp(TIMES % 3, [0, 1, 1.2, 1.8, 2, 3], [1, 1, 0, 0, 1, 1])
    recording = load_recording(movement(TIMES) * weight[:, None], rate=50, units="g")
    assert recording.gaps == () and not said(recording, "zeros")


def test_nothing_but_zeros_is_not_called_removed_gravity(saved):
    with pytest.raises(KinerepError, match=r"zeros.*did not answer"):
        load_recording(saved(np.zeros((100, 3))))


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize(("scale", "held"), [(1, 0), (1, -0.5), (1, 16), (G, 0)])
def test_a_dead_axis_is_named(saved, axis, scale, held):
    values = movement(TIMES) * scale
    values[:, axis] = held
    unit = "g" if scale == 1 else "m/s2"
    recording = load_recording(saved(values, "t," + ",".join(f"Acc{a} ({unit})" for a in "XYZ")))
    (warning,) = recording.warnings
    assert f"Acc{'XYZ'[axis]}" in warning and "never changes" in warning
    np.testing.assert_allclose(recording.acceleration[:, 0] * scale, values, atol=1e-3)


def test_a_dead_axis_that_bore_gravity_is_the_cause_given(saved):
    values = 0.2 * movement(TIMES) * [1, 1, 0]
    assert said(load_recording(saved(values)), "'az' never changes")
    with pytest.raises(KinerepError, match="'z' never changes"):
        load_recording(saved(values, HEADERS[1]))


def test_an_axis_that_dies_part_way_is_named_with_the_time(saved):
    values = movement(TIMES)
    values[750:, 1] = values[750, 1]
    assert said(load_recording(saved(values)), "'ay'", "from 15.0 to 30.0 s")


def test_a_coarse_sensor_at_rest_has_no_dead_axis(saved):
    values = np.tile([0, 0, 1.0], (1500, 1))
    values[::7, 0] = 1 / 32
    assert load_recording(saved(values)).warnings == ()


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize(
    ("bits", "per_g"),
    [(16, 16384), (16, 2048), (16, 256), (16, 1000), (32, 8192), (12, 512), (8, 64)],
)
def test_signed_counts_printed_as_unsigned_are_read_right(saved, header, bits, per_g):
    recording = load_recording(saved(np.rint(movement(TIMES) * per_g) % 2**bits, header))
    assert said(recording, "unsigned")
    assert_is_movement(recording, 50, tolerance=1.1 / per_g + 1e-4)


@pytest.mark.parametrize("scale", [1, G])
def test_unsigned_counts_that_were_then_scaled_are_read_right(saved, scale):
    recording = load_recording(saved(np.rint(movement(TIMES) * 16384) % 65536 / 16384 * scale))
    assert said(recording, "unsigned")
    assert_is_movement(recording, 50)


@pytest.mark.parametrize("units", [None, 16384])
def test_an_unsigned_axis_need_not_pass_through_zero(saved, units):
    values = resting([[0.3, -0.5, 0.8]])
    recording = load_recording(saved(np.rint(values * 16384) % 65536), units=units)
    np.testing.assert_allclose(recording.acceleration[:, 0], values, atol=1e-3)


@pytest.mark.parametrize("scale", [1, 1000, 16384])
def test_readings_that_are_merely_positive_are_not_unsigned(saved, scale):
    values = (np.abs(movement(TIMES)) * scale).round(0 if scale > 1 else 4)
    recording = load_recording(saved(values), units=scale)
    np.testing.assert_allclose(recording.acceleration[:, 0], values / scale, atol=1e-4)


@pytest.mark.parametrize("header", HEADERS[:3])
@pytest.mark.parametrize("scale", [1, G, 16384])
@pytest.mark.parametrize("offset", [0.15, 0.5, -0.25, 0.85])
def test_a_steady_pull_off_one_g_is_read_and_needs_calibration(saved, header, scale, offset):
    values = resting([[0, 0, 1]], 10) + np.array([0, 0, offset])
    path = saved((values * scale).round(0 if scale > 99 else 4), header)
    if scale > 99 and offset > 0.8:  # It passes for a finer scale.
        return assert_needs_calibration(load_recording(path, units=scale), values)
    assert_needs_calibration(load_recording(path), values)


def assert_needs_calibration(recording, values):
    np.testing.assert_allclose(recording.acceleration[:, 0], values, atol=1e-3)
    assert said(recording, "needs calibration", "six sides")
    assert not said(recording, "removed") and not said(recording, "--offset")


@pytest.mark.parametrize("scale", [1, G, 1000, 8192])
@pytest.mark.parametrize("offset", [(0.3, -0.2, 0.1), (0, 0.11, 0), (1, 0, 0), (0, 0, -1)])
def test_rests_on_all_sides_give_the_offset_and_the_flag_removes_it(saved, scale, offset):
    true = resting(SIX_SIDES[[2, 2, 2, 0, 1, 3, 4, 5]])
    path = saved(((true + offset) * scale).round(0 if scale > 99 else 4))
    printed = re.search(r"calibration.*--offset (\S+)", " ".join(load_recording(path).warnings))[1]
    assert [float(n) for n in printed.split(",")] == pytest.approx(offset, abs=0.011)
    mended = load_recording(path, offset=printed)
    np.testing.assert_allclose(mended.acceleration[:, 0], true, atol=0.015)
    assert not said(mended, "calibration")


def test_a_true_sensor_gets_no_warning_and_rests_in_one_plane_no_estimate(saved):
    assert load_recording(saved(resting(SIX_SIDES))).warnings == ()
    flat = load_recording(saved(resting(SIX_SIDES[[0, 1, 3, 4]]) + 0.3))
    assert said(flat, "calibration") and not said(flat, "--offset")


def test_an_offset_shows_without_any_rest(saved):
    values = movement(TIMES * 3) * 0.5 + [0.2, -0.1, 1.3]
    assert said(load_recording(saved(values)), "calibration")


def test_each_sensor_has_its_own_offset():
    true = resting(SIX_SIDES)
    values = np.stack([true, true + np.array([0.3, 0, -0.2])], axis=1)
    assert said(load_recording(values, rate=50), "--offset 0.00,0.00,0.00,0.30,0.00,-0.20")
    mended = load_recording(values, rate=50, offset=[[0, 0, 0], [0.3, 0, -0.2]])
    np.testing.assert_allclose(mended.acceleration[:, 1], true, atol=1e-5)
    with pytest.raises(KinerepError, match=r"2 sensors.*sensor1, sensor2"):
        load_recording(values, rate=50, offset=(0.3, 0, -0.2))


@pytest.mark.parametrize("offset", ["", "1,2", "a,b,c", "300,0,0", 0.3, [None] * 3, "nan,0,0"])
def test_a_senseless_offset_is_refused(offset):
    with pytest.raises(KinerepError, match="--offset X,Y,Z"):
        load_recording(movement(TIMES), rate=50, offset=offset)


def test_the_offset_is_a_flag_and_a_column_of_the_labels(saved, tmp_path):
    path = saved(movement(TIMES) + np.array([-0.4, 0, 1]))
    result = CliRunner().invoke(program, ["inspect", str(path), "--offset", "-0.4,0,1", "--json"])
    assert json.loads(result.stdout)["first_g"] == pytest.approx(movement([0])[0], abs=1e-3)
    save(tmp_path / "labels.csv", 'file,subject,exercise,offset\na.csv,p,x,"-0.4,0,1"\n')
    assert_is_movement(load_dataset(tmp_path).entries[0].recording, 50)
    saved(movement(TIMES))
    save(tmp_path / "labels.csv", "file,subject,exercise,onset,offset\na.csv,p,x,1,12.5\n")
    assert_is_movement(load_dataset(tmp_path).entries[0].recording, 50)


def test_a_dataset_pools_rests_that_no_one_file_has_enough_of(saved, tmp_path):
    for number, side in enumerate(SIX_SIDES):
        saved(resting([side]) + np.array([0.3, 0, -0.2]), name=f"ann/side{number}x/1.csv")
    (finding,) = [f for f in check_dataset(tmp_path).findings if f.kind == "offset"]
    assert "--offset 0.30,0.00,-0.20" in finding.message
    assert not check_dataset(load_dataset(tmp_path, offset="0.3,0,-0.2")).warnings

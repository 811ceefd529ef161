"""Units come from the header or from gravity, and the two must agree."""

import numpy as np
import pytest

from kinerep.data.recordings.read import load_recording
from kinerep.errors import KinerepError
from support.loggers import G, assert_is_movement, said, save, table

TIMES = np.arange(500) / 50


@pytest.fixture
def read(tmp_path):
    def read(unit, scale, offset=0, **options):
        header = f"time,acc x{unit},acc y{unit},acc z{unit}\n"
        text = table(
            header,
            lambda n, t, *xyz: ",".join(map(str, [t, *(v + offset for v in xyz)])),
            TIMES,
            scale,
        )
        return load_recording(save(tmp_path / "a.csv", text), **options)

    return read


@pytest.mark.parametrize(
    ("unit", "scale", "name"),
    [
        ("", 1, "g"),
        ("", G, "m/s2"),
        ("", 1000, "mg"),
        (" [G]", 1, "g"),
        ("_mg", 1000, "mg"),
        (" (m/s²)", G, "m/s2"),
        (" m/s^2", G, "m/s2"),
        ("_ms2", G, "m/s2"),
        (" (m s^-2)", G, "m/s2"),
        ("", 16384, "16384 counts/g"),
        (" (LSB)", 1024, "1024 counts/g"),
        (" (counts)", 4096, "4096 counts/g"),
    ],
)
def test_each_unit_gives_the_same_acceleration(read, unit, scale, name):
    recording = read(unit, scale)
    assert recording.units == name
    assert_is_movement(recording, 50)
    assert said(recording, "--units") == ("counts" in name or (unit, name) == ("", "mg"))


@pytest.mark.parametrize(
    ("unit", "scale", "flag"), [(" (g)", G, "m/s2"), (" (m/s2)", 1, "g"), (" (g)", 1000, "mg")]
)
def test_a_header_that_gravity_contradicts_is_refused_until_settled(read, unit, scale, flag):
    with pytest.raises(KinerepError, match=f"--units {flag}"):
        read(unit, scale)
    assert_is_movement(read(unit, scale, units=flag), 50)


def test_a_flag_that_gravity_contradicts_is_refused(read):
    with pytest.raises(KinerepError, match="look like m/s2"):
        read("", G, units="g")


@pytest.mark.parametrize("units", ["340", 340, "340 counts/g"])
def test_an_unusual_scale_must_be_given(read, units):
    with pytest.raises(KinerepError, match="--units"):
        read("", 340)
    assert_is_movement(read("", 340, units=units), 50)


@pytest.mark.parametrize(("scale", "offset"), [(830, 2048), (100, 512)])
def test_counts_with_an_offset_are_not_mistaken_for_a_scale(read, scale, offset):
    with pytest.raises(KinerepError, match="offset"):
        read("", scale, offset)


def test_hard_exercise_is_not_mistaken_for_another_unit():
    turn = 5 * TIMES
    swinging = np.column_stack([1.5 + 2 * np.sin(turn), 1.8 * np.cos(turn), 0.2 + 0 * turn])
    jumping = np.column_stack([0 * turn, 0 * turn, 4 * np.maximum(np.sin(2 * turn), 0) ** 2])
    for values in (swinging, jumping):
        for scale, name in [(1, "g"), (G, "m/s2"), (1000, "mg")]:
            assert load_recording(np.round(values * scale, 3 * (scale < 99)), rate=50).units == name


def test_a_rest_shows_that_gravity_is_gone_even_if_the_movement_resembles_it():
    values = np.tile([0.9, 0.3, 0.2], (500, 1)) + 0.5 * np.sin(7 * TIMES)[:, None]
    values[:150] = 0.01
    with pytest.raises(KinerepError, match="gravity"):
        load_recording(values, rate=50)


@pytest.mark.parametrize(
    "options", [{"units": "furlongs"}, {"units": "0"}, {"rate": 0}, {"rate": float("nan")}]
)
def test_a_senseless_option_is_refused(read, options):
    with pytest.raises(KinerepError, match=f"--{next(iter(options))}"):
        read("", 1, **options)


def saved(folder, values, unit=""):
    header = "time" + "".join(f",a{axis}{unit}" for axis in "xyz") + "\n"
    rows = (f"{n / 50},{x:.3f},{y:.3f},{z:.3f}\n" for n, (x, y, z) in enumerate(values))
    return save(folder / "set.csv", header + "".join(rows))


def swinging(pull_g):
    """Jumping jacks at the wrist, with no rest before or after."""
    phase = np.arange(1000) / 50 * 2 * np.pi
    return pull_g * np.column_stack([1 + np.cos(2 * phase), np.sin(phase), 0.1 + 0 * phase])


@pytest.mark.parametrize("pull_g", [3, 4.8])
@pytest.mark.parametrize(("unit", "scale"), [("", 1), (" (g)", 1), ("", G), (" (mg)", 1000)])
def test_a_set_of_fast_swings_keeps_its_unit(tmp_path, pull_g, unit, scale):
    recording = load_recording(saved(tmp_path, swinging(pull_g) * scale, unit))
    np.testing.assert_allclose(recording.acceleration[:, 0], swinging(pull_g), atol=0.002)


def test_fast_swings_in_mg_could_be_counts_so_the_unit_is_asked_for(tmp_path):
    with pytest.raises(KinerepError, match="--units"):
        load_recording(saved(tmp_path, np.rint(swinging(3.5) * 1000)))


def test_a_sensor_that_never_stops_turning_is_read_once_its_unit_is_given(tmp_path):
    phase = np.arange(1000) / 50 * np.pi
    path = saved(tmp_path, np.column_stack([np.sin(phase), np.cos(phase), 0.15 + 0 * phase]))
    with pytest.raises(KinerepError, match=r"turning.*--units"):
        load_recording(path)
    assert load_recording(path, units="g").units == "g"

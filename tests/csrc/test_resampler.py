"""The resampler against signals whose 20 Hz form is known."""

import numpy as np
import pytest

from kinerep.runtime import native
from support.streams import CHIP_RATES

RATES = (*CHIP_RATES, 400, 1666.667)


def tone(hertz, rate_hz, seconds=20):
    angle = 2 * np.pi * hertz * np.arange(round(seconds * rate_hz)) / rate_hz
    return np.rint(10_000 * np.column_stack([np.cos(angle), np.sin(angle)])).astype(np.int16)


both_filters = pytest.mark.parametrize("filtered", [False, True], ids=["sinc", "triangle"])


def resampled_tone(hertz, rate_hz, filtered=False):
    """Complex, of size 1 if nothing was lost, without the first and last second."""
    return native.resample(tone(hertz, rate_hz), rate_hz, filtered)[20:380] @ [1, 1j] / 10_000


@pytest.mark.parametrize("rate_hz", [4, *RATES, 6400])
@both_filters
def test_a_steady_input_passes_exactly(rate_hz, filtered):
    steady = np.tile(np.array([-32768, -1, 0, 981, 32767], np.int16), (round(3 * rate_hz), 1))
    ticks = native.resample(steady, rate_hz, filtered)
    assert len(ticks) > 50 and (ticks == steady[0]).all()


@pytest.mark.parametrize("rate_hz", RATES)
@both_filters
def test_movement_keeps_its_size_and_its_time(rate_hz, filtered):
    for hertz in (0.3, 1, 2):
        true = np.exp(2j * np.pi * hertz * np.arange(20, 380) / 20)
        gain = np.mean(resampled_tone(hertz, rate_hz, filtered) / true)
        assert abs(abs(gain) - 1) < (0.08 if filtered else 0.06)
        assert abs(np.angle(gain)) / (2 * np.pi * hertz) < 0.001  # Seconds early or late.


@pytest.mark.parametrize("rate_hz", [rate for rate in RATES if rate >= 50])
def test_vibration_that_would_alias_onto_movement_is_30_db_down(rate_hz):
    """Taking the nearest sample would pass all of these at full size."""
    for hertz in (15, 16, 17, 18.5, 19.5, 20, 21, 24, 39, 41, 49, 60, 100.5, 181):
        if hertz < rate_hz / 2:
            assert np.abs(resampled_tone(hertz, rate_hz)).max() < 10 ** (-30 / 20), hertz


@pytest.mark.parametrize("rate_hz", [12.5, 26, 51.2, 119])
@both_filters
def test_a_fractional_ratio_does_not_drift_in_two_hours(rate_hz, filtered):
    step = np.zeros((round(7210 * rate_hz), 1), np.int16)
    step[round(7200 * rate_hz) :] = 10_000
    ticks = native.resample(step, rate_hz, filtered)[:, 0]
    # The area under the output places the step, which lies half a sample before 7200 s.
    place = (len(ticks) - 0.5 - ticks.sum(dtype=np.int64) / 10_000) / 20
    assert place == pytest.approx(7200 - 0.5 / rate_hz, abs=0.002)


@both_filters
def test_the_overshoot_of_a_full_scale_step_saturates_and_does_not_wrap(filtered):
    step = np.repeat(np.array([[-32768], [32767]], np.int16), 100, axis=0)
    assert (np.diff(native.resample(step, 100, filtered)[:, 0].astype(int)) >= 0).all()


@pytest.mark.parametrize("rate_hz", [20, 25, 104])
def test_the_triangle_treats_20_hz_like_any_other_rate(rate_hz):
    for hertz in (1, 3, 5):
        gains = [np.abs(resampled_tone(hertz, rate, True)).mean() for rate in (rate_hz, 50)]
        assert gains[0] == pytest.approx(gains[1], abs=0.05)


def test_the_triangle_keeps_vibration_that_would_alias_onto_movement_20_db_down():
    for hertz in (15, 17, 19.5, 21, 24, 29, 39, 41, 49, 60, 100.5, 181):
        assert np.abs(resampled_tone(hertz, 400, True)).max() < 0.1, hertz

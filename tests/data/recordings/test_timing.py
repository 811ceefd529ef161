"""Whatever the timestamps do, each sample ends up at the time that it was measured."""

import numpy as np
import pytest

from kinerep.data.recordings.read import load_recording
from kinerep.errors import KinerepError
from support.loggers import assert_is_movement, movement, native, said, save, table

TIMES = np.arange(1000) / 50


@pytest.fixture
def read(tmp_path):
    def read(times, stamps=None, **options):
        return load_recording(save(tmp_path / "a.csv", native(times, stamps)), **options)

    return read


@pytest.mark.parametrize(
    ("rate", "decimals"),
    [
        (12.5, 2),
        (51.2, 3),
        (51.2, 2),
        (60, 2),
        (80, 2),
        (104, 2),
        (128, 2),
        (128, 3),
        (833, 3),
        (1000, 3),
        (5, 1),
    ],
)
def test_a_rate_survives_rounded_timestamps(read, rate, decimals):
    times = np.arange(2000) / rate
    recording = read(times, times.round(decimals))
    assert recording.rate_hz == pytest.approx(rate, rel=1e-3)
    np.testing.assert_allclose(recording.acceleration[:, 0], movement(times), atol=1e-5)


@pytest.mark.parametrize("unit", [1, 1e3, 1e6, 1e9])
@pytest.mark.parametrize("origin", [0, 1234.5, 1.7e9])
def test_the_unit_of_time_is_found_without_a_header(read, unit, origin):
    assert_is_movement(read(TIMES, (origin + TIMES) * unit), 50)


def test_steps_of_one_could_be_anything_so_the_rate_is_asked_for(read):
    with pytest.raises(KinerepError, match="--rate"):
        read(TIMES, np.arange(1000))
    assert_is_movement(read(TIMES, np.arange(1000), rate=50), 50)


@pytest.mark.parametrize("delay", [0.3, 5, 25])
def test_a_start_up_delay_does_not_lower_the_rate(read, delay):
    recording = read(np.r_[0, delay + TIMES])
    assert recording.rate_hz == 50
    np.testing.assert_allclose(
        recording.acceleration[-1000:, 0], movement(delay + TIMES), atol=1e-3
    )


@pytest.mark.parametrize("size", [2, 3, 10, 50])
@pytest.mark.parametrize("lateness", [0, 0.3])
def test_samples_that_share_their_packets_timestamp_are_all_kept(read, size, lateness):
    packets = np.arange(1000) // size
    stamps = (packets + lateness * np.random.default_rng(0).random(1000)[packets]) * size / 50
    recording = read(TIMES, stamps)
    assert recording.rate_hz == pytest.approx(50, rel=0.02 if size == 50 else 0.004)
    np.testing.assert_allclose(recording.acceleration[:, 0], movement(TIMES), atol=1e-5)
    assert said(recording, "repeated timestamp", "line")


def test_packets_of_uneven_size_and_microseconds_apart_are_spread(read):
    stamps = np.ceil(TIMES / 0.075 + 1e-9) * 0.075 + np.arange(1000) * 1e-6
    recording = read(TIMES, stamps)
    assert recording.rate_hz == pytest.approx(50, rel=0.004)
    np.testing.assert_allclose(recording.acceleration[:, 0], movement(TIMES), atol=1e-5)


def test_lost_packets_and_a_gap_leave_later_samples_in_place(read):
    kept = np.r_[0:300, 303:450, 600:999]
    recording = read(TIMES[kept], (kept // 3) * 0.06)
    assert_is_movement(recording, 50, tolerance=0.01)
    assert recording.gaps == ((450, 600),)
    assert said(recording, "3 dropped samples")


def test_whole_seconds_that_begin_part_way_give_the_rate(read):
    recording = read(TIMES, 1.7e9 + np.floor(TIMES + 0.7))
    assert_is_movement(recording, 50)


@pytest.mark.parametrize("jitter", [0.15, 0.45])
def test_jitter_is_reported_and_leaves_the_samples_alone(read, jitter):
    recording = read(TIMES, TIMES + np.random.default_rng(1).uniform(-jitter, jitter, 1000) / 50)
    assert recording.rate_hz == pytest.approx(50, rel=0.002)
    np.testing.assert_allclose(recording.acceleration[:, 0], movement(TIMES), atol=1e-5)
    assert said(recording, "jitter")


@pytest.mark.parametrize("steps", [np.linspace(0.008, 0.032), [0.002, 0.02, 0.021, 0.04]])
def test_uneven_sampling_is_interpolated(read, steps):
    times = np.r_[0, np.cumsum(np.random.default_rng(2).choice(steps, 999))]
    assert_is_movement(read(times), 999 / times[-1], tolerance=0.005)


@pytest.mark.parametrize(
    "kept", [np.random.default_rng(3).random(1000) > 0.2, np.arange(1000) % 10 != 5]
)
@pytest.mark.parametrize("jitter", [0, 0.002])
def test_dropped_samples_are_counted_and_filled(read, kept, jitter):
    kept[[0, -1]] = True
    noise = np.random.default_rng(4).uniform(-jitter, jitter, 1000) * (TIMES > 0)
    recording = read(TIMES[kept], (TIMES + noise)[kept])
    assert_is_movement(recording, 50, tolerance=0.02)
    assert recording.source_samples == kept.sum()
    assert said(recording, f"{(~kept).sum()} dropped samples")


def test_a_stall_that_the_radio_makes_up_for_is_no_gap(read):
    stamps = TIMES.copy()
    stamps[400:440] = TIMES[439]
    recording = read(TIMES, stamps)
    assert recording.gaps == ()
    assert_is_movement(recording, 50)


def test_a_long_gap_splits_the_recording_and_keeps_later_times(read):
    recording = read(np.r_[TIMES[:400], 60 + TIMES[:600]])
    assert recording.segments() == [(0, 400), (3000, 3600)]
    assert_is_movement(recording, 50)
    assert said(recording, "gap", "52.0 s", "line 402") and len(recording.warnings) == 1


@pytest.mark.parametrize("burst", [15, 100])
def test_a_logger_that_mostly_sleeps_keeps_its_rate(read, burst):
    recording = read(np.concatenate([60 * n + TIMES[:burst] for n in range(10)]))
    assert len(recording.segments()) == 10
    assert_is_movement(recording, 50)


@pytest.mark.parametrize(
    ("unit", "period"),
    [(1e3, 2**16), (1e6, 2**32), (1e6, 2**24), (1, 65.536), (1, 60), (1e3, 10_000)],
)
def test_a_wrapping_clock_is_continued(read, unit, period):
    recording = read(TIMES, np.round(TIMES * unit + period - 5.01 * unit, 6) % period)
    assert_is_movement(recording, 50)
    assert said(recording, "wraps", "line")


def test_an_eight_bit_counter_shows_dropped_samples_as_it_wraps(tmp_path):
    kept = np.delete(np.arange(1000), [100, 255, 256, 700])
    text = table("seq,x,y,z\n", lambda n, t, x, y, z: f"{kept[n] % 256},{x},{y},{z}", TIMES[kept])
    recording = load_recording(save(tmp_path / "a.csv", text), rate=50)
    assert_is_movement(recording, 50, tolerance=0.005)
    assert said(recording, "4 dropped samples")


def test_rows_out_of_order_twice_over_or_reversed_are_put_right(read):
    swapped = np.r_[0:100, 103:106, 100:103, 106:1000]
    for rows, word in [
        (swapped, "order"),
        (np.arange(2000) // 2, "repeated"),
        (np.r_[0:50, 49:1000], "repeated"),
        (np.arange(1000)[::-1], "newest"),
    ]:
        recording = read(TIMES[rows])
        assert_is_movement(recording, 50)
        assert said(recording, word)


@pytest.mark.parametrize(
    ("row", "wild"),
    [(500, 1e12), (999, 1e12), (999, 86400), (0, -1e9), (500, -1e6), (500, 0), (0, 1.7e9)],
)
def test_one_wild_timestamp_is_refused_by_its_line(read, row, wild):
    stamps = TIMES.copy()
    stamps[row] = wild
    with pytest.raises(KinerepError, match=rf"a\.csv, line {row + 2}: .*--rate"):
        read(TIMES, stamps)
    assert_is_movement(read(TIMES, stamps, rate=50), 50)


def test_two_recordings_pasted_together_are_not_taken_for_a_wrap(read):
    with pytest.raises(KinerepError, match=r"line 1002.*joined"):
        read(np.r_[TIMES, TIMES])


@pytest.mark.parametrize("days", [5, 400])
def test_mostly_empty_time_is_refused_before_it_is_filled(read, days):
    with pytest.raises(KinerepError, match="line 1002"):
        read(np.r_[TIMES, 86400 * days + TIMES])


def test_a_rate_that_contradicts_the_timestamps_wins_with_a_warning(read):
    recording = read(TIMES, rate=25)
    assert (recording.rate_hz, recording.duration_s) == (25, 40)
    assert said(recording, "50 Hz", "--rate says 25")


def test_timestamps_win_over_a_banner_with_a_warning(tmp_path):
    recording = load_recording(save(tmp_path / "a.csv", "Sample rate: 100 Hz\n" + native(TIMES)))
    assert recording.rate_hz == 50
    assert said(recording, "banner says 100")


@pytest.mark.parametrize(
    "banner",
    [
        "# fs=12.5",
        "Sampling Rate (Hz),12.5",
        "rate_hz: 12.5",
        "Abtastrate;12,5 Hz",
        "interval: 80 ms",
        "Baud rate: 9600\nLow-pass filter at 5 Hz\nODR 12.5Hz",
    ],
)
def test_a_rate_is_found_in_a_banner(tmp_path, banner):
    text = table(banner + "\nx,y,z\n", lambda n, t, x, y, z: f"{x},{y},{z}", np.arange(99) / 12.5)
    assert_is_movement(load_recording(save(tmp_path / "a.csv", text)), 12.5)

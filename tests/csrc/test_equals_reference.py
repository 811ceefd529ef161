"""The C equals the numpy reference on any model, rate and int16 signal, under sanitizers too."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from kinerep.model.features import EVERY_FAMILY, FAMILIES
from kinerep.model.ticks import Windows
from kinerep.runtime import native, reference
from kinerep_codegen.classifiers import LEAF, Tree, Trees
from support.c_programs import assert_same, replay
from support.random_counters import with_any_counter
from support.random_models import KINDS, model_around, random_model
from support.streams import any_stream, harsh_signal


def sanitized(model, *stream, **options):
    return replay(model.table(), *stream, **options)


def assert_all_agree(model, samples, rate_hz=20):
    expected = reference.trace(model, samples, rate_hz)
    assert_same(model, expected, native.trace(model, samples, rate_hz))
    assert_same(model, expected, sanitized(model, samples, rate_hz))
    return expected


@settings(max_examples=120)
@given(any_stream())
def test_any_stream_gives_the_references_events_and_details(stream):
    assert_all_agree(*stream)


@given(
    arrays(
        np.int16, (60, 3), elements=st.sampled_from([-32768, 32767]) | st.integers(-32768, 32767)
    ),
    st.sampled_from([4, 12.5, 20, 50]),
)
def test_any_int16_values_give_the_references_features(samples, rate_hz):
    assert len(assert_all_agree(random_model(windows=Windows(5, 2)), samples, rate_hz).events)


@pytest.mark.parametrize("windows", [Windows(5, 2), Windows(5, 40), Windows(200, 1)], ids=str)
def test_full_scale_square_waves_overflow_no_sum(windows):
    tick = np.arange(420)[:, None]
    waves = [
        np.where((tick + half // 2 * np.array(lag)) // half % 2, -32768, 32767)
        for half in (1, 5, 10, 100, 1000)
        for lag in ([0, 0, 0], [0, 1, 2], [2, 2, 2])
    ]
    assert_all_agree(random_model(windows=windows), np.vstack(waves).astype(np.int16))


@pytest.mark.parametrize("bit", range(len(FAMILIES)), ids=[family.name for family in FAMILIES])
def test_a_family_alone_gives_the_values_that_it_has_among_the_others(bit):
    alone, whole = random_model(recipe=(1 << bit,)), random_model(recipe=(EVERY_FAMILY,))
    samples = harsh_signal(1200, seed=bit)
    values = [native.trace(m, samples, 20).window_details(m)["feature"] for m in (alone, whole)]
    columns = [whole.features.index(name) for name in alone.features]
    assert np.array_equal(values[0], values[1][:, columns])


def test_slow_drift_and_faint_tremor_wake_a_still_sensor_as_in_the_reference():
    rng, tick = np.random.default_rng(0), np.arange(400)[:, None]
    drifts = [tick * speed * np.array([1, 0, 0]) for speed in np.arange(0, 1.3, 0.05)]
    tremors = [rng.integers(0, size, (400, 3)) for size in range(10, 26)]
    assert_all_agree(random_model(), (500 + np.vstack([*drifts, *tremors])).astype(np.int16))


def test_votes_below_zero_or_past_fifteen_bits_are_clipped():
    leaf = Tree(np.array([LEAF]), np.array([0]), np.array([[0, 0, 255, 255]]))
    forest = Trees((leaf,), np.array([-1, 9, 32512, 32767]), 0, 3, True)
    assert_all_agree(model_around(forest), harsh_signal(100))


def test_running_sums_wrap_without_harm():
    """Circling at full scale passes 2^32 in the swept areas within seconds."""
    quarter = np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]]) * 32767
    assert_all_agree(random_model(), np.tile(quarter, (3000, 1)).astype(np.int16))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("value", [0, 1000, -32768, 32767])
def test_a_constant_signal_gives_the_same_window_again_and_again(kind, value):
    model = random_model(kind)
    trace = assert_all_agree(model, np.full((600, 3), value, np.int16), 50)
    features = trace.window_details(model)["feature"]
    assert len(features) == 8 and (features == features[0]).all()


@pytest.mark.parametrize(
    ("samples", "windows"), [(0, 0), (1, 0), (79, 0), (80, 1), (99, 1), (100, 2)]
)
def test_a_short_signal_gives_only_its_whole_windows(samples, windows):
    model = with_any_counter(random_model())
    assert len(assert_all_agree(model, harsh_signal(samples)).windows) == windows


@given(any_stream(), st.sampled_from([2, 7, 32, 100_000]))
def test_blocks_of_any_size_equal_single_pushes(stream, block):
    assert_same(stream[0], sanitized(*stream), sanitized(*stream, block=block))


@pytest.mark.parametrize("rate_hz", [4, 20, 104])
def test_no_repetition_is_lost_in_a_block_or_among_the_ticks_of_one_slow_sample(rate_hz):
    seconds = np.arange(80 * rate_hz)[:, None] / rate_hz
    samples = (600 + 500 * np.sin(2.5 * seconds + [0, 0.4, 0.8])).astype(np.int16)
    repetitions = 0
    for seed in range(6):
        model = with_any_counter(random_model(windows=Windows(5, 4), labels=2), seed)
        expected = reference.trace(model, samples, rate_hz, exercise=model.labels[0])
        for block in (0, 1000):
            assert_same(model, expected, sanitized(model, samples, rate_hz, block, label=0))
        repetitions += np.sum(expected.events["type"] == 2)
    assert repetitions > 20

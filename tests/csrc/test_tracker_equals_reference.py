"""The whole tracker of version 2, where the counter turns the windows that it is then given."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from kinerep.model.events import NONE, REPETITION, SET_END
from kinerep.model.features import EVERY_FAMILY
from kinerep.model.ticks import Windows
from kinerep.runtime import native, reference
from support.c_programs import assert_same, replay
from support.random_counters import any_signal, with_any_counter
from support.random_models import random_model


def compare(seed):
    rng = np.random.default_rng(seed)
    windows = [Windows(20, 4), Windows(5, 4)][seed % 5 == 0]
    recipe = (int(rng.integers(1, EVERY_FAMILY)),) * rng.choice([1, 1, 1, 2])
    model = with_any_counter(random_model("logistic", recipe, windows, 3, seed, version=2), seed)
    rate = float(rng.choice([4, 12.5, 20, 20, 25, 52]))
    samples = any_signal(rng, round(110 * rate), len(recipe))
    told = {"exercise": model.labels[0] if rng.random() < 0.4 else None}
    expected = reference.trace(model, samples, rate, **told)
    label = 0 if told["exercise"] else NONE
    assert_same(
        model, expected, replay(model.table(), samples, rate, int(rng.choice([0, 50])), label)
    )
    told["teach"] = bool(model.techniques)
    if model.counter.finds_mounting and rng.random() < 0.3:
        told["mounting"] = int(rng.integers(8))
    taught = reference.trace(model, samples, rate, **told)
    assert_same(model, taught, native.trace(model, samples, rate, **told))
    return expected.events


@settings(max_examples=30)
@given(st.integers(0, 2**32))
def test_every_event_and_detail_is_equal(seed):
    compare(seed)


def test_the_random_cases_reach_mountings_doubts_and_unfamiliar_sets():
    events = np.concatenate([compare(seed) for seed in range(20, 45)])
    ends, repetitions = (events[events["type"] == kind] for kind in (SET_END, REPETITION))
    assert len(repetitions) > 150
    assert len(set(ends["mounting"])) >= 4
    assert set(ends["familiar"]) == {0, 1}
    assert len(set(repetitions["technique_confidence"])) > 5

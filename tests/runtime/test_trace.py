"""The comparison on which every test of equality rests."""

import copy

import pytest

from kinerep.model.events import EVENT, WINDOW
from kinerep.runtime import native
from kinerep.runtime.trace import Trace, count_mismatches, detail_names, first_difference
from support.random_models import random_model
from support.streams import harsh_signal

MODEL = random_model(recipe=(1,), labels=("a", "b"))


@pytest.fixture
def pair():
    trace = native.trace(MODEL, harsh_signal(200), 20)
    return trace, copy.deepcopy(trace)


def difference(pair):
    return first_difference(MODEL, *pair, "the host", "the device")


def test_equal_traces_do_not_differ(pair):
    assert (count_mismatches(*pair), difference(pair)) == (0, None)


@pytest.mark.parametrize("field", EVENT.names)
def test_each_field_of_an_event_is_compared(pair, field):
    pair[1].events[field][-1] ^= 1
    assert count_mismatches(*pair) == 1
    assert f"{field} is" in difference(pair)


def test_the_earliest_stage_of_the_earliest_window_is_named(pair):
    for column, name in reversed(list(enumerate(detail_names(MODEL, WINDOW)))):
        pair[1].details[WINDOW][[2, 5], column] += 1
        value = pair[0].details[WINDOW][2, column]
        assert count_mismatches(*pair) == 2
        assert difference(pair) == (
            f"window 2 (2.0 s): {name} is {value} on the host and {value + 1} on the device."
        )


def test_a_missing_event_or_detail_differs(pair):
    whole, details = pair[0], pair[0].details[WINDOW]
    fewer = Trace(whole.events[:-1], {WINDOW: details[:-1]})
    assert difference((whole, fewer)).endswith("it was given only on the host.")
    assert difference((fewer, whole)).endswith("it was given only on the device.")
    assert "number of details" in difference(
        (whole, Trace(whole.events, {WINDOW: details[:, :-1]}))
    )

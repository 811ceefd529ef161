"""What kinerep.h promises of each call, apart from the results."""

import ctypes

import numpy as np
import pytest

from kinerep.model.events import EVENT
from kinerep.runtime import reference
from support.c_programs import shared_library
from support.random_counters import with_any_counter
from support.random_models import KINDS, random_model
from support.streams import harsh_signal

OK, RATE, MEMORY, LABEL, NONE = 0, 1, 2, 5, 255


class Tracker:
    def __init__(self, model):
        self.c, self.table = shared_library(), model.table()
        self.model, self.state = (ctypes.create_string_buffer(1024) for _ in range(2))
        self.memory = (ctypes.c_int32 * model.memory_words)()
        assert self.c.kr_load(self.model, self.table, ctypes.c_size_t(len(self.table))) == OK
        assert self.init() == OK

    def init(self, rate=50_000, spare=0):
        words = ctypes.c_size_t(len(self.memory) + spare)
        return self.c.kr_init(self.state, self.model, self.memory, words, ctypes.c_uint32(rate))

    def push(self, sample):
        self.c.kr_push(self.state, sample.tobytes())
        event, events = ctypes.create_string_buffer(EVENT.itemsize), []
        while self.c.kr_next(self.state, event) & 255:
            events += np.frombuffer(event.raw, EVENT).tolist()
        return events


@pytest.mark.parametrize(
    ("rate", "answer"),
    [(0, RATE), (3999, RATE), (4000, OK), (6_400_000, OK), (6_400_001, RATE), (2**32 - 1, RATE)],
)
def test_a_rate_outside_the_limits_is_refused(rate, answer):
    assert Tracker(random_model()).init(rate) == answer


@pytest.mark.parametrize("seed", range(10))
def test_python_plans_exactly_the_memory_that_c_needs(seed):
    model = random_model(KINDS[seed % 5], (seed + 1, seed << 12), labels=1 + 7 * seed)
    tracker = Tracker(with_any_counter(model, seed, seed % 4) if seed % 2 else model)
    assert (tracker.init(), tracker.init(spare=-1)) == (OK, MEMORY)


def test_only_an_exercise_of_a_model_that_counts_can_be_prescribed():
    plain = random_model(labels=("a", "other", "b"))
    for model, answers in (
        (with_any_counter(plain), [OK, LABEL, OK, LABEL, OK]),
        (plain, [LABEL] * 4 + [OK]),
    ):
        tracker = Tracker(model)
        assert [tracker.c.kr_prescribe(tracker.state, n) for n in (0, 1, 2, 3, NONE)] == answers


def test_names_are_given_by_kind_and_are_empty_past_the_last():
    model = with_any_counter(random_model(recipe=(1, 1), labels=("é", "b")))
    tracker = Tracker(model)
    tracker.c.kr_name.restype = ctypes.c_char_p
    assert model.techniques
    for kind, names in enumerate((model.labels, model.techniques, model.sensors)):
        indices = (*range(len(names) + 1), NONE)
        given = [tracker.c.kr_name(tracker.model, kind, index).decode() for index in indices]
        assert given == [*names, "", ""]


def test_an_empty_block_takes_nothing():
    tracker = Tracker(random_model())
    assert tracker.c.kr_push_block(tracker.state, None, ctypes.c_size_t(0)) == 0


def test_a_block_is_taken_whole_up_to_the_next_window():
    tracker, samples = Tracker(random_model()), harsh_signal(200).tobytes()
    tracker.init(20_000)
    assert tracker.c.kr_push_block(tracker.state, samples, ctypes.c_size_t(200)) == 80


def test_trackers_share_nothing_and_init_forgets_everything():
    models = [random_model("logistic"), random_model("forest")]
    trackers, samples = [Tracker(model) for model in models], harsh_signal(700, rate_hz=50)
    for sample in harsh_signal(333, seed=1):
        trackers[0].push(sample)
    trackers[0].init()
    given = [[tracker.push(sample) for tracker in trackers] for sample in samples]
    for model, pushes in zip(models, zip(*given, strict=True), strict=True):
        events = [event for push in pushes for event in push]
        assert events == reference.trace(model, samples, 50).events.tolist()

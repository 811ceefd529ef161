"""A recogniser learns one person's new exercise without its training data."""

from dataclasses import replace
from functools import cache

import pytest

import kinerep
from kinerep.training.personal.recognizer import adapt
from support.signals import workout


def people(numbers, exercises):
    made = [workout(number, exercises) for number in numbers]
    return kinerep.Dataset(tuple(kinerep.Entry(r.name, r.name, r, spans) for r, spans in made))


@cache
def base(kind="logistic"):
    data = people(range(3), ("raise", "twist"))
    return kinerep.train(data, model=kind, count=False, validate=False)


@pytest.mark.parametrize("kind", ["logistic", "forest"])
def test_a_new_exercise_is_learned_and_the_others_are_kept(kind):
    adapted = adapt(base(kind), people([7], ("curl",)))
    assert adapted.labels == (*base(kind).labels, "curl")
    assert (adapted.kind, adapted.features) == (kind, base(kind).features)
    classes = kinerep.evaluate(adapted, people([8], ("curl", "raise", "twist")))["classes"]
    assert min(scores["sensitivity"] for scores in classes.values()) > 0.75


@pytest.mark.parametrize("summary", [{}, {"clusters": [], "correlation": []}, {"clusters": "x"}])
def test_a_model_without_a_usable_summary_is_refused(summary):
    with pytest.raises(kinerep.KinerepError, match="cannot be adapted"):
        adapt(replace(base(), rehearsal=summary), people([7], ("curl",)))

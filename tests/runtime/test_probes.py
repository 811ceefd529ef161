"""Parity's own inputs must reach every class, and must expose any one wrong number."""

from dataclasses import replace

import numpy as np
import pytest

from kinerep.runtime import native, reference
from kinerep.runtime.probes import probe_features, probe_signals
from kinerep_codegen.classifiers import LEAF, Dense, Layer
from support.models import small_model
from support.random_models import model_around, random_model


def nudged(values):
    """Each way to move one value by one without leaving the range of a weight or a leaf."""
    for index in np.ndindex(values.shape):
        changed = values.copy()
        changed[index] += -1 if values[index] > 0 else 1
        yield changed


@pytest.mark.parametrize("kind", ["logistic", "network", "tree", "forest"])
def test_the_rows_make_each_class_of_a_trained_model_win(kind):
    model = small_model(kind)
    winners = reference.classify(model, probe_features(model)).argmax(axis=1)
    assert set(winners) == set(range(len(model.labels)))


def test_the_rows_find_a_class_that_wins_only_in_a_narrow_band():
    weights = np.outer([-1, 0, 1], [1, 0, 0])
    model = model_around(Dense((Layer(weights, np.array([4997, 0, -5003]), 0),)))
    assert set(reference.classify(model, probe_features(model)).argmax(axis=1)) == {0, 1, 2}


def test_the_signals_reach_each_class_of_a_trained_model_through_the_whole_tracker():
    model = small_model()
    traces = [native.trace(model, signal, 20) for _, signal in probe_signals(model)]
    reached = {label for trace in traces for label in trace.windows["label"]}
    assert reached == set(range(len(model.labels)))


@pytest.mark.parametrize("kind", ["logistic", "network"])
def test_any_weight_wrong_by_one_changes_a_score(kind):
    model = random_model(kind, (3,))
    rows, layers = probe_features(model), model.recognizer.classifier.layers
    right = reference.classify(model, rows)
    for at, layer in enumerate(layers):
        for weights in nudged(layer.weights):
            wrong = Dense((*layers[:at], replace(layer, weights=weights), *layers[at + 1 :]))
            assert (wrong.scores(rows) != right).any()


@pytest.mark.parametrize("kind", ["logistic", "network"])
def test_any_bias_wrong_by_a_unit_of_its_output_changes_a_score(kind):
    model = random_model(kind, (3,))
    rows, (*hidden, last) = probe_features(model), model.recognizer.classifier.layers
    for change in np.eye(len(last.bias), dtype=np.int64) << last.shift:
        wrong = Dense((*hidden, replace(last, bias=last.bias + change)))
        assert (wrong.scores(rows) != reference.classify(model, rows)).any()


def test_any_threshold_or_leaf_wrong_by_one_changes_a_score():
    model = small_model("forest")
    rows = probe_features(model)
    for tree in model.recognizer.classifier.trees[:3]:
        right = tree.values(rows)
        for leaves in nudged(tree.leaves):
            assert (replace(tree, leaves=leaves).values(rows) != right).any()
        for node in np.flatnonzero(tree.feature != LEAF):
            for step in (-1, 1):
                threshold = tree.threshold + step * (np.arange(len(tree.feature)) == node)
                assert (replace(tree, threshold=threshold).values(rows) != right).any()


def test_a_model_always_gets_the_same_probes():
    model = random_model("network", labels=2)
    assert np.array_equal(probe_features(model), probe_features(model))
    pairs = zip(probe_signals(model), probe_signals(model), strict=True)
    assert all(a[0] == b[0] and np.array_equal(a[1], b[1]) for a, b in pairs)

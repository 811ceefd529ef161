"""At each limit both forms equal numpy; past it there is an error, never a wrong class."""

import numpy as np
import pytest

from kinerep.runtime.probes import probe_features
from kinerep_codegen import classifiers as limits
from kinerep_codegen.classifiers import LEAF, Dense, Layer, LimitError, Tree, Trees
from kinerep_codegen.table import pack
from support.c_programs import scores_in_c
from support.random_models import KINDS, model_around, random_classifier

RNG = np.random.default_rng


def assert_forms_equal_numpy(classifier, rows=None):
    rows = probe_features(model_around(classifier)) if rows is None else rows
    for form in ("table",) if classifier.kind == "network" else ("table", "code"):
        assert np.array_equal(scores_in_c(classifier, rows, form), classifier.scores(rows)), form


def extreme_rows(features):
    return np.vstack(
        [np.outer([-32768, 32767], [1] * features), RNG(0).integers(-400, 400, (200, features))]
    )


def voting(*trees, features=3):
    return Trees(trees, np.zeros(trees[0].leaves.shape[1], np.int64), 0, features, True)


def ladder(depth):
    """Every split is the left child of the one before."""
    feature = np.array([0] * depth + [LEAF] * (depth + 1))
    return Tree(feature, -np.arange(len(feature)), np.arange(depth + 1)[:, None])


def lookup(depth, classes):
    """A full tree that sends each value of feature 0 from 0 up to its own leaf."""

    def thresholds(low, size):
        if size == 1:
            return [-1]
        middle = low + size // 2
        return [middle - 1, *thresholds(low, size // 2), *thresholds(middle, size // 2)]

    threshold = np.array(thresholds(0, 2**depth))
    leaves = RNG(depth).integers(1, 256, (2**depth, classes))
    return Tree(np.where(threshold < 0, LEAF, 0), threshold, leaves)


@pytest.mark.parametrize("kind", KINDS)
def test_each_threshold_and_its_neighbours_go_the_same_way_in_both_forms(kind):
    assert_forms_equal_numpy(random_classifier(kind, 9, 6, RNG(1)))


@pytest.mark.parametrize("kind", ["logistic", "network", "forest", "boosted"])
def test_the_most_features_and_the_most_classes_work(kind):
    for features, classes in ((limits.MAX_FEATURES, 3), (3, limits.MAX_CLASSES)):
        classifier = random_classifier(kind, features, classes, RNG(2))
        assert_forms_equal_numpy(classifier, extreme_rows(features))


def test_a_tree_may_read_the_last_feature():
    last = limits.MAX_FEATURES - 1
    stump = Tree(np.array([last, LEAF, LEAF]), np.zeros(3, np.int64), np.eye(2, dtype=np.int64))
    assert_forms_equal_numpy(voting(stump, features=last + 1))


@pytest.mark.parametrize("kind", KINDS)
def test_one_feature_or_class_too_many_is_an_error(kind):
    with pytest.raises(LimitError, match=r"features are (more than 255|outside)"):
        random_classifier(kind, limits.MAX_FEATURES + 1, 2, RNG(0))
    with pytest.raises(LimitError, match="65 classes are more than 64"):
        random_classifier(kind, 3, limits.MAX_CLASSES + 1, RNG(0))


@pytest.mark.parametrize("shift", [0, 31])
def test_the_largest_weights_biases_and_features_do_not_overflow(shift):
    signs = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1], [0, 0]])
    weights = np.outer(signs[:, 0], [127] * limits.MAX_FEATURES)
    layer = Layer(weights, signs[:, 1] * limits.MAX_BIAS, shift)
    assert_forms_equal_numpy(Dense((layer,)), extreme_rows(limits.MAX_FEATURES))


def test_the_widest_hidden_layer_saturates_as_numpy_does():
    units = limits.MAX_HIDDEN
    first = Layer(RNG(0).integers(-127, 128, (units, 3)), RNG(1).integers(-99, 99, units), 0)
    second = Layer(RNG(2).integers(-127, 128, (3, units)), np.zeros(3, np.int64), 0)
    assert_forms_equal_numpy(Dense((first, second)), extreme_rows(3))


def test_the_deepest_tree_works_and_a_deeper_one_is_an_error():
    assert_forms_equal_numpy(voting(ladder(limits.MAX_DEPTH)))
    with pytest.raises(LimitError, match="deeper than 32"):
        ladder(limits.MAX_DEPTH + 1)


def test_a_forest_of_more_nodes_than_sixteen_bits_can_number_works_as_a_table():
    forest = voting(*[lookup(12, 3)] * 9)
    rows = np.outer(np.arange(2**12), [1, 0, 0])
    assert sum(len(tree.feature) for tree in forest.trees) > 2**16
    assert np.array_equal(scores_in_c(forest, rows, "table"), 9 * forest.trees[0].leaves)


def test_a_forest_of_more_trees_and_leaves_than_a_byte_can_number_works():
    forest = voting(lookup(9, 2), *[lookup(0, 2)] * 300)
    assert_forms_equal_numpy(forest, np.outer(np.arange(2**9), [1, 0, 0]))


def test_a_tree_too_long_for_its_jumps_is_an_error():
    with pytest.raises(LimitError, match="larger than 65535"):
        pack(voting(lookup(13, 3)))


@pytest.mark.parametrize("votes", [True, False])
def test_trees_that_are_only_a_leaf_or_all_zero_still_compile(votes):
    leaf = Tree(np.array([LEAF]), np.array([0]), np.array([[0, 0]]))
    assert_forms_equal_numpy(Trees((leaf,), np.array([-32768, 32767]), 6, 3, votes))


@pytest.mark.parametrize(
    "feature", [[0], [0, LEAF], [LEAF, LEAF], [LEAF, 0, LEAF], [0, LEAF, LEAF, LEAF, 0]]
)
def test_nodes_that_are_not_one_whole_tree_are_an_error(feature):
    leaves = np.zeros((max(feature.count(LEAF), 1), 2), np.int64)
    with pytest.raises(LimitError):
        Tree(np.array(feature), np.zeros(len(feature), np.int64), leaves)

"""Both forms of the C against the scikit-learn and XGBoost estimators that they were made from."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.special import softmax
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.tree import DecisionTreeClassifier

from kinerep_codegen.classifiers import LimitError
from kinerep_codegen.quantise import (
    SCORE_PER_LOGIT,
    quantise_boosted,
    quantise_dense,
    quantise_forest,
)
from support.c_programs import scores_in_c

both_forms = pytest.mark.parametrize("form", ["code", "table"])
two_or_more = pytest.mark.parametrize("classes", [2, 5])


def tie_heavy(classes, step=1):
    """Few distinct values on both sides of zero, so that most rows sit beside a threshold."""
    rng = np.random.default_rng(classes)
    rows = rng.integers(-4, 5, (600, 6))
    label = (rows @ rng.normal(size=(6, classes)) + rng.normal(size=(600, classes))).argmax(axis=1)
    unseen = rng.integers(-4 * step - 1, 4 * step + 2, (3000, 6))
    return rows * step, label, unseen


def booster(**options):
    settings = {"base_score": 0.5, "num_parallel_tree": 1, "n_jobs": 1, **options}
    return pytest.importorskip("xgboost").XGBClassifier(n_estimators=6, max_depth=3, **settings)


@both_forms
@pytest.mark.parametrize("pair", [(0, 1), (-1, 0), (-3, -1), (-32768, -32767), (32766, 32767)])
def test_a_stump_splits_where_scikit_learn_does(form, pair):
    stump = DecisionTreeClassifier().fit(np.outer(pair, [1, 0, 0]), [0, 1])
    rows = np.outer(np.arange(pair[0] - 1, pair[1] + 2).clip(-32768, 32767), [1, 0, 0])
    said = scores_in_c(quantise_forest(stump), rows, form).argmax(axis=1)
    assert said.tolist() == stump.predict(rows).tolist()


@both_forms
@pytest.mark.parametrize("step", [1, 2])  # Thresholds fall between integers, or on them.
def test_a_tree_labels_every_row_as_scikit_learn_does(form, step):
    rows, label, unseen = tie_heavy(5, step)
    tree = DecisionTreeClassifier(random_state=0).fit(rows, label)
    said = scores_in_c(quantise_forest(tree), unseen, form).argmax(axis=1)
    assert np.array_equal(said, tree.predict(unseen))


@both_forms
@two_or_more
def test_a_forest_votes_softly_to_within_rounding(form, classes):
    rows, label, unseen = tie_heavy(classes, step=2)
    forest = RandomForestClassifier(7, max_depth=4, random_state=0).fit(rows, label)
    shares = scores_in_c(quantise_forest(forest), unseen, form) / 255 / 7
    assert np.abs(shares - forest.predict_proba(unseen)).max() <= 0.5001 / 255


def test_the_votes_of_a_large_forest_fit_fifteen_bits():
    rows = np.outer([0, 1] * 20, [1, 0, 0])
    forest = RandomForestClassifier(200, max_features=None, random_state=0).fit(rows, rows[:, 0])
    assert 32000 < quantise_forest(forest).scores(rows).max() <= 32767


@both_forms
@two_or_more
def test_boosted_trees_give_xgboosts_probabilities(form, classes):
    rows, label, unseen = tie_heavy(classes, step=2)
    boosted = booster().fit(rows, label)
    logits = scores_in_c(quantise_boosted(boosted), unseen, form) / SCORE_PER_LOGIT
    assert np.abs(softmax(logits, axis=1) - boosted.predict_proba(unseen)).max() < 0.01


@both_forms
@two_or_more
def test_logistic_regression_gives_scikit_learns_probabilities(form, classes):
    rows, label, _ = tie_heavy(classes, step=100)
    rows += 700  # So that an error in a weight would move every score.
    linear = LogisticRegression(C=0.02).fit((rows - 700) / 100, label)
    layer = linear.coef_ / 100, linear.intercept_ - 7 * linear.coef_.sum(axis=1)
    logits = scores_in_c(quantise_dense([layer], rows), rows, form) / SCORE_PER_LOGIT
    error = softmax(logits, axis=1) - linear.predict_proba((rows - 700) / 100)
    assert np.abs(error).max() < 0.02


@two_or_more
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_network_gives_scikit_learns_probabilities(classes):
    rows, label, _ = tie_heavy(classes, step=100)
    network = MLPClassifier((8,), max_iter=30, learning_rate_init=0.01, random_state=0)
    network.fit(rows / 200, label)
    weights = network.coefs_[0].T / 200, network.coefs_[1].T
    classifier = quantise_dense(list(zip(weights, network.intercepts_, strict=True)), rows)
    logits = scores_in_c(classifier, rows, "table") / SCORE_PER_LOGIT
    assert np.abs(softmax(logits, axis=1) - network.predict_proba(rows / 200)).max() < 0.04


def test_classes_that_would_be_renumbered_are_refused():
    tree = DecisionTreeClassifier().fit([[0], [1], [2]], [5, 7, 9])
    with pytest.raises(LimitError, match="are not 0, 1, 2"):
        quantise_forest(tree)


def test_boosted_trees_with_a_learned_base_score_are_refused():
    with pytest.raises(LimitError, match="base_score"):
        quantise_boosted(booster(base_score=None).fit(*tie_heavy(2)[:2]))


def test_emlearn_leaves_numpys_error_handling_and_the_working_folder_alone(tmp_path):
    script = """if True:
        import numpy as np
        from kinerep_codegen.classifiers import Tree, Trees
        from kinerep_codegen.code import classifier_code
        before = np.geterr()
        tree = Tree(np.array([-1]), np.array([0]), np.array([[1]]))
        classifier_code(Trees((tree,), np.array([0]), 0, 1, True), "m", ["0"], ["0"])
        assert np.geterr() == before
    """
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert not list(tmp_path.iterdir())

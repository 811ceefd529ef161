import numpy as np

from kinerep.model.features import FEATURES_PER_SENSOR, columns_of, mask_of
from kinerep.training.recognition.pruning import Pruner


def test_a_feature_that_means_something_else_on_each_person_loses_to_a_weaker_true_one():
    rng = np.random.default_rng(0)
    label, person = np.arange(1500) % 2, np.arange(1500) // 500
    rows = rng.normal(0, 100, (1500, FEATURES_PER_SENSOR))
    fickle, true = (mask_of([name]) for name in ("mean", "travel"))
    for number, column in enumerate(columns_of([fickle])):
        rows[:, column] += 2000 * (person == number) * (label - 0.5)
    rows[:, columns_of([true])[0]] += 120 * label

    def features(recipe):
        return len(columns_of(recipe))

    pruner = Pruner(rows.astype(np.int16), label, person, 0)
    assert pruner.best_within(features, lambda recipe: features(recipe) <= 3) == (true,)
    sizes = [features(recipe) for recipe in pruner.shrinking(features, pruner.every)]
    assert sizes == sorted(set(sizes), reverse=True)

"""Models with arbitrary parameters, for holding one implementation equal to another."""

import numpy as np

from kinerep.model.features import EVERY_FAMILY, FEATURES_PER_SENSOR, columns_of
from kinerep.model.model import Model
from kinerep.model.recognizer import Recognizer
from kinerep.model.ticks import Windows
from kinerep_codegen.classifiers import LEAF, Dense, Layer, Tree, Trees

KINDS = ("logistic", "network", "tree", "forest", "boosted")


def random_classifier(kind, features, classes, rng):
    def layer(outputs, inputs):
        weights = rng.integers(-127, 128, (outputs, inputs))
        return Layer(weights, rng.integers(-9999, 9999, outputs), int(rng.integers(4, 9)))

    def nodes(depth):
        if depth == 0 or rng.random() < 0.15:
            return [LEAF]
        return [int(rng.integers(features)), *nodes(depth - 1), *nodes(depth - 1)]

    def tree():
        feature = np.array(nodes(4))
        shape = (np.sum(feature == LEAF), classes)
        leaves = rng.integers(0, 256, shape) * (rng.random(shape) < 0.5)
        return Tree(feature, rng.integers(-100, 300, len(feature)), leaves)

    if kind == "logistic":
        return Dense((layer(classes, features),))
    if kind == "network":
        return Dense((layer(6, features), layer(classes, 6)))
    trees = tuple(tree() for _ in range(1 if kind == "tree" else 5))
    if kind == "boosted":
        return Trees(trees, rng.integers(-300, 300, classes), 2, features, False)
    return Trees(trees, np.zeros(classes, np.int64), 0, features, True)


def random_model(
    kind="logistic", recipe=(EVERY_FAMILY,), windows=None, labels=5, seed=0, version=1
):
    rng = np.random.default_rng(seed)
    names = tuple(f"label {i}" for i in range(labels)) if isinstance(labels, int) else labels
    classifier = random_classifier(kind, len(columns_of(recipe)), len(names), rng)
    mirror = (None, "x", "y", "z")[seed % 4]
    recognizer = Recognizer(
        windows or Windows(20, 4), tuple(recipe), classifier, 96, mirror, version > 1
    )
    return Model(names, tuple(f"s{i}" for i in range(len(recipe))), recognizer, 2000)


def recipe_of(features):
    """A recipe that gives this many features."""
    sensors, rest = divmod(features - 3, FEATURES_PER_SENSOR)
    masks = (m for m in range(1, EVERY_FAMILY + 1) if len(columns_of((m,))) == rest + 3)
    return (*[EVERY_FAMILY] * sensors, next(masks))


def model_around(classifier):
    recipe = recipe_of(classifier.features)
    return Model(
        tuple(f"label {index}" for index in range(classifier.classes)),
        tuple(f"s{index}" for index in range(len(recipe))),
        Recognizer(Windows(20, 4), recipe, classifier, 96),
        2000,
    )

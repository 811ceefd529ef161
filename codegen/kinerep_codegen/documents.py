"""Classifiers as plain JSON values, and back. Reading checks every limit and runs no code."""

from typing import Any

import numpy as np

from kinerep_codegen.classifiers import Classifier, Dense, Layer, Tree, Trees


def to_document(classifier: Classifier) -> dict[str, Any]:
    if isinstance(classifier, Dense):
        return {
            "layers": [
                {"weights": one.weights.tolist(), "bias": one.bias.tolist(), "shift": one.shift}
                for one in classifier.layers
            ]
        }
    return {
        "features": classifier.features,
        "votes": classifier.votes,
        "bias": classifier.bias.tolist(),
        "shift": classifier.shift,
        "trees": [
            {name: getattr(tree, name).tolist() for name in ("feature", "threshold", "leaves")}
            for tree in classifier.trees
        ],
    }


def from_document(document: dict[str, Any]) -> Classifier:
    """Raises KeyError, TypeError or ValueError if the document is malformed."""
    if "layers" in document:
        return Dense(
            tuple(
                Layer(np.array(layer["weights"]), np.array(layer["bias"]), layer["shift"])
                for layer in document["layers"]
            )
        )
    trees = tuple(
        Tree(np.array(tree["feature"]), np.array(tree["threshold"]), np.array(tree["leaves"]))
        for tree in document["trees"]
    )
    bias = np.array(document["bias"])
    return Trees(trees, bias, document["shift"], document["features"], document["votes"])

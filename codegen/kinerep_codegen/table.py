"""Classifiers as the packed bytes that kr_dense.c and kr_trees.c interpret."""

import struct

import numpy as np

from kinerep_codegen.classifiers import LEAF, Classifier, Dense, Layer, Tree, require

KIND_CODES = {"logistic": 0, "network": 1, "tree": 2, "forest": 2, "boosted": 3}
MAX_TREE_BYTES = 65535


def pack(classifier: Classifier) -> bytes:
    if isinstance(classifier, Dense):
        units = bytes(len(layer.bias) for layer in classifier.layers[:-1])
        return units + b"".join(map(_pack_layer, classifier.layers))
    head = struct.pack("<BH", classifier.shift, len(classifier.trees))
    return b"".join(
        [head, classifier.bias.astype("<i2").tobytes(), *map(_pack_tree, classifier.trees)]
    )


def _pack_layer(layer: Layer) -> bytes:
    outputs, inputs = layer.weights.shape
    weights = np.pad(layer.weights, ((0, -outputs % 4), (0, inputs % 2))) + 128
    bias = np.pad(layer.bias, (0, -outputs % 4))
    packed = bytearray([layer.shift])
    for first in range(0, outputs, 4):
        # Within a word, bytes 0 and 2 serve one output and bytes 1 and 3 the next, so that a mask
        # gives the two halves of a dual multiply.
        group = weights[first : first + 4].reshape(2, 2, -1, 2).transpose(2, 0, 3, 1)
        packed += bias[first : first + 4].astype("<i4").tobytes() + group.astype("u1").tobytes()
    return bytes(packed)


def _pack_tree(tree: Tree) -> bytes:
    is_leaf = tree.feature == LEAF
    sizes = np.where(is_leaf, 2 + 2 * np.count_nonzero(tree.leaves, axis=1)[tree.leaf_number], 5)
    starts = np.cumsum(sizes) - sizes
    size = int(sizes.sum())
    require(size <= MAX_TREE_BYTES, f"a tree of {size} bytes is larger than {MAX_TREE_BYTES}")
    packed = bytearray(struct.pack("<H", size))
    for node in range(len(sizes)):
        if is_leaf[node]:
            values = tree.leaves[tree.leaf_number[node]]
            classes = np.flatnonzero(values)
            packed += bytes([255, len(classes)])
            packed += np.column_stack([classes, values[classes]]).astype("u1").tobytes()
        else:
            jump = starts[tree.right[node]] - starts[node + 1]
            packed += struct.pack("<BhH", tree.feature[node], tree.threshold[node], jump)
    return bytes(packed)

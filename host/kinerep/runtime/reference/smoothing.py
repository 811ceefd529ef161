"""From scores to probabilities in 32768ths."""

import numpy as np

from kinerep.model.arithmetic import halving
from kinerep_codegen.classifiers import Integers


def probabilities(scores: Integers, votes: bool) -> Integers:
    if votes:
        weights = np.clip(scores, 0, 32767)
    else:
        halvings, fraction = np.divmod(scores.max(axis=1, keepdims=True) - scores, 256)
        weights = halving(fraction) * 128 >> np.minimum(halvings, 16)
    return weights * (2**30 // (weights.sum(axis=1, keepdims=True) + 1)) // 2**15

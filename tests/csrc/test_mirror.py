"""A model with a mirror describes a left limb and a right limb alike."""

from dataclasses import replace

import numpy as np
import pytest

from kinerep.runtime import native, reference
from kinerep.runtime.trace import count_mismatches
from support.random_models import random_model


@pytest.mark.parametrize("axis", range(3))
def test_a_mirror_image_gives_the_same_features(axis):
    plain = random_model()
    model = replace(plain, recognizer=replace(plain.recognizer, mirror="xyz"[axis]))
    rng, time = np.random.default_rng(axis), np.arange(300)[:, None, None] / 20
    waves = np.sin(rng.uniform(1, 9, 3) * time + rng.uniform(0, 7, (3, 3))).sum(axis=2)
    right = np.rint(580 + 250 * waves).astype(np.int16)
    left = right * np.where(np.arange(3) == axis, -1, 1).astype(np.int16)

    def features(model, samples):
        return native.trace(model, samples, 20).window_details(model)["feature"].astype(int)

    assert np.array_equal(features(model, right), features(plain, right))
    assert np.abs(features(plain, left) - features(plain, right)).max() > 200
    assert np.abs(features(model, left) - features(model, right)).max() <= 12  # Rounding.
    for form in ("table", "code")[: 1 + (axis == 0)]:
        traces = native.trace(model, left, 20, form=form), reference.trace(model, left, 20)
        assert count_mismatches(*traces) == 0

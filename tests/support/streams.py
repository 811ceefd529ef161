"""Signals that are hard on integer arithmetic, and hypothesis strategies for whole streams."""

import numpy as np
from hypothesis import strategies as st

from kinerep.model.features import EVERY_FAMILY, FAMILIES, columns_of
from kinerep.model.ticks import Windows
from kinerep_codegen.classifiers import MAX_FEATURES
from support.random_counters import with_any_counter
from support.random_models import KINDS, random_model

CHIP_RATES = (12.5, 25, 26, 50, 51.2, 52, 100, 104, 119, 208)


def harsh_signal(samples, sensors=1, seed=0, rate_hz=20):
    """Stretches of stillness, drift, rhythm, square waves and noise, from 1 mg to full scale."""
    rng, channels = np.random.default_rng(seed), 3 * sensors
    pieces = [np.zeros((0, channels))]
    while sum(map(len, pieces)) < samples:
        seconds = np.arange(int(rng.uniform(0.5, 14) * rate_hz))[:, None] / rate_hz
        phase = 2 * np.pi * seconds * rng.choice([0.1, 0.4, 1, 2, 10])
        wave = np.sin(phase + rng.uniform(0, 6, channels) * rng.integers(2))
        noise = rng.uniform(-1, 1, wave.shape)
        shapes = [0 * wave, seconds + 0 * wave, wave, wave, np.sign(wave), noise, np.sign(noise)]
        size = rng.choice([3, 9, 30, 500, 500, 8200, 32768, 99999])
        centre = rng.normal(0, rng.choice([0, 600, 600, 600, 99999]), channels)
        pieces.append(shapes[rng.integers(len(shapes))] * size + centre)
    return np.vstack(pieces)[:samples].clip(-32768, 32767).astype(np.int16)


@st.composite
def any_windows(draw):
    points = draw(st.sampled_from([1, 4]) | st.integers(1, 40))
    least, most = 1 + (points == 1), 40 // points
    return Windows(5 * points, draw(st.just(most) | st.integers(least, most)))


@st.composite
def any_model(draw):
    one_family = st.sampled_from([1 << bit for bit in range(len(FAMILIES))])
    masks = st.just(EVERY_FAMILY) | one_family | st.integers(0, EVERY_FAMILY)
    recipe = [draw(masks.filter(bool))]
    for _ in range(draw(st.sampled_from([0, 0, 1, 2, 9]))):
        mask = draw(masks)
        recipe.append(mask if len(columns_of([*recipe, mask])) <= MAX_FEATURES else 0)
    count, seed = draw(st.sampled_from([5, 1, 2, 3, 8, 64])), draw(st.integers(0, 2**32))
    labels = (
        *(f"label {index}" for index in range(1, count)),
        draw(st.sampled_from(["other", "z"])),
    )
    kind = draw(st.sampled_from(KINDS))
    model = random_model(
        kind,
        draw(st.permutations(recipe)),
        draw(any_windows()),
        labels,
        seed,
        draw(st.integers(1, 2)),
    )
    return with_any_counter(model, seed) if count < 9 and draw(st.booleans()) else model


@st.composite
def any_stream(draw):
    """A model, int16 samples and their rate."""
    model = draw(any_model())
    rate_hz = draw(
        st.just(20)
        | st.sampled_from([*CHIP_RATES, 4, 4.001, 19.999, 20.001, 6400])
        | st.integers(4000, 400_000).map(lambda millihertz: millihertz / 1000)
    )
    samples = int(draw(st.sampled_from([50, 25, 11, 3])) * rate_hz) % 80_000
    seed = draw(st.integers(0, 2**32))
    return model, harsh_signal(samples, len(model.sensors), seed, rate_hz), rate_hz

"""Counters with arbitrary parameters, and signals that set them going."""

from dataclasses import replace

import numpy as np

from kinerep.model.counter import FIXED, Counter, Kind, Profile, Rule, Settings, Verdict
from kinerep.model.measures import CUES, SET_VALUES, measure_count
from kinerep.training.repetitions.cues import USUAL_CUES


def numbers(rng, low, high, count):
    return tuple(rng.integers(low, high + 1, count).tolist())


def any_settings(rng, sensors=2):
    wild = rng.random() < 0.3
    return Settings(
        rest=int(rng.integers(256 if wild else 30)),
        cues=tuple(numbers(rng, -128, 127, len(CUES)) for _ in "fb") if wild else USUAL_CUES,
        gravity=numbers(rng, -128, 127, 6) if sensors == 1 and rng.random() < 0.8 else FIXED,
        outlined=int(rng.integers(2)),
        familiar=int(rng.integers(-9000, 2000)),
    )


def any_profile(rng, features, terms):
    indices = numbers(rng, 0, min(len(SET_VALUES) + features, 256) - 1, terms)
    gains, centres = numbers(rng, 0, rng.choice([12, 255]), terms), numbers(rng, -300, 300, terms)
    lean = numbers(rng, *((-128, 127) if rng.random() < 0.2 else (-25, 0)), 2)
    return Profile(lean, int(rng.integers(4000)), tuple(zip(indices, gains, centres, strict=True)))


def any_rule(rng, sensors, techniques, settings=None, features=0, terms=0):
    """Of version 2 if there are ``settings``."""

    def number(low, high):
        return int(rng.integers(low, high + 1))

    def scoring():
        count = measure_count(sensors, bool(settings and settings.outlined))
        bits = 15 if not settings or rng.random() < 0.5 else 5  # Small weights give close verdicts.
        bias = number(-(2 ** (bits + 16)), 2 ** (bits + 16) - 1) >> (15 - bits)
        return bias, tuple(number(-(2**bits), 2**bits - 1) for _ in range(count))

    wild = rng.random() < 0.3
    widest = number(1, 32 if wild else 6)
    times = sorted(number(1, 255) for _ in range(3)) if wild else (3, number(8, 30), 60)
    verdicts = tuple(
        Verdict(number(0, techniques - 1), *scoring(), (), (), *(scoring() if settings else ()))
        for _ in range(number(0, 3) if techniques else 0)
    )
    return Rule(
        int(rng.choice(list(Kind), p=[0.1, 0.15, 0.25, 0.5] if settings else [0.1, 0.2, 0.7, 0])),
        number(0, sensors - 1),
        tuple(number(-128, 127) for _ in range(4)),
        *(number(0, 3), number(1, widest), widest, number(0, 16 if wild else 6), *times),
        *(number(0, 255 if wild else 20), number(0, 255 if wild else 90), number(1, 3)),
        *(int(rng.choice([20, 120, 255, 255])), verdicts),
        any_profile(rng, features, terms) if settings else Profile(),
    )


def any_signal(rng, ticks, sensors):
    """Stretches of stillness, swinging, square waves and noise, from faint to full scale."""
    pieces = []
    while sum(map(len, pieces)) <= ticks:
        phase = np.arange(rng.integers(20, 900))[:, None] / rng.uniform(1, 14)
        wave = np.sin(phase + rng.uniform(0, 6, 3 * sensors))
        wave = [0 * wave, wave, wave, wave, np.sign(wave), rng.normal(size=wave.shape)]
        size = rng.choice([60, 500, 500, 3000, 70000])
        pieces.append(wave[rng.integers(6)] * size + rng.normal(0, 600, 3 * sensors))
    return np.vstack(pieces)[:ticks].clip(-32768, 32767).astype(np.int16)


def with_any_counter(model, seed=0, techniques=3):
    """Of version 2 if the model is."""
    rng = np.random.default_rng(seed)

    def storable(rule):
        verdicts = (replace(v, mean=v.weights, spread=(9,) * len(v.weights)) for v in rule.verdicts)
        return replace(rule, verdicts=tuple(verdicts))

    sensors = len(model.sensors)
    settings = any_settings(rng, sensors) if model.recognizer.filtered else None
    sizes = (len(model.features), int(rng.choice([0, 6, 6, 6])) if settings else 0)
    rules = tuple(
        storable(any_rule(rng, sensors, techniques, settings, *sizes)) for _ in model.labels
    )
    names = ("correct", *(f"fault {index}" for index in range(1, techniques)))
    return replace(
        model,
        counter=Counter(
            int(rng.integers(4)), int(rng.choice([64, 65, 160, 1024])), rules, settings
        ),
        techniques=names if any(rule.verdicts for rule in rules) else (),
    )

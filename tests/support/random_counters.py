"""Counters with arbitrary parameters, and signals that set them going."""

from dataclasses import replace

import numpy as np

from kinerep.model.counter import Counter, Kind, Rule, Verdict, feature_count


def any_rule(rng, sensors, techniques):
    def number(low, high):
        return int(rng.integers(low, high + 1))

    wild = rng.random() < 0.3
    widest = number(1, 32 if wild else 6)
    times = sorted(number(1, 255) for _ in range(3)) if wild else (3, number(8, 30), 60)
    verdicts = tuple(
        Verdict(
            number(0, techniques - 1),
            number(-(2**31), 2**31 - 1),
            tuple(number(-32768, 32767) for _ in range(feature_count(sensors))),
        )
        for _ in range(number(0, 3) if techniques else 0)
    )
    return Rule(
        int(rng.choice(list(Kind), p=[0.1, 0.2, 0.7])),
        number(0, sensors - 1),
        tuple(number(-128, 127) for _ in range(4)),
        *(number(0, 3), number(1, widest), widest, number(0, 16 if wild else 6), *times),
        *(number(0, 255 if wild else 20), number(0, 255 if wild else 90), number(1, 3)),
        *(int(rng.choice([20, 120, 255, 255])), verdicts),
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
    rng = np.random.default_rng(seed)

    def storable(rule):
        verdicts = (replace(v, mean=v.weights, spread=(9,) * len(v.weights)) for v in rule.verdicts)
        return replace(rule, verdicts=tuple(verdicts))

    rules = tuple(storable(any_rule(rng, len(model.sensors), techniques)) for _ in model.labels)
    names = ("correct", *(f"fault {index}" for index in range(1, techniques)))
    return replace(
        model,
        counter=Counter(int(rng.integers(4)), int(rng.choice([64, 65, 160, 1024])), rules),
        techniques=names if any(rule.verdicts for rule in rules) else (),
    )

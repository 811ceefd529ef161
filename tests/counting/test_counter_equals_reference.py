"""The C counter against the reference, on any valid counter, signal and windows."""

from types import SimpleNamespace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from kinerep.counting import reference
from kinerep.counting.counter import Counter, Kind, Rule, Verdict, feature_count
from kinerep.counting.driver import CERTAIN, COLUMNS, Stage, drive
from kinerep.table import NONE
from kinerep.trace import REPETITION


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
        *(number(0, 255 if wild else 20), number(0, 255 if wild else 90), number(1, 3), verdicts),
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


def any_case(seed, ticks):
    rng = np.random.default_rng(seed)
    sensors, labels, techniques = rng.choice([1, 1, 2, 10]), rng.integers(1, 5), rng.choice([0, 3])
    rules = tuple(any_rule(rng, sensors, techniques) for _ in range(labels))
    counter = Counter(int(rng.integers(4)), int(rng.choice([64, 65, 160, 1024])), rules)
    hop, hops = int(rng.choice([1, 5, 20, 20, 60])), int(rng.integers(1, 5))
    count = max(0, ticks // hop - hops + 1)
    runs = rng.dirichlet([0.3] * labels, count + 1)[np.cumsum(rng.random(count) < hop / 200)]
    windows = np.column_stack([runs * CERTAIN, runs.argmax(axis=1)]).astype(np.uint16)
    other = int(rng.choice([NONE, labels - 1]))
    stage = Stage(any_signal(rng, ticks, sensors), [ticks], windows, other, hop, hops)
    return counter, stage, int(techniques), int(rng.choice([NONE, NONE, 0]))


def compare(counter, stage, techniques, prescribed):
    model = SimpleNamespace(
        counter=counter,
        labels=["other" if i == stage.other else str(i) for i in range(len(counter.rules))],
        techniques=["a"] * techniques,
        hop_s=stage.hop_ticks / 20,
        window_s=stage.hop_ticks * stage.hops / 20,
    )
    windows = [
        ((i + stage.hops) * stage.hop_ticks, w[:-1], w[-1]) for i, w in enumerate(stage.windows)
    ]
    expected = reference.events(model, stage.ticks_mg, windows, prescribed)
    events = drive(counter, stage, techniques=techniques, prescribed=prescribed)
    assert expected == [
        (
            int(event["given"]),
            tuple(int(event[name]) for name in COLUMNS[2:]),
            event["details"][: None if event["type"] == REPETITION else 2].tolist(),
        )
        for event in events
    ]
    return events


@settings(max_examples=100, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from([0, 1, 90, 700, 2500, 2501, 2503]))
def test_every_event_and_detail_is_equal(seed, ticks):
    compare(*any_case(seed, ticks))


def test_the_random_cases_reach_repetitions_holds_and_verdicts():
    events = [event for seed in range(30) for event in compare(*any_case(seed, 2500))]
    assert sum(event["type"] == REPETITION for event in events) > 200
    assert sum(event["type"] == 3 and event["count"] == 0 for event in events) > 5
    assert {0, 1, 2, NONE} == {event["technique"] for event in events}

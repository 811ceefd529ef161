"""Instructions, flash and RAM of every contender on each core."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from bench.peers import contenders, data, ours, usual
from bench.peers.contenders import Contender, Samples
from bench.peers.page import Report, table
from kinerep.data.datasets.dataset import Dataset, Entry
from kinerep.emulation.measure import Measurement
from kinerep.emulation.profile import at_rate, measure_model
from kinerep.export.firmware.boards import load_board
from kinerep.model.model import FORMS, Model
from kinerep.progress import track

M0, M4F = "M0", "M4F"
BOARDS = {M0: "microbit", M4F: "stm32f405", "RV32": "hifive1"}

_COSTS = ("instructions per second", "worst sample", "flash", "RAM")
_LEAST_AGREEMENT = 0.97
_QEMU_SAMPLES = 120
_WORKOUTS = 6
_PEER_SECONDS = 200  # Their cost hardly depends on the signal, and emulating it is slow.
_STILL_SECONDS, _NOISE_MG = 600, 10


@dataclass(frozen=True)
class Cost:
    name: str
    cores: dict[str, Measurement]
    agreement: float | None  # With the model that it was ported from, on the worst core.
    checked_in_qemu: int  # Cores.


def cost_of(contender: Contender, samples: Samples) -> Cost:
    if contender.original:
        samples = samples[: _PEER_SECONDS * data.RATE_HZ]
    cores = {core: contender.measure(samples, board) for core, board in BOARDS.items()}
    agreement = None
    if contender.original:
        expected = contender.original(samples)
        agreement = min(np.mean(m.results[m.results >= 0] == expected) for m in cores.values())
        if agreement < _LEAST_AGREEMENT:
            raise AssertionError(
                f"{contender.name} agrees with its original on {agreement:.1%} of windows. "
                "Bring bench/peers/c into line with the features."
            )
    fitting = [
        c for c, m in cores.items() if m.flash_bytes < 0.9 * load_board(BOARDS[c]).flash.bytes
    ]
    for core in fitting:
        again = contender.measure(samples[:_QEMU_SAMPLES], BOARDS[core], emulator="qemu")
        if not np.array_equal(again.instructions, cores[core].instructions[:_QEMU_SAMPLES]):
            raise AssertionError(f"QEMU and unicorn count {contender.name} differently on {core}.")
    return Cost(contender.name, cores, agreement, len(fitting))


def end_to_end(entries: Iterable[Entry]) -> Samples:
    recordings = (entry.recording for entry in entries)
    return np.vstack([at_rate(one.milli_g(), data.RATE_HZ, one.rate_hz) for one in recordings])


def report(datasets: Mapping[str, Dataset]) -> Report:
    found = Report()
    if data.GYM in datasets:
        _gym(datasets[data.GYM], found)
    _demo(datasets[data.SAMPLE], found)
    return found


def _demo(sample: Dataset, found: Report) -> None:
    model = ours.trained(sample, count=False)
    field = [
        *contenders.same_features(model),
        contenders.usual_recipe(sample, usual.SMALL),
        *(contenders.ours("recognition", model, form) for form in FORMS),
    ]
    samples = end_to_end(sample.select(sample.subjects[-1]).entries)
    _measure(field, samples, model, "demo cost", found)


def _gym(gym: Dataset, found: Report) -> None:
    tracker = ours.trained(gym)
    model = replace(tracker, counter=None, techniques=())
    people = data.fresh_subjects(data.GYM, gym)[:_WORKOUTS]
    samples = end_to_end(gym.select(person).entries[0] for person in people)
    found.blocks["tracker"] = _as_worn(tracker, samples)
    field = [
        *contenders.same_features(model),
        contenders.usual_recipe(gym, usual.SMALL),
        contenders.ours("recognition", model, model.form),
    ]
    _measure(field, samples, model, "gym cost", found)


def _costs(m: Measurement, rate_hz: float) -> tuple[int, int, int, int]:
    """Under the headings of ``_COSTS``."""
    return round(m.per_second(rate_hz)), int(m.instructions.max()), m.flash_bytes, m.ram_bytes


def _as_worn(tracker: Model, workouts: Samples) -> str:
    noise = np.random.default_rng(0).normal(0, _NOISE_MG, (_STILL_SECONDS * data.RATE_HZ, 3))
    still = np.rint(noise + np.array([0, 0, 1000])).astype(np.int16)
    cases = [
        (M0, "workouts", data.RATE_HZ, workouts),
        (M0, "workouts", 50, at_rate(workouts, 50, data.RATE_HZ)),
        (M0, "lying still", data.RATE_HZ, still),
        *((core, "workouts", data.RATE_HZ, workouts) for core in BOARDS if core != M0),
    ]
    rows = []
    for core, signal, rate_hz, samples in cases:
        m = measure_model(tracker, samples, BOARDS[core], input_rate=rate_hz)
        rows.append([core, f"{signal}, {rate_hz} Hz", *_costs(m, rate_hz)])
    return table(["core", "signal", *_COSTS], rows, 2)


def _measure(
    field: list[Contender], samples: Samples, model: Model, block: str, found: Report
) -> None:
    costs = [cost_of(contender, samples) for contender in track(field, block.capitalize())]
    head = ["core", "contender", *_COSTS]
    rows = [[core, c.name, *_costs(c.cores[core], data.RATE_HZ)] for core in BOARDS for c in costs]
    agreed = "; ".join(f"{c.name}: {c.agreement:.1%}" for c in costs if c.agreement)
    found.blocks[block] = (
        f"Our model is a {model.kind} classifier of {len(model.labels)} classes on "
        f"{len(model.features)} features. "
        f"The signal lasts {len(samples) / data.RATE_HZ:,.0f} s.\n\n"
        f"{table(head, rows, 2)}\n\n"
        f"Windows on which a port gives its original's label: {agreed}. "
        f"QEMU's counts equal unicorn's in the {sum(c.checked_in_qemu for c in costs)} of "
        f"{len(rows)} builds that fit their board."
    )

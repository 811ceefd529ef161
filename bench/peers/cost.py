"""Instructions, flash and RAM of every contender on each core."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bench.peers import contenders, data, ours, usual
from bench.peers.contenders import Contender, Ticks
from bench.peers.page import Report, Target, table
from kinerep.data.datasets.dataset import Dataset
from kinerep.emulation.measure import Measurement
from kinerep.export.firmware.boards import load_board
from kinerep.model.model import FORMS, Model
from kinerep.model.ticks import TICK_HZ
from kinerep.progress import track

M0, M4F = "M0", "M4F"
BOARDS = {M0: "microbit", M4F: "stm32f405", "RV32": "hifive1"}

_LEAST_AGREEMENT = 0.97
_QEMU_TICKS = 120
_WORKOUTS = 6

# Assumptions behind the estimates, for a Cortex-M0 on a coin cell. The page states them too.
_CLOCK_HZ, _CYCLES_PER_INSTRUCTION = 16e6, 1.5
_AWAKE_MA, _ASLEEP_MA, _BATTERY_MAH = 4.0, 0.010, 220


@dataclass(frozen=True)
class Cost:
    name: str
    cores: dict[str, Measurement]
    agreement: float | None  # With the model that it was ported from, on the worst core.
    checked_in_qemu: int  # Cores.

    def per_second(self, core: str = M0) -> int:
        return round(self.cores[core].per_second())

    def worst(self, core: str = M0) -> int:
        return int(self.cores[core].instructions.max())


def cost_of(contender: Contender, ticks: Ticks) -> Cost:
    cores = {core: contender.measure(ticks, board) for core, board in BOARDS.items()}
    agreement = None
    if contender.original:
        expected = contender.original(ticks)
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
        again = contender.measure(ticks[:_QEMU_TICKS], BOARDS[core], emulator="qemu")
        if not np.array_equal(again.instructions, cores[core].instructions[:_QEMU_TICKS]):
            raise AssertionError(f"QEMU and unicorn count {contender.name} differently on {core}.")
    return Cost(contender.name, cores, agreement, len(fitting))


def sample_ticks(sample: Dataset) -> Ticks:
    """Every exercise on both wrists of one person, end to end."""
    return np.vstack([s.ticks for s in data.all_streams(sample.select(sample.subjects[-1]))])


def _gym_ticks(gym: Dataset) -> Ticks:
    people = data.fresh_subjects(data.GYM, gym)[:_WORKOUTS]
    workouts = [gym.select(person).entries[0] for person in people]
    return np.vstack([s.ticks for entry in workouts for s in data.streams(entry, gym.sensors)])


def report(datasets: Mapping[str, Dataset]) -> Report:
    found = Report()
    costs = _demo(datasets[data.SAMPLE], found)
    if data.GYM in datasets:
        costs += _gym(datasets[data.GYM], found)
    found.blocks["estimates"] = _estimates(costs)
    return found


def _demo(sample: Dataset, found: Report) -> list[tuple[str, Cost]]:
    model = ours.trained(sample, count=False)
    small = ours.trained(sample, count=False, **ours.BUDGET)
    own, budgeted = (
        contenders.ours("recognition", model, model.form),
        contenders.ours("`--flash 4K --ram 1K`", small, small.form),
    )
    field = [
        *contenders.same_features(model),
        *(contenders.usual_recipe(sample, shape) for shape in (usual.SMALL, usual.FULL)),
        *(contenders.ours("recognition", model, form) for form in FORMS),
        budgeted,
    ]
    costs = _measure(field, sample_ticks(sample), model, "demo cost", found)
    c, fitted = costs[own.name], costs[budgeted.name].cores[M0]
    peers = [cost for name, cost in costs.items() if name.startswith("A")]
    found.targets.append(
        _at_most("demo model on M0, instructions per second", 8000, c.per_second())
    )
    for core, least in ((M0, 40), (M4F, 3)) if peers else ():
        stock, *edited = (peer.per_second(core) / c.per_second(core) for peer in peers)
        measured = f"{stock:.1f}" + "".join(f" ({ratio:.1f} with `float`)" for ratio in edited)
        subject = f"demo model on {core}, times fewer instructions than A"
        found.targets.append(Target(subject, f"at least {least}", measured, stock >= least))
    found.targets += [
        _at_most("`--flash 4K --ram 1K` on M0, flash", 4096, fitted.flash_bytes),
        _at_most("`--flash 4K --ram 1K` on M0, RAM", 1024, fitted.ram_bytes),
    ]
    shown = [*peers[:1], costs[f"B, {usual.SMALL}"], c]
    return [(data.SAMPLE, cost) for cost in shown]


def _gym(gym: Dataset, found: Report) -> list[tuple[str, Cost]]:
    tracker = ours.trained(gym)
    model = replace(tracker, counter=None, techniques=())
    field = [
        *contenders.same_features(model),
        contenders.usual_recipe(gym, usual.SMALL),
        *(contenders.ours("recognition", model, form) for form in FORMS),
        *(contenders.ours("whole tracker", tracker, form) for form in FORMS),
    ]
    costs = _measure(field, _gym_ticks(gym), model, "gym cost", found)
    c = costs[contenders.ours("whole tracker", tracker, tracker.form).name]
    found.targets += [
        _at_most("gym tracker on M0, instructions per second", 20000, c.per_second()),
        _at_most("gym tracker on M0, instructions in the worst sample", 30000, c.worst()),
        _at_most("gym tracker on M0, flash", 12 * 1024, c.cores[M0].flash_bytes),
        _at_most("gym tracker on M0, RAM", 2 * 1024, c.cores[M0].ram_bytes),
    ]
    return [(data.GYM, c)]


def _measure(
    field: list[Contender], ticks: Ticks, model: Model, block: str, found: Report
) -> dict[str, Cost]:
    costs = [cost_of(contender, ticks) for contender in track(field, block.capitalize())]
    head = ["core", "contender", "instructions per second", "worst sample", "flash", "RAM"]
    rows = [
        [core, c.name, c.per_second(core), c.worst(core), m.flash_bytes, m.ram_bytes]
        for core in BOARDS
        for c in costs
        for m in [c.cores[core]]
    ]
    agreed = "; ".join(f"{c.name}: {c.agreement:.1%}" for c in costs if c.agreement)
    found.blocks[block] = (
        f"Our model is a {model.kind} classifier of {len(model.labels)} classes on "
        f"{len(model.features)} features. The signal lasts {len(ticks) / TICK_HZ:,.0f} s.\n\n"
        f"{table(head, rows, 2)}\n\n"
        f"Windows on which a port gives its original's label: {agreed}. "
        f"QEMU's counts equal unicorn's in the {sum(c.checked_in_qemu for c in costs)} of "
        f"{len(rows)} builds that fit their board."
    )
    return {cost.name: cost for cost in costs}


def _at_most(subject: str, limit: int, measured: int) -> Target:
    return Target(subject, f"at most {limit:,}", f"{measured:,}", measured <= limit)


def _estimates(costs: list[tuple[str, Cost]]) -> str:
    seconds_each, rows = _CYCLES_PER_INSTRUCTION / _CLOCK_HZ, []
    for dataset, cost in costs:
        awake = cost.per_second() * seconds_each
        days = _BATTERY_MAH / (awake * _AWAKE_MA + _ASLEEP_MA) / 24
        worst_ms = 1000 * cost.worst() * seconds_each
        rows.append([dataset, cost.name, f"{worst_ms:.1f} ms", f"{awake:.2%}", f"{days:.0f} days"])
    return table(["data", "contender", "worst sample", "awake", "battery"], rows, 2)

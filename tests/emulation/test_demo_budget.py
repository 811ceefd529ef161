"""The demo model may not grow. To record a deliberate change, run this file with Python."""

import json
import tempfile
from pathlib import Path

from kinerep.data.datasets.sample import write_sample
from kinerep.emulation.profile import profile
from kinerep.model.model import FORMS
from kinerep.training.train import train

BUDGET = Path(__file__).with_name("demo_budget.json")
BOARDS = ("microbit", "stm32f405", "hifive1")
COSTS = ("instructions_per_second", "worst_sample_instructions", "flash_bytes", "ram_bytes")

# The counts are exact for a given model, but a processor's rounding in training can move a weight
# by one, and with it a few instructions of the code form.
HEADROOM = 1.01


def demo_costs(folder):
    model = train(write_sample(folder), count=False, validate=False)
    profiles = {
        f"{board} {form}": profile(model, folder / "p01_abduction_left.csv", board, form=form)
        for board in BOARDS
        for form in FORMS
    }
    return {f"{build} {cost}": found[cost] for build, found in profiles.items() for cost in COSTS}


def test_the_demo_model_stays_within_its_recorded_budget(tmp_path):
    budget, costs = json.loads(BUDGET.read_text()), demo_costs(tmp_path)
    assert costs.keys() == budget.keys()
    over = {name: f"{cost} > {budget[name]}" for name, cost in costs.items() if cost > budget[name]}
    assert not over, __doc__


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        limits = {name: int(cost * HEADROOM) for name, cost in demo_costs(Path(scratch)).items()}
    BUDGET.write_text(json.dumps(limits, indent=2) + "\n")

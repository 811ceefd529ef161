"""The demo models may not grow. To record a deliberate change:

PYTHONPATH=tests python tests/emulation/test_demo_budget.py
"""

import json
import tempfile
from pathlib import Path

import numpy as np

from kinerep import Recording
from kinerep.data.datasets.sample import write_sample
from kinerep.emulation.profile import profile
from kinerep.model.model import FORMS
from kinerep.training.train import train
from support.workouts import perform, workouts

BUDGET = Path(__file__).with_name("demo_budget.json")
BOARDS = ("microbit", "stm32f405", "hifive1")
SETS = [("curl", 8), ("squat", 8), ("raise", 8)]
COSTS = ("instructions_per_second", "worst_sample_instructions", "flash_bytes", "ram_bytes")

# The counts are exact for a given model, but a processor's rounding in training can move a weight
# by one, and with it a few instructions of the code form.
HEADROOM = 1.01


def demo_costs(folder):
    """Recognition on the sample, and a whole tracker on a synthetic workout."""
    model = train(write_sample(folder), count=False, validate=False)
    exercising = folder / "p01_abduction_left.csv"
    profiles = {
        f"{board} {form}": profile(model, exercising, board, form=form, input_rate=25)
        for board in BOARDS
        for form in FORMS
    }
    profiles["microbit 50 Hz"] = profile(model, exercising, input_rate=50)
    profiles["microbit still"] = profile(model, lying_still(model), input_rate=25)
    tracker = train(workouts(SETS), features="mean,deviation,travel,rhythm", validate=False)
    for rate_hz in (25, 50):
        workout = perform(SETS, seed=9, rate_hz=rate_hz).recording
        profiles[f"microbit tracker {rate_hz} Hz"] = profile(tracker, workout, input_rate=rate_hz)
    profiles["microbit tracker still"] = profile(tracker, lying_still(tracker), input_rate=25)
    return {f"{build} {cost}": found[cost] for build, found in profiles.items() for cost in COSTS}


def lying_still(model):
    """Ten minutes, with 10 mg of noise."""
    in_g = np.random.default_rng(0).normal([0, 0, 1], 0.01, (25 * 600, 1, 3))
    return Recording("still", 25, model.sensors, in_g.astype(np.float32))


def test_the_demo_models_stay_within_their_recorded_budget(tmp_path):
    budget, costs = json.loads(BUDGET.read_text()), demo_costs(tmp_path)
    assert costs.keys() == budget.keys()
    over = {name: f"{cost} > {budget[name]}" for name, cost in costs.items() if cost > budget[name]}
    assert not over, __doc__


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        limits = {name: int(cost * HEADROOM) for name, cost in demo_costs(Path(scratch)).items()}
    BUDGET.write_text(json.dumps(limits, indent=2) + "\n")

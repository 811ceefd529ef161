"""Store models, their tables and their outputs, when a format gets a new version.

PYTHONPATH=tests python scripts/make_format_samples.py tests/model/samples/version_N
"""

import json
import sys
from pathlib import Path

import numpy as np

import kinerep
from kinerep.model.features import EVERY_FAMILY
from kinerep.model.ticks import Windows
from kinerep.runtime import reference
from support.random_models import random_model
from support.samples import RATE_HZ, outputs
from support.workouts import perform, workouts

SETS = [("curl", ["correct"] * 4 + ["short"] * 4), ("plank", 0), ("squat", 6)]


def main(folder: Path) -> None:
    folder.mkdir(parents=True)  # Samples that exist are never made again.
    models = {
        "tracker": kinerep.train(
            workouts(SETS), model="logistic", features="mean,deviation,travel"
        ),
        "network": random_model("network", (EVERY_FAMILY,), Windows(40, 3), 3, seed=2, version=2),
        "forest": random_model(
            "forest", (0x00FF, 0xFF00), Windows(60, 1), ("é", "other"), version=2
        ),
        "boosted": random_model("boosted", (3,), Windows(100, 2), 3, version=2),
    }
    samples = perform(SETS, seed=9, rate_hz=RATE_HZ, rest_s=8).recording.milli_g()
    np.save(folder / "samples_mg.npy", samples)
    for name, model in models.items():
        model.save(folder / f"{name}.kr")
        (folder / f"{name}.table").write_bytes(model.table())
        trace = reference.trace(model, np.tile(samples, len(model.sensors)), RATE_HZ)
        (folder / f"{name}.json").write_text(json.dumps(outputs(model, trace)) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""How far the sets and counts of real recordings change with their unit and rate.

python -m bench.resaved_recordings MODEL DATASET [--every N]

Each recording is resampled, rounded to 1 mg, and given to `run` in each unit, which is not named.
"""

import argparse
import logging
from fractions import Fraction

import numpy as np
from scipy.signal import resample_poly

import kinerep
from kinerep.data.tables.unit_names import PER_G
from kinerep.runtime.running import ExerciseSet

RATES_HZ = (12.5, 51.2, 100)


def count_error(original: ExerciseSet, others: list[ExerciseSet]) -> float:
    errors = (
        abs(other.count - original.count)
        for other in others
        if other.exercise == original.exercise
        and max(other.start, original.start) < min(other.end, original.end)
    )
    return min(errors, default=np.inf)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("dataset")
    parser.add_argument("--every", type=int, default=1, help="take every Nth recording")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    model = kinerep.load_model(options.model)
    entries = kinerep.load_dataset(options.dataset).entries[:: options.every]
    originals = [kinerep.run(model, entry.recording).sets for entry in entries]
    for rate in RATES_HZ:
        errors, alike = [], 0
        for entry, original in zip(entries, originals, strict=True):
            ratio = Fraction(rate / entry.recording.rate_hz).limit_denominator(1000)
            source = entry.recording.milli_g(model.sensors).astype(float)
            g = resample_poly(source, *ratio.as_integer_ratio(), padtype="line").round() / 1000
            results = [
                kinerep.run(model, kinerep.load_recording((g * size).round(4), rate=rate)).sets
                for size in PER_G.values()
            ]
            alike += all(result == results[0] for result in results)
            errors += [count_error(one, results[0]) for one in original]
        print(
            f"{rate:5g} Hz: identical in every unit for {alike} of {len(entries)} recordings; of "
            f"{len(errors)} sets, {np.mean(np.equal(errors, 0)):.1%} keep their name and count, "
            f"and {np.mean(np.less_equal(errors, 1)):.1%} within one"
        )


if __name__ == "__main__":
    main()

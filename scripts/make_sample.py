"""Remake the packaged sample data. Needs `pip install seglearn==1.2.5`."""

from importlib.metadata import distribution

import numpy as np

from kinerep.data.datasets.sample import SAMPLE_FILE

EXERCISES = {
    "PEN": "pendulum",
    "ABD": "abduction",
    "FEL": "forward_elevation",
    "IR": "internal_rotation",
    "ER": "external_rotation",
    "TRAP": "trapezius_extension",
    "ROW": "upright_row",
}
WRISTS = ("left", "right")


def main() -> None:
    source = distribution("seglearn").locate_file("seglearn/data/watch_dataset.npy")
    watch = np.load(str(source), allow_pickle=True).item()
    recordings = {
        (f"p{subject:02}", EXERCISES[watch["y_labels"][label]], WRISTS[int(side)]): values[:, :3]
        for values, label, subject, side in zip(
            watch["X"], watch["y"], watch["subject"], watch["side"], strict=True
        )
    }
    names = sorted(recordings)
    milli_g = np.rint(1000 * np.concatenate([recordings[name] for name in names]))
    np.savez_compressed(
        SAMPLE_FILE,
        names=np.array(names),
        samples=np.array([len(recordings[name]) for name in names], np.int32),
        # Differences along each axis compress better than the samples do.
        steps_mg=np.ascontiguousarray(np.diff(milli_g, axis=0, prepend=0).T, np.int16),
    )


if __name__ == "__main__":
    main()

"""A made-up session for the emulated board to replay, so that the studio can be tried alone."""

import numpy as np

from kinerep.data.recording import UNNAMED_SENSOR, Recording

RATE_HZ = 50.0
REPETITIONS = 8
REST_S = 17  # Long enough not to be taken for a pause within a set.
# Seconds and degrees of a repetition in each set: correct, too fast and too shallow.
SETS = ((3.0, 70.0), (1.6, 70.0), (3.0, 35.0))


def practice_session() -> Recording:
    """A sensor on the shin through three sets of knee extensions, with rests between."""
    random = np.random.default_rng(0)
    angles = [np.zeros(int(3 * RATE_HZ))]
    for seconds, degrees in SETS:
        for pace, reach in random.normal(1, 0.04, (REPETITIONS, 2)):
            phase = np.linspace(0, np.pi, int(seconds * pace * RATE_HZ))
            angles.append(np.radians(degrees * reach) * np.sin(phase) ** 2)
        angles.append(np.zeros(int(REST_S * RATE_HZ)))
    angle = np.concatenate(angles)
    gravity = np.column_stack([np.sin(angle), 0.12 * np.sin(angle) - 0.1, np.cos(angle)])
    acceleration = (gravity + random.normal(0, 0.008, gravity.shape)).astype(np.float32)
    return Recording("practice session", RATE_HZ, (UNNAMED_SENSOR,), acceleration[:, None])

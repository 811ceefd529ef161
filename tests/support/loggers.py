"""A known movement, and ways to save it as a logger would."""

import numpy as np

G = 9.80665


def movement(times):
    """(samples, 3) in g: gravity swinging through the sensor, never twice the same."""
    times = np.asarray(times, float)
    pitch = 0.5 + 0.7 * np.sin(2.1 * times) + 0.2 * np.sin(0.77 * times)
    roll = -0.3 + 0.4 * np.sin(1.3 * times + 1)
    direction = [np.sin(pitch), np.cos(pitch) * np.sin(roll), np.cos(pitch) * np.cos(roll)]
    return np.column_stack(direction) * (1 + 0.08 * np.sin(4.2 * times))[:, None]


def table(header, row, times, scale=1.0):
    """``header``, then ``row(number, time, x, y, z)`` for the movement at each of ``times``."""
    values = np.round(movement(times) * scale, 5 if scale < 100 else 0)
    rows = zip(np.asarray(times).tolist(), values.tolist(), strict=True)
    return header + "".join(row(n, t, *xyz) + "\n" for n, (t, xyz) in enumerate(rows))


def native(times, stamps=None):
    """The native layout, with ``stamps`` in place of the true times if given."""
    stamps = times if stamps is None else stamps
    return table("time,ax,ay,az\n", lambda n, t, x, y, z: f"{stamps[n]:.6f},{x},{y},{z}", times)


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_is_movement(recording, rate_hz, *, start=0.0, tolerance=0.002, sensor=0):
    """Every measured sample of ``recording`` is the movement at its time."""
    assert abs(recording.rate_hz / rate_hz - 1) < 0.005
    for first, stop in recording.segments():
        expected = movement(start + np.arange(first, stop) / recording.rate_hz)
        np.testing.assert_allclose(
            recording.acceleration[first:stop, sensor], expected, atol=tolerance
        )


def said(recording, *words):
    """Whether one warning has all of ``words``."""
    return any(all(word in warning for word in words) for warning in recording.warnings)

"""The period of a movement, for sets whose repetitions nobody counted."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

_SHORTEST_TICKS = 8
_LONGEST_TICKS = 400
_LEAST_DEVIATION_MG = 20
_LEAST_CORRELATION = 0.35
# A multiple of the period correlates about as well as the period, so the first good peak wins.
_NEARLY_AS_GOOD = 0.7


def find_period(ticks_mg: NDArray[np.number]) -> tuple[int, float] | None:
    """The period in ticks and the autocorrelation there, or None if nothing repeats."""
    count = len(ticks_mg)
    if count < 3 * _SHORTEST_TICKS:
        return None
    signal = uniform_filter1d(ticks_mg.astype(float), 3, axis=0)
    signal -= signal.mean(axis=0)
    if signal.std(axis=0).max() < _LEAST_DEVIATION_MG:
        return None
    power = (np.abs(np.fft.rfft(signal, 2 * count, axis=0)) ** 2).sum(axis=1)
    correlation = np.fft.irfft(power)[: min(_LONGEST_TICKS, count * 2 // 3)]
    correlation /= correlation[0]
    # Drift correlates at every lag; a peak's prominence leaves it out.
    lags, peaks = find_peaks(correlation, height=0, prominence=0.15)
    heights = peaks["peak_heights"][lags >= _SHORTEST_TICKS]
    lags = lags[lags >= _SHORTEST_TICKS]
    if not len(lags):
        return None
    first = int(np.argmax(heights >= _NEARLY_AS_GOOD * heights.max()))
    strength = float(heights[first] * count / (count - lags[first]))
    return (int(lags[first]), min(strength, 1.0)) if strength >= _LEAST_CORRELATION else None

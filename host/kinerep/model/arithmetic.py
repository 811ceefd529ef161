"""The library's approximate logarithm and ratio, on int64 arrays."""

from typing import Any

import numpy as np

from kinerep_codegen.classifiers import Integers


def log(value: Any) -> Integers:
    """About 256 * log2(value), for values of at least 1."""
    mantissa, exponent = np.frexp(value)
    fraction = np.floor(mantissa * 512).astype(np.int64) - 256
    return (exponent - 1) * 256 + fraction + fraction * (256 - fraction) * 91 // 65536


def halving(fraction: Any) -> Integers:
    """About 256 * 2 ** (-fraction / 256)."""
    return 256 - (fraction * (43926 - 44 * fraction) + 32768) // 65536


def ratio(value: Any, log_divisor: Any) -> Integers:
    """About 256 * value / 2 ** (log_divisor / 256), saturated."""
    whole, fraction = np.divmod(log_divisor, 256)
    late = np.minimum(whole, 10)
    return np.clip((value >> (whole - late)) * halving(fraction) >> late, -1024, 1023)

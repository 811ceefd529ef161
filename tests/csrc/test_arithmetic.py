"""kr_math.c on its own, with this computer's instructions and as a Cortex-M0 does without them."""

import ctypes
import re

import numpy as np
import pytest

from kinerep.model import arithmetic
from kinerep.toolchain import library_files
from support.c_programs import build

NEAR_POWERS = sorted({2**bits + step for bits in range(32) for step in (-1, 0, 1)} - {0})
POSITIVE = [value for value in NEAR_POWERS if value < 2**31]


@pytest.fixture(scope="module", params=["own", "plain"])
def c(request):
    files = {n: text for n, text in library_files().items() if n[-1] == "h" or n == "kr_math.c"}
    if request.param == "plain":
        files["kr_math.c"], tests = re.subn(rb"#if .*__x86_64__.*", b"#if 0", files["kr_math.c"])
        assert tests == 2
    return ctypes.CDLL(str(build(files, "-shared", "-fPIC", output="math.so")))


def test_division_is_exact_with_and_without_a_remainder(c):
    numbers = [*POSITIVE, 12500, 20000 * 65536]
    pairs = [(dividend, divisor) for dividend in (0, *numbers) for divisor in numbers]
    assert [c.kr_divide(a, b) for a, b in pairs] == [a // b for a, b in pairs]


def test_the_logarithm_is_the_references_and_is_within_4_of_the_truth(c):
    values = np.array([*range(1, 2000), *NEAR_POWERS, 2**32 - 1])
    logs = np.array([c.kr_log(ctypes.c_uint32(value)) for value in values.tolist()])
    assert np.array_equal(logs, arithmetic.log(values))
    assert np.abs(logs - 256 * np.log2(values)).max() <= 4


def test_a_ratio_saturates_and_never_overflows(c):
    values = np.array([0, *POSITIVE, *(-value for value in POSITIVE), -(2**31)])
    for log in (*range(0, 32 * 256, 256), *range(1, 32 * 256, 85)):
        ratios = [c.kr_ratio(value, log) for value in values.tolist()]
        assert ratios == arithmetic.ratio(values, log).tolist(), log

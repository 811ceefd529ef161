"""Each core takes its own paths through the arithmetic. In unicorn, all equal the reference."""

from functools import cache

import numpy as np
import pytest

from kinerep.emulation.measure import measure
from kinerep.export.header import model_header
from kinerep.model.events import WINDOW
from kinerep.model.features import EVERY_FAMILY
from kinerep.model.ticks import Windows
from kinerep.runtime import reference
from kinerep.runtime.reference.resample import ticks_ready
from kinerep.toolchain import library_files
from support.c_programs import build
from support.random_models import random_model
from support.streams import harsh_signal
from support.tools import need

# Odd and even numbers of features, points and labels, so that every pair has a remainder once.
STREAMS = (
    (random_model("network", windows=Windows(35, 5), labels=5), 20),
    (random_model("logistic", (EVERY_FAMILY - 1,), Windows(20, 10), labels=4, seed=1), 20),
    (random_model("boosted", windows=Windows(5, 2), labels=3, seed=3), 26),
    (random_model("logistic", (7,), Windows(10, 2), labels=2, version=2), 26),
)
SAMPLES = harsh_signal(1400, seed=3)
PUSH = """
    {0}_push(&{0}, sample_mg);
    while ({0}_next(&{0}, &event)) {{
        for (size_t index = 0; kr_detail(&{0}.core, &event, index, &value); index++)
            digest = digest * 31 + (uint32_t)value;
    }}
"""


@cache
def measured(board, *flags, cc=None):
    """Each push returns a digest of every detail so far."""
    names = [f"m{index}" for index in range(len(STREAMS))]
    headers = {
        f"{name}.h": model_header(model, name=name, form="table", input_rate=rate_hz)
        for name, (model, rate_hz) in zip(names, STREAMS, strict=True)
    }
    source = "".join(f'#include "{name}.h"\nstatic {name}_tracker {name};\n' for name in names)
    source += f"""
        void kr_measured_init(void) {{ {"".join(f"{name}_init(&{name});" for name in names)} }}
        int32_t kr_measured_push(const int16_t *sample_mg)
        {{
            static uint32_t digest;
            kr_event event;
            int32_t value;
            {"".join(map(PUSH.format, names))}
            return (int32_t)digest;
        }}\n"""
    files = {**library_files(), **headers, "main.c": source}
    return measure(files, SAMPLES, board, flags=flags, cc=cc)


@cache
def expected_digest():
    windows = []
    for index, (model, rate_hz) in enumerate(STREAMS):
        trace = reference.trace(model, SAMPLES, rate_hz)
        pushes = np.searchsorted(
            ticks_ready(len(SAMPLES), rate_hz, model.recognizer.filtered),
            trace.events["end"],
        )
        windows += [
            (p, index, d) for p, d in zip(pushes, trace.details[WINDOW].tolist(), strict=True)
        ]
    digest = 0
    for *_, details in sorted(windows):
        for value in details:
            digest = (digest * 31 + value) % 2**32
    return digest


def digest(measurement):
    return int(measurement.results[-1]) % 2**32


@pytest.mark.parametrize(
    ("board", "cc"), [("microbit", None), ("microbit", "arm-none-eabi-gcc"), ("hifive1", None)]
)
def test_cores_without_the_hosts_instructions_equal_the_reference(board, cc):
    if cc:
        need(cc)
    assert digest(measured(board, cc=cc)) == expected_digest()


@pytest.mark.parametrize("cc", [None, "arm-none-eabi-gcc"])
def test_the_dual_multiply_equals_the_portable_path_and_is_shorter(cc):
    if cc:
        need(cc)
    dual, portable = measured("stm32f405", cc=cc), measured("stm32f405", "-DKR_PORTABLE", cc=cc)
    assert digest(dual) == digest(portable) == expected_digest()
    assert dual.instructions.sum() < portable.instructions.sum()


@pytest.mark.parametrize("core", ["cortex-m0", "cortex-m4"])
@pytest.mark.parametrize("cc", ["arm-none-eabi-gcc", "clang"])
def test_the_assembly_builds_when_a_frame_pointer_takes_a_register(cc, core):
    files = {name: text for name, text in library_files().items() if name.endswith(".h")}
    kernels = [
        text for name, text in library_files().items() if name not in files and b"__asm__" in text
    ]
    files["m.h"] = model_header(STREAMS[0][0], name="m")
    start = b'#include "m.h"\nvoid start(m_tracker *tracker) { m_init(tracker); }\n'
    target = ["--target=arm-none-eabi"] if cc == "clang" else []
    flags = (f"-mcpu={core}", "-mthumb", "-O2", "-fno-omit-frame-pointer", "-ffreestanding", "-c")
    assert kernels
    assert build({**files, "all.c": b"".join(kernels) + start}, *target, *flags, cc=cc).exists()

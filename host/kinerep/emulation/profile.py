"""What a model and the library cost on a board."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinerep.data.recordings.read import load_recording
from kinerep.emulation.measure import Measurement, measure
from kinerep.errors import KinerepError
from kinerep.export.firmware.boards import BoardLike, load_board
from kinerep.export.firmware.image import OPTIMISATION
from kinerep.export.header import model_header
from kinerep.model.model import Model
from kinerep.model.ticks import TICK_HZ, millihertz
from kinerep.runtime import native
from kinerep.toolchain import library_files

# The loop that any firmware has. Its own few instructions are charged too.
_CALLER = """#include "model.h"

static model_tracker tracker;

void kr_measured_init(void)
{
    model_init(&tracker);
}

int32_t kr_measured_push(const int16_t *sample_mg)
{
    int32_t label = -1;
    kr_event event;
    model_push(&tracker, sample_mg);
    while (model_next(&tracker, &event))
        label = event.label;
    return label;
}
"""


def profile(
    model: Model,
    recording: object,
    board: BoardLike = "microbit",
    *,
    form: str | None = None,
    cc: str | None = None,
    emulator: str = "unicorn",
    input_rate: float = TICK_HZ,
) -> dict[str, Any]:
    """Instructions, flash and RAM of library, model and compiler runtime.

    ``input_rate`` is the device's, in Hz.
    """
    input_rate = millihertz(input_rate) / 1000
    board, loaded = load_board(board), load_recording(recording)
    whole = loaded.milli_g(model.sensors)
    ticks = np.concatenate(
        [native.resample(whole[a:b], loaded.rate_hz) for a, b in loaded.segments()]
    )
    seconds = len(ticks) / TICK_HZ
    if seconds < model.window_s:
        raise KinerepError(
            f"{loaded.name}: its {seconds:.1f} s do not fill one {model.window_s:g} s window, so "
            "the classifier would never run. Profile with a longer recording."
        )
    samples = at_rate(ticks, input_rate)
    cost = measure_model(
        model, samples, board, form=form, cc=cc, emulator=emulator, input_rate=input_rate
    )
    return {
        "board": board.name,
        "core": board.core,
        "form": model.resolve_form(form),
        "compiler": f"{cc or 'zig cc'} {OPTIMISATION}",
        "emulator": emulator,
        "seconds": seconds,
        "input_rate": input_rate,
        "flash_bytes": cost.flash_bytes,
        "ram_bytes": cost.ram_bytes,
        "state_bytes": cost.state_bytes,
        "stack_bytes": cost.stack_bytes,
        "instructions_per_second": round(cost.per_second(input_rate)),
        "worst_sample_instructions": int(cost.instructions.max()),
        "functions": [
            {
                "name": name,
                "flash_bytes": cost.function_bytes.get(name, 0),
                "instructions_per_second": round(count / seconds, 1),
            }
            for name, count in cost.function_instructions.items()
        ],
    }


def at_rate(ticks: NDArray[np.int16], rate_hz: float) -> NDArray[np.int16]:
    """Each tick is held or skipped, which costs the resampler what any other signal would."""
    return ticks[(np.arange(int(len(ticks) * rate_hz / TICK_HZ)) * TICK_HZ / rate_hz).astype(int)]


def measure_model(
    model: Model,
    samples_mg: NDArray[np.int16],
    board: BoardLike = "microbit",
    *,
    form: str | None = None,
    cc: str | None = None,
    flags: Sequence[str] = (),
    emulator: str = "unicorn",
    input_rate: float = TICK_HZ,
) -> Measurement:
    """The exported model's cost over samples at ``input_rate``."""
    header = model_header(model, name="model", form=form, input_rate=input_rate)
    files: dict[str, bytes | str] = {**library_files(), "model.h": header, "caller.c": _CALLER}
    return measure(files, samples_mg, board, cc=cc, flags=flags, emulator=emulator)

import numpy as np
import pytest

from kinerep.emulation import instructions as counting
from kinerep.emulation.measure import measure
from kinerep.emulation.profile import measure_model, profile
from kinerep.errors import DeviceError, KinerepError
from kinerep.runtime import native
from support.devices import QEMU, built_in, wander
from support.models import small_model
from support.signals import workout
from support.tools import need

SAMPLES = np.array([[1], [5], [100]], np.int16)


def program(body, declarations=""):
    return {
        "program.c": f"#include <stdint.h>\n{declarations}\nvoid kr_measured_init(void) {{}}\n"
        f"int32_t kr_measured_push(const int16_t *sample) {{ {body} }}\n"
    }


def test_a_loop_of_known_length_is_counted_exactly():
    loop = '__asm__ volatile(".syntax unified\\n1: dsb\\nsubs %0, #1\\nbne 1b" : "+l"(n) :: "cc");'
    cost = measure(program(f"int n = *sample; {loop} return n + 7;"), SAMPLES, "microbit")
    assert np.diff(cost.instructions).tolist() == [3 * 4, 3 * 95]
    assert cost.results.tolist() == [7, 7, 7]
    assert sum(cost.function_instructions.values()) == cost.instructions.sum() + 1


def test_tables_state_stack_and_the_runtime_are_all_charged():
    small = measure(program("return *sample;"), SAMPLES, "microbit")
    body = "volatile char frame[400]; frame[*sample] = table[*sample]; state[*sample] = 1;"
    declarations = "const char table[1000] = {1, 2}; volatile int32_t state[200];"
    large = measure(
        program(f"{body} return frame[*sample] / *sample;", declarations), SAMPLES, "microbit"
    )
    assert (small.flash_bytes < 16, small.ram_bytes) == (True, 0)
    assert large.state_bytes == 800
    assert 400 <= large.stack_bytes < 480
    assert large.flash_bytes >= 1000 + sum(set(large.function_bytes.values()))
    assert any("div" in name for name in large.function_instructions)


@pytest.mark.parametrize("board", QEMU)
def test_qemu_counts_the_same_for_every_sample(board):
    need(QEMU[board])
    ticks = native.resample(wander(6).milli_g(), 50)
    ours, theirs = (
        measure_model(built_in(), ticks, board, emulator=e) for e in ("unicorn", "qemu")
    )
    assert ours.instructions.tolist() == theirs.instructions.tolist()
    assert ours.function_instructions == theirs.function_instructions
    labels = native.trace(built_in(), ticks, 20).events["label"]
    assert ours.results[ours.results >= 0].tolist() == labels.tolist()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('__asm__ volatile(".hword 0xFB91, 0xF0F2"); return *sample;', "kr_measured_push"),  # sdiv
        ("return *(volatile int32_t *)(0x20000000 + *sample);", "kr_measured_push"),
        ("volatile char frame[20000]; frame[0] = 1; return frame[*sample];", "stack overflowed"),
        ("for (;;) (void)*(volatile const int16_t *)sample;", "did not return"),
    ],
)
def test_what_a_real_cortex_m0_could_not_do_is_an_error(body, cause, monkeypatch):
    monkeypatch.setattr(counting, "_MOST_INSTRUCTIONS", 100_000)
    with pytest.raises(DeviceError, match=cause):
        measure(program(body), SAMPLES, "microbit")


def test_a_profile_does_not_depend_on_the_rate_of_the_recording():
    slow, fast = (profile(built_in(), wander(40, rate)) for rate in (20, 100))
    assert fast["instructions_per_second"] == pytest.approx(slow["instructions_per_second"], 0.1)
    assert fast["flash_bytes"] == slow["flash_bytes"]
    assert slow["ram_bytes"] > 4 * built_in().memory_words + slow["stack_bytes"]


def test_a_recording_too_short_to_classify_is_refused():
    with pytest.raises(KinerepError, match="do not fill one 4 s window"):
        profile(built_in(), wander(3))


def test_each_sample_of_a_higher_input_rate_is_charged():
    recording, _ = workout(exercises=("curl",), rest=1)
    costs = [profile(small_model(), recording, input_rate=rate) for rate in (20, 25, 100)]
    plain, slow, fast = (cost["instructions_per_second"] for cost in costs)
    assert plain + 5 * 50 < slow < fast - 75 * 50
    with pytest.raises(KinerepError, match="4 to 6400 Hz"):
        profile(small_model(), recording, input_rate=0)

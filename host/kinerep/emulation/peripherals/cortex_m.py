"""What every Cortex-M has."""

from collections.abc import Callable
from functools import partial

from kinerep.emulation.machine import Machine


def attach(machine: Machine) -> Callable[[int], bool]:
    """Add the system control space. The function returned says if an interrupt is enabled."""
    enabled: set[int] = set()

    def enable(word: int, bits: int) -> None:
        enabled.update(32 * word + bit for bit in range(32) if bits >> bit & 1)

    machine.map(0xE000E000, writes={0x100 + 4 * word: partial(enable, word) for word in range(8)})
    return enabled.__contains__

"""FE310-G002 at 16 MHz: UART0, the machine timer, I2C0, and a NOR flash chip behind QSPI0."""

from collections import deque
from collections.abc import Callable

from kinerep.emulation.machine import Machine

_CLOCK_HZ = 16e6
_TIMER_HZ = 32768
_TOP_BIT = 1 << 31


def attach(machine: Machine) -> None:
    prci = machine.map(  # An oscillator is ready as soon as it is enabled.
        0x10008000,
        reads={0: lambda: prci[0] | prci[0] << 1 & _TOP_BIT, 4: lambda: prci[4] << 1 & _TOP_BIT},
    )
    gpio = machine.map(0x10012000)

    def routed(*pins: int) -> bool:
        on_crystal = prci[0x08] >> 16 & 7 == 7
        return on_crystal and all((gpio[0x38] & ~gpio[0x3C]) >> pin & 1 for pin in pins)

    _uart(machine, lambda: routed(16, 17))
    _timer(machine)
    _i2c(machine, lambda: routed(12, 13))
    _SpiFlash(machine)


def _uart(machine: Machine, wired: Callable[[], bool]) -> None:
    def enable(value: int) -> None:
        if not wired():
            machine.fault("it enabled UART0 without its pins or the crystal")
        machine.check_baud(_CLOCK_HZ / (uart[0x18] + 1))

    def send(byte: int) -> None:
        if uart[0x08]:
            machine.send_byte(byte)

    uart = machine.map(
        0x10013000,
        reads={
            0x00: lambda: 0,
            0x04: lambda: (
                machine.take_byte() if uart[0x0C] and machine.byte_waiting() else _TOP_BIT
            ),
            0x14: lambda: machine.byte_waiting() << 1,
        },
        writes={0x00: send, 0x08: enable, 0x0C: enable},
    )
    plic = machine.map(0x0C000000, size=0x201000)
    machine.listening = lambda: bool(
        uart[0x10] & 2 and plic[0x2000] & 1 << 3 and plic[4 * 3] > plic[0x200000]
    )


def _timer(machine: Machine) -> None:
    clint = machine.map(
        0x02000000,
        reads={
            0xBFF8: lambda: int(machine.read_clock() * _TIMER_HZ) & 0xFFFFFFFF,
            0xBFFC: lambda: int(machine.time_s * _TIMER_HZ) >> 32,
        },
        size=0x10000,
    )
    machine.alarm = lambda: (clint[0x4004] << 32 | clint[0x4000]) / _TIMER_HZ - machine.time_s


def _i2c(machine: Machine, wired: Callable[[], bool]) -> None:
    bus, status, received, reading = machine.i2c, 0, 0, False

    def command(value: int) -> None:
        nonlocal status, received, reading
        byte = i2c[0x0C] & 0xFF
        if not (i2c[0x08] & 0x80 and wired()):
            status = 0x80
        elif value & 0x10:
            acknowledged = bus.start(byte >> 1, bool(byte & 1)) if value & 0x80 else bus.write(byte)
            status = 0x40 if acknowledged else 0xC0
        elif value & 0x20:
            received, reading = bus.read(), not value & 0x08
        if value & 0x40:
            if reading:
                machine.fault("it stopped an I2C read without a NACK")
            bus.stop()
            status &= ~0x40

    i2c = machine.map(
        0x10016000, reads={0x0C: lambda: received, 0x10: lambda: status}, writes={0x10: command}
    )


class _SpiFlash:
    """A command takes effect when the chip is deselected, and the chip is then busy for a while."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._command = bytearray()
        self._answers: deque[int] = deque()
        self._writable = False
        self._busy_polls = 0
        self._spi = machine.map(
            0x10014000,
            reads={0x4C: lambda: self._answers.popleft() if self._answers else _TOP_BIT},
            writes={0x18: self._select, 0x48: self._exchange, 0x60: self._map_flash},
        )
        self._spi[0x60], self._spi[0x40] = 1, 0x80008

    def _map_flash(self, value: int) -> None:
        if value & 1 and self._busy_polls:
            self._machine.fault("it ran from flash while the chip was still writing")

    def _exchange(self, byte: int) -> None:
        if self._spi[0x60] & 1 or self._spi[0x40] != 8 << 16 or self._spi[0x18] != 2:
            self._machine.fault("it used QSPI0 while flash was mapped, or in the wrong format")
        asks_status = self._command == b"\x05"
        self._answers.append(self._busy_polls > 0 if asks_status else 0xFF)
        self._busy_polls -= asks_status and self._busy_polls > 0
        self._command.append(byte & 0xFF)

    def _select(self, mode: int) -> None:
        command, self._command = bytes(self._command), bytearray()
        address = 0x20000000 + int.from_bytes(command[1:4], "big")
        if command == b"\x06":
            self._writable = True
        elif self._writable and len(command) >= 4 and command[0] in (0x02, 0x20):
            self._writable, self._busy_polls = False, 1
            if command[0] == 0x20:
                self._machine.erase(address & ~0xFFF, 0x1000)
            else:
                self._machine.program(address, command[4:])

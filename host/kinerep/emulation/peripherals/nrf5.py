"""nRF51 and nRF52: UART0, TWI0, TIMER0 and the NVMC, without DMA."""

from collections.abc import Callable

from kinerep.emulation.machine import Machine
from kinerep.emulation.peripherals import cortex_m

_ENABLE, _INTENSET = 0x500, 0x304
_STOPPED, _RX_READY, _TX_DONE, _ERROR = 0x104, 0x108, 0x11C, 0x124
_RXD, _TXD = 0x518, 0x51C


def attach(machine: Machine) -> None:
    enabled = cortex_m.attach(machine)
    clock = machine.map(0x40000000, reads={0x100: lambda: clock[0x000]})  # The crystal starts.
    information = machine.map(0x10000000, size=0x2000)  # Revision B, with its debug port open.
    information.update({0x100: 0x52833, 0x104: int.from_bytes(b"AAB0"), 0x1208: 0x5A})
    machine.map(0x50000000)  # GPIO.
    _uart(machine, enabled)
    _timer(machine, enabled)
    _Twi(machine)
    _flash(machine)


def _uart(machine: Machine, enabled: Callable[[int], bool]) -> None:
    def start(value: int) -> None:
        if uart[_ENABLE] != 4:
            machine.fault("it started the UART before enabling it")
        machine.check_baud(uart[0x524] * 16e6 / 2**32)

    def send(byte: int) -> None:
        if uart[0x008]:
            machine.send_byte(byte)
            uart[_TX_DONE] = 1

    uart = machine.map(
        0x40002000,
        reads={_RX_READY: lambda: uart[0x000] and machine.byte_waiting(), _RXD: machine.take_byte},
        writes={0x000: start, 0x008: start, _TXD: send},
    )
    machine.listening = lambda: enabled(2) and bool(uart[_INTENSET] & 1 << 2)


def _timer(machine: Machine, enabled: Callable[[int], bool]) -> None:
    def rate_hz() -> float:
        return 16e6 / (1 << timer[0x510]) if timer[0x000] else 0

    def mask() -> int:
        return (0xFFFF, 0xFF, 0xFFFFFF, 0xFFFFFFFF)[timer[0x508] & 3]

    def capture(value: int) -> None:
        timer[0x544] = int(machine.read_clock() * rate_hz()) & mask()

    def alarm() -> float | None:
        if not (enabled(8) and timer[_INTENSET] & 1 << 16 and rate_hz()):
            return None
        return ((timer[0x540] - int(machine.time_s * rate_hz())) & mask()) / rate_hz()

    timer = machine.map(0x40008000, writes={0x044: capture})
    machine.alarm = alarm


class _Twi:
    def __init__(self, machine: Machine) -> None:
        self._machine, self._bus = machine, machine.i2c
        self._state = "idle"
        self._twi = machine.map(
            0x40003000,
            writes={
                0x000: lambda value: self._start(read=True),
                0x008: lambda value: self._start(read=False),
                0x014: lambda value: self._stop(),
                0x020: lambda value: self._receive() if self._state == "suspended" else None,
                _TXD: self._send,
            },
        )

    def _start(self, read: bool) -> None:
        if self._twi[_ENABLE] != 5:
            return
        self._state = "writing"
        if not self._bus.start(self._twi[0x588], read):
            self._state, self._twi[_ERROR] = "refused", 1
        elif read:
            self._receive()

    def _send(self, byte: int) -> None:
        if self._state == "writing":
            self._twi[_TX_DONE if self._bus.write(byte) else _ERROR] = 1

    def _receive(self) -> None:
        self._twi[_RXD], self._twi[_RX_READY] = self._bus.read(), 1
        self._state = "suspended"
        if self._twi[0x200] & 2:
            self._stop()
        elif not self._twi[0x200] & 1:
            self._machine.fault("it let the TWI read on with neither shortcut set")

    def _stop(self) -> None:
        self._bus.stop()
        self._state, self._twi[_STOPPED] = "idle", 1


def _flash(machine: Machine) -> None:
    def erase(address: int) -> None:
        if nvmc[0x504] != 2 or address % machine.board.flash.page_bytes:
            machine.fault("it erased flash without enabling that, or from the middle of a page")
        machine.erase(address, machine.board.flash.page_bytes)

    def store(address: int, word: int) -> None:
        if nvmc[0x504] != 1:
            machine.fault(f"it stored to flash at {address:#x} without enabling writes")
        machine.program(address, word.to_bytes(4, "little"))

    nvmc = machine.map(0x4001E000, reads={0x400: lambda: 1}, writes={0x508: erase})
    machine.store_to_flash = store

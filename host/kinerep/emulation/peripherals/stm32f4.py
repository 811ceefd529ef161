"""STM32F405 at 16 MHz: USART1 to 3, TIM2, I2C1 and the flash interface."""

from collections import defaultdict, deque
from collections.abc import Callable

from kinerep.emulation.machine import Machine
from kinerep.emulation.peripherals import cortex_m

_CLOCK_HZ = 16e6
_RCC_CR, _AHB1ENR, _APB1ENR, _APB2ENR = 0x800, 0x830, 0x840, 0x844  # RCC and FLASH share a block.
_FLASH_ACR, _FLASH_KEYR, _FLASH_SR, _FLASH_CR = 0xC00, 0xC04, 0xC0C, 0xC10
_LOCK, _DATA_CACHE = 1 << 31, 1 << 10
_USARTS = {  # Address, interrupt, clock register and bit, and the pins for TX and for RX.
    1: (0x40011000, 37, _APB2ENR, 4, "A9 B6", "A10 B7"),
    2: (0x40004400, 38, _APB1ENR, 17, "A2 D5", "A3 D6"),
    3: (0x40004800, 39, _APB1ENR, 18, "B10 C10 D8", "B11 C11 D9"),
}
_SECTOR_KB = (16, 16, 16, 16, 64, *[128] * 7)


def attach(machine: Machine) -> None:
    enabled = cortex_m.attach(machine)
    rcc = _clocks_and_flash(machine)
    gpio = machine.map(0x40020000)

    def routed(function: int, *signals: str) -> bool:
        """Whether each signal has one of the pins that can carry it."""
        return all(
            any(has_function(ord(pin[0]) - ord("A"), int(pin[1:]), function) for pin in s.split())
            for s in signals
        )

    def has_function(port: int, pin: int, function: int) -> bool:
        return (
            bool(rcc[_AHB1ENR] >> port & 1)
            and gpio[0x400 * port] >> 2 * pin & 3 == 2
            and gpio[0x400 * port + 0x20 + pin // 8 * 4] >> pin % 8 * 4 & 15 == function
        )

    address, interrupt, clocks, bit, *pins = _USARTS[machine.board.defines.get("KR_USART", 1)]
    _usart(
        machine,
        address,
        lambda: enabled(interrupt),
        lambda: bool(rcc[clocks] >> bit & 1) and routed(7, *pins),
    )
    _timer(machine, enabled, lambda: bool(rcc[_APB1ENR] & 1))
    _I2c(machine, lambda: bool(rcc[_APB1ENR] & 1 << 21) and routed(4, "B6 B8", "B7 B9"))


def _usart(
    machine: Machine, address: int, wakes: Callable[[], bool], wired: Callable[[], bool]
) -> None:
    at = address & 0xFFF
    on = 1 << 13 | 1 << 3 | 1 << 2

    def control(value: int) -> None:
        if not wired() or value & on != on:
            machine.fault("it enabled its USART without its clock, its pins or both directions")
        machine.check_baud(_CLOCK_HZ / max(usart[at + 0x08], 1))

    def send(byte: int) -> None:
        if usart[at + 0x0C]:
            machine.send_byte(byte)

    usart = machine.map(
        address - at,
        reads={at: lambda: 0xC0 | machine.byte_waiting() << 5, at + 0x04: machine.take_byte},
        writes={at + 0x04: send, at + 0x0C: control},
    )
    machine.listening = lambda: wakes() and bool(usart[at + 0x0C] & 1 << 5)


def _timer(machine: Machine, enabled: Callable[[int], bool], clocked: Callable[[], bool]) -> None:
    divisor = 1

    def update(value: int) -> None:
        nonlocal divisor
        divisor = timer[0x28] + 1

    def count(time_s: float) -> int:
        return int(time_s * _CLOCK_HZ / divisor) & 0xFFFFFFFF if clocked() and timer[0] & 1 else 0

    def alarm() -> float | None:
        if not (enabled(28) and timer[0x0C] & 1 << 1):
            return None
        return ((timer[0x34] - count(machine.time_s)) & 0xFFFFFFFF) * divisor / _CLOCK_HZ

    timer = machine.map(
        0x40000000, reads={0x24: lambda: count(machine.read_clock())}, writes={0x14: update}
    )
    machine.alarm = alarm


class _I2c:
    """When receiving, it runs ahead until the data register and the shift register are full."""

    _START, _STOP, _ACK = 1 << 8, 1 << 9, 1 << 10
    _SB, _ADDR, _BTF, _RXNE, _TXE, _AF = 1, 1 << 1, 1 << 2, 1 << 6, 1 << 7, 1 << 10

    def __init__(self, machine: Machine, wired: Callable[[], bool]) -> None:
        self._machine, self._bus, self._wired = machine, machine.i2c, wired
        self._flags = 0
        self._reading = False  # The chip is sending, and has not yet had a NACK.
        self._bytes: deque[int] = deque()
        self._i2c = machine.map(
            0x40005000,
            reads={0x410: self._read_data, 0x414: self._status, 0x418: self._clear_address},
            writes={0x400: self._control, 0x410: self._write_data},
        )

    def _control(self, value: int) -> None:
        self._i2c[0x400] = value & ~(self._START | self._STOP)
        if not value & 1:
            self._flags, self._reading = 0, False
            self._bytes.clear()
        elif value & self._START and self._wired():
            self._flags = self._SB
        elif value & self._STOP:
            if self._reading:
                self._machine.fault("it stopped an I2C read without a NACK")
            self._bus.stop()
            self._flags &= self._AF

    def _write_data(self, byte: int) -> None:
        if self._flags & self._SB:
            acknowledged = self._bus.start(byte >> 1, bool(byte & 1))
            self._flags = self._ADDR if acknowledged else self._AF
            self._reading = acknowledged and bool(byte & 1)
        elif self._flags & self._TXE:
            self._flags = self._TXE | (self._BTF if self._bus.write(byte) else self._AF)

    def _clear_address(self) -> int:
        if self._flags & self._ADDR:
            self._flags = 0 if self._reading else self._TXE
            self._run_ahead()
        return 0

    def _run_ahead(self) -> None:
        while self._reading and len(self._bytes) < 2:
            self._bytes.append(self._bus.read())
            self._reading = bool(self._i2c[0x400] & self._ACK)

    def _read_data(self) -> int:
        byte = self._bytes.popleft() if self._bytes else 0
        self._run_ahead()
        return byte

    def _status(self) -> int:
        return self._flags | (0, self._RXNE, self._RXNE | self._BTF)[len(self._bytes)]


def _clocks_and_flash(machine: Machine) -> defaultdict[int, int]:
    control, last_key = _LOCK, 0

    def key(value: int) -> None:
        nonlocal control, last_key
        if (last_key, value) == (0x45670123, 0xCDEF89AB):
            control &= ~_LOCK
        last_key = value

    def set_control(value: int) -> None:
        nonlocal control
        if control & _LOCK:
            return
        control = value & ~(1 << 16)
        if value & 1 << 16 and value & 1 << 1:
            if registers[_FLASH_ACR] & _DATA_CACHE:
                machine.fault("it erased flash with the data cache on, which keeps the old words")
            sector = value >> 3 & 15
            machine.erase(0x08000000 + 1024 * sum(_SECTOR_KB[:sector]), 1024 * _SECTOR_KB[sector])

    def store(address: int, word: int) -> None:
        if control & (_LOCK | 3 << 8 | 1) != 2 << 8 | 1:
            machine.fault(f"it stored to flash at {address:#x} without enabling word writes")
        machine.program(address, word.to_bytes(4, "little"))

    machine.store_to_flash = store
    registers = machine.map(
        0x40023000,
        reads={
            _RCC_CR: lambda: registers[_RCC_CR] | (registers[_RCC_CR] & 1) << 1,  # HSI is ready.
            _FLASH_SR: lambda: 0,
            _FLASH_CR: lambda: control,
        },
        writes={_FLASH_KEYR: key, _FLASH_CR: set_control},
    )
    registers[_FLASH_ACR] = _DATA_CACHE  # As a boot loader may leave it.
    return registers

"""A pyOCD plug-in: an SWD probe wired to an nRF51 in unicorn, which runs pyOCD's flash routines.

The probe's ID is `simulated:FILE`, and that file holds the chip's flash.
"""

from pathlib import Path

import unicorn
from pyocd.core.plugin import Plugin
from pyocd.probe.debug_probe import DebugProbe
from unicorn import arm_const

FLASH_BYTES, PAGE_BYTES = 0x40000, 1024
NVMC, ROM_TABLE, SCS = 0x4001E000, 0xE00FF000, 0xE000E000
CPUID, AIRCR, DHCSR, DCRSR, DCRDR = 0xE000ED00, 0xE000ED0C, 0xE000EDF0, 0xE000EDF4, 0xE000EDF8
CSW, TAR, DRW, BASE, IDR = 0x00, 0x04, 0x0C, 0xF8, 0xFC
DP_IDCODE, DP_CONTROL, DEVICE_ENABLED = 0x00, 0x04, 0x40
CORE_REGISTERS = [
    getattr(arm_const, f"UC_ARM_REG_{name}")
    for name in [*(f"R{number}" for number in range(13)), "SP", "LR", "PC", "XPSR", "SP"]
]


class Nrf51:
    def __init__(self, flash):
        self.flash, self.mode = bytearray(flash), 0
        self.halted, self.was_reset = False, False
        self.cpu = cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M0)
        cpu.mmio_map(0, FLASH_BYTES, self._read_flash, None, self._write_flash, None)
        cpu.mmio_map(NVMC, 0x1000, lambda *_: 1, None, self._write_nvmc, None)
        for first, size in [(0x10000000, 0x2000), (0x20000000, 0x4000), (0x40010000, 0x1000)]:
            cpu.mem_map(first, size)
        cpu.hook_add(unicorn.UC_HOOK_INTR, lambda *_: cpu.emu_stop())  # A breakpoint.
        cpu.mem_write(0x10000010, PAGE_BYTES.to_bytes(4, "little") + (256).to_bytes(4, "little"))
        self.debug = {CPUID: 0x410CC200, ROM_TABLE: (SCS - ROM_TABLE) % 2**32 | 3}
        for base, identity in [(ROM_TABLE, "71b40b000d1005b1"), (SCS, "08b00b000de005b1")]:
            self.debug[base + 0xFD0] = 4
            self.debug |= {base + 0xFE0 + 4 * i: b for i, b in enumerate(bytes.fromhex(identity))}

    def read(self, address):
        if address == DHCSR:
            was_reset, self.was_reset = self.was_reset, False
            return 0x10001 | self.halted * 0x20002 | was_reset << 25
        if address >= 0xE0000000:
            return self.debug.get(address, 0)
        return int.from_bytes(self.cpu.mem_read(address, 4), "little")

    def write(self, address, data):
        value = int.from_bytes(data, "little")
        if address < 0xE0000000:
            self.cpu.mem_write(address, data)
        elif address == DHCSR:
            resumed, self.halted = self.halted and not value & 2, bool(value & 2)
            start = self.cpu.reg_read(arm_const.UC_ARM_REG_PC)
            if resumed and start >= 0x20000000:
                self.cpu.emu_start(start | 1, 0xFFFFFFFE, count=50_000_000)
                self.halted = True
        elif address == DCRSR and value & 0x7F < len(CORE_REGISTERS):
            register = CORE_REGISTERS[value & 0x7F]
            if value >> 16:
                self.cpu.reg_write(register, self.debug[DCRDR])
            self.debug[DCRDR] = self.cpu.reg_read(register)
        elif address == AIRCR:
            self.cpu.reg_write(arm_const.UC_ARM_REG_PC, 0)
            self.was_reset, self.halted = True, bool(self.debug.get(DHCSR + 12, 0) & 1)
        else:
            self.debug[address] = value

    def _read_flash(self, cpu, offset, size, _):
        return int.from_bytes(self.flash[offset : offset + size], "little")

    def _write_flash(self, cpu, offset, size, value, _):
        if self.mode == 1:
            value &= self._read_flash(cpu, offset, size, None)
            self.flash[offset : offset + size] = value.to_bytes(size, "little")

    def _write_nvmc(self, cpu, offset, size, value, _):
        if offset == 0x504:
            self.mode = value
        elif offset == 0x508 and self.mode == 2:
            self.flash[value : value + PAGE_BYTES] = b"\xff" * PAGE_BYTES


def _result(value, now):
    return value if now else lambda: value


class SimulatedProbe(DebugProbe):
    vendor_name, product_name, unique_id = "kinerep", "simulated", "simulated"
    wire_protocol = DebugProbe.Protocol.SWD
    supported_wire_protocols = (DebugProbe.Protocol.DEFAULT, wire_protocol)
    capabilities = frozenset({DebugProbe.Capability.MANAGED_AP_SELECTION})
    is_open, power = False, 0

    def __init__(self, file):
        super().__init__()
        self.file = file
        self.chip = Nrf51(file.read_bytes())
        self.access_port = {CSW: DEVICE_ENABLED, TAR: 0, BASE: ROM_TABLE | 3, IDR: 0x04770021}

    @classmethod
    def get_all_connected_probes(cls, unique_id=None, is_explicit=False):
        return []

    @classmethod
    def get_probe_with_id(cls, unique_id, is_explicit=False):
        return cls(Path(unique_id)) if is_explicit else None

    def open(self):
        self.is_open = True

    def close(self):
        self.is_open = False
        self.file.write_bytes(self.chip.flash)

    def _nothing_to_do(self, *arguments):
        pass

    connect = disconnect = set_clock = assert_reset = _nothing_to_do

    def read_dp(self, addr, now=True):
        return _result({DP_IDCODE: 0x0BB11477, DP_CONTROL: self.power}.get(addr, 0), now)

    def write_dp(self, addr, data):
        if addr == DP_CONTROL:
            self.power = data | (data & 0x50000000) << 1  # Each request is acknowledged at once.

    def read_ap(self, addr, now=True):
        if addr == DRW:
            return _result(self.chip.read(self._advance()[0] & ~3), now)
        return _result(self.access_port.get(addr, 0), now)

    def write_ap(self, addr, data):
        if addr == DRW:
            address, size = self._advance()
            self.chip.write(address, data.to_bytes(4, "little")[address % 4 :][:size])
        else:
            self.access_port[addr] = data | DEVICE_ENABLED * (addr == CSW)

    def read_ap_multiple(self, addr, count=1, now=True):
        return _result([self.read_ap(addr) for _ in range(count)], now)

    def write_ap_multiple(self, addr, values):
        for value in values:
            self.write_ap(addr, value)

    def _advance(self):
        address, size = self.access_port[TAR], 1 << (self.access_port[CSW] & 7)
        self.access_port[TAR] += size if self.access_port[CSW] & 0x10 else 0
        return address, size


class SimulatedProbePlugin(Plugin):
    name = description = "simulated"

    def load(self):
        return SimulatedProbe

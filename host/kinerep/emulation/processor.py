"""A board's bare processor and memory in unicorn."""

import struct
from collections.abc import Callable

import unicorn as uc
from unicorn import arm_const, riscv_const
from unicorn.unicorn_py3.unicorn import MMIO_READ_CFUNC, MMIO_WRITE_CFUNC, uclib

from kinerep.errors import DeviceError, KinerepError
from kinerep.export.firmware.boards import Board
from kinerep.export.firmware.image import Image

RAM_FILLER = b"\xa5"  # Real RAM does not start as zeros.

_ARM_MODELS = {
    "cortex-m0": arm_const.UC_CPU_ARM_CORTEX_M0,
    "cortex-m3": arm_const.UC_CPU_ARM_CORTEX_M3,
    "cortex-m4f": arm_const.UC_CPU_ARM_CORTEX_M4,
}
_PAGE = 4096
_NOWHERE = 0xFFFFFFFE


class Processor:
    def __init__(self, board: Board, image: Image, flash: bytes | None = None) -> None:
        self.board, self.image = board, image
        self.is_arm = board.core in _ARM_MODELS
        if self.is_arm:
            # UC_MODE_MCLASS would select a Cortex-M33, which forgives what an M0 does not.
            self.engine = uc.Uc(uc.UC_ARCH_ARM, uc.UC_MODE_THUMB)
            self.engine.ctl_set_cpu_model(_ARM_MODELS[board.core])
            self.pc, self.sp = arm_const.UC_ARM_REG_PC, arm_const.UC_ARM_REG_SP
        else:
            self.engine = uc.Uc(uc.UC_ARCH_RISCV, uc.UC_MODE_RISCV32)
            self.engine.ctl_set_cpu_model(riscv_const.UC_CPU_RISCV32_SIFIVE_E31)
            self.pc, self.sp = riscv_const.UC_RISCV_REG_PC, riscv_const.UC_RISCV_REG_SP
        self.map_memory(board.flash.origin, board.flash.bytes, uc.UC_PROT_READ | uc.UC_PROT_EXEC)
        self.engine.mem_write(
            board.flash.origin, (flash or image.flash).ljust(board.flash.bytes, b"\xff")
        )
        self.map_memory(board.ram.origin, board.ram.bytes, uc.UC_PROT_READ | uc.UC_PROT_WRITE)
        self.engine.mem_write(board.ram.origin, RAM_FILLER * board.ram.bytes)
        if image.runs_from_ram:  # Only that page: unicorn is slow to store to executable memory.
            data = image.sections[".data"]
            first = data.address // _PAGE * _PAGE
            size = _whole_pages(data.address + data.size - first)
            self.engine.mem_protect(first, size, uc.UC_PROT_ALL)
        self._callbacks: list[object] = []  # They must live as long as the engine.
        self._resume_at = board.flash.origin
        if self.is_arm:
            stack, self._resume_at = struct.unpack_from("<II", flash or image.flash)
            self.engine.reg_write(self.sp, stack)

    def map_memory(self, origin: int, size: int, permissions: int) -> None:
        first = origin // _PAGE * _PAGE
        self.engine.mem_map(first, _whole_pages(origin + size - first), permissions)

    def map_registers(
        self, base: int, size: int, read: Callable[..., int], write: Callable[..., None]
    ) -> None:
        """As ``Uc.mmio_map``, whose wrappers triple the cost of an access. Neither may raise."""
        reader, writer = MMIO_READ_CFUNC(read), MMIO_WRITE_CFUNC(write)
        self._callbacks += [reader, writer]
        if status := uclib.uc_mmio_map(self.engine._uch, base, size, reader, 0, writer, 0):
            raise KinerepError(
                f"The {self.board.name}'s registers at {base:#x} cannot be mapped "
                f"({uc.UcError(status)}). Blocks must be whole 4 KB pages that do not overlap."
            )

    def run(self) -> None:
        """Until the program waits for an interrupt, or the engine is stopped."""
        try:
            self.engine.emu_start(self._resume_at | self.is_arm, _NOWHERE)
        except uc.UcError as error:
            raise self.crash(str(error)) from error
        self._resume_at = self.engine.reg_read(self.pc)

    def crash(self, cause: str) -> DeviceError:
        address = self.engine.reg_read(self.pc)
        if self.engine.reg_read(self.sp) < self.board.ram.origin + 64:
            cause = "its stack overflowed; raise stack_bytes in board.toml"
        return DeviceError(
            f"The emulated {self.board.name} crashed near {address:#x}, "
            f"in {self.image.function_at(address)}: {cause}."
        )


def _whole_pages(size: int) -> int:
    return -(-size // _PAGE) * _PAGE

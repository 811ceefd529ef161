"""Wrap a linked, position-independent image as a native ``.mpy`` file of format 6.3.

The format is what ``py/persistentcode.c`` of MicroPython reads.
"""

from pathlib import Path

from elftools.elf.elffile import ELFFile
from elftools.elf.relocation import RelocationSection
from elftools.elf.sections import Section

from kinerep.errors import KinerepError

VERSION, SUB_VERSION = 6, 3
_SMALL_INT_BITS = 31
_VIPER = 2  # The kind of code that MicroPython calls as a plain C function.
_HAS_RELOCATIONS, _HAS_BSS = 0x10, 0x40

# What a relocation adds to a word: the address of one of these.
_IMAGE, _BSS, _QSTR_TABLE, _FUNCTION_TABLE = 0, 4, 6, 8
_FUNCTION_TYPE = 9 + 81  # Entry 81 of the function table, mp_type_fun_builtin_var.

_RELATIVE = {"EM_ARM": 23, "EM_RISCV": 3, "EM_X86_64": 8}


def wrap(linked: Path, name: str, architecture: int) -> bytes:
    """The module file for an ELF file that ``device/micropython/native.ld`` laid out."""
    with linked.open("rb") as file:
        elf = ELFFile(file)
        image, relocations = _load(elf)
        functions = _section(elf, ".names").data().rstrip(b"\0").split(b"\0")
        word = elf.elfclass // 8
    qstrs = [f"{name}.mpy".encode(), *functions]
    return b"".join(
        [
            bytes([ord("M"), VERSION, architecture << 2 | SUB_VERSION, _SMALL_INT_BITS]),
            _varint(len(qstrs)),
            _varint(0),  # Constant objects.
            *(_varint(len(qstr) << 1) + qstr + b"\0" for qstr in qstrs),
            _varint(len(image) << 3 | _VIPER),
            image,
            _varint(_HAS_RELOCATIONS | _HAS_BSS),
            _varint(word),  # The bytes of BSS: kr_scratch.
            *(
                bytes([target << 1 | 1]) + _varint(offset // word << 1)
                for offset, target in sorted(relocations.items())
            ),
            b"\xff",
        ]
    )


def _section(elf: ELFFile, name: str) -> Section:
    section = elf.get_section_by_name(name)
    assert section is not None, f"native.ld makes {name}"
    return section


def _load(elf: ELFFile) -> tuple[bytes, dict[int, int]]:
    """The image as if at address 0, and what the loader must add to which of its words."""
    word = elf.elfclass // 8
    text, functions, imports = (_section(elf, n) for n in (".text", ".functions", ".imports"))
    image = bytearray(imports["sh_addr"] + imports["sh_size"])
    for section in text, functions:
        image[section["sh_addr"] : section["sh_addr"] + section["sh_size"]] = section.data()

    imported = (_FUNCTION_TABLE, _QSTR_TABLE, _BSS)  # As in kr_native_imports.
    relocations = {imports["sh_addr"] + i * word: target for i, target in enumerate(imported)}
    for offset in range(0, functions["sh_size"], 3 * word):
        relocations[functions["sh_addr"] + offset] = _FUNCTION_TYPE
    for section in elf.iter_sections():
        if not isinstance(section, RelocationSection):
            continue
        for entry in section.iter_relocations():
            offset, kind = entry["r_offset"], entry["r_info_type"]
            if kind != _RELATIVE[elf["e_machine"]] or offset % word or offset >= len(image):
                raise KinerepError(
                    f"The linker left a relocation (type {kind} at {offset:#x}) that MicroPython "
                    "cannot apply. Try another version of the ziglang package."
                )
            if entry.is_RELA():
                image[offset : offset + word] = entry["r_addend"].to_bytes(word, "little")
            relocations[offset] = _IMAGE
    return bytes(image), relocations


def _varint(value: int) -> bytes:
    """Seven bits to a byte, the highest first; every byte but the last has its top bit set."""
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.append(value & 0x7F | 0x80)
    return bytes(reversed(groups))

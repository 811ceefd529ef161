/* A native module is one read-only image that MicroPython copies anywhere and enters at byte 0.
 * kinerep/micropython/mpy.py reads the sections by these names. */
ENTRY(mpy_init)
SECTIONS
{
    .text 0 : {
        KEEP(*(.entry))
        *(.text .text.* .rodata .rodata.* .srodata .srodata.* .data.rel.ro .data.rel.ro.* .got .got.*)
    }
    .functions : { KEEP(*(.functions)) }
    .imports : ALIGN(8) { HIDDEN(kr_imports = .); QUAD(0) QUAD(0) QUAD(0) }
    .names : { KEEP(*(.names)) }
    .data : { *(.data .data.* .bss .bss.* .sdata .sdata.* .sbss .sbss.* COMMON) }
    ASSERT(SIZEOF(.data) == 0, "a native module cannot have writable globals")
    /DISCARD/ : { *(.ARM.exidx* .ARM.extab* .eh_frame*) }
}

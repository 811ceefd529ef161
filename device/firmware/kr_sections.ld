/* Follows the regions FLASH and RAM and the symbol kr_stack_bytes, which come from board.toml. */
ENTRY(kr_vectors)

SECTIONS
{
    .start : { KEEP(*(.kr_vectors)) *(.text.kr_start) } > FLASH
    .text : { *(.text .text.*) } > FLASH
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) . = ALIGN(4); } > FLASH

    /* At the bottom of RAM, an overflowing stack faults and spoils nothing. */
    .stack (NOLOAD) : { . += kr_stack_bytes; kr_stack_top = .; } > RAM
    .data : ALIGN(4) {
        kr_data_start = .;
        *(.kr_ram_code .data .data.* .sdata .sdata.*)
        . = ALIGN(4);
        kr_data_end = .;
    } > RAM AT > FLASH
    kr_data_load = LOADADDR(.data);
    .bss (NOLOAD) : ALIGN(4) {
        *(.bss .bss.* .sbss .sbss.* COMMON)
        . = ALIGN(4);
        kr_bss_end = .;
    } > RAM AT > RAM

    /* The rest of RAM is for the tracker. */
    kr_memory_start = kr_bss_end;
    kr_memory_end = ORIGIN(RAM) + LENGTH(RAM);

    /DISCARD/ : { *(.ARM.exidx* .ARM.extab* .eh_frame .eh_frame_hdr .note.*) }
}

/* From reset to main, on Cortex-M and RV32. kr_sections.ld defines the symbols. */
#include <stddef.h>
#include <stdint.h>

#define START __attribute__((section(".text.kr_start"), used))

extern uint32_t kr_data_load[], kr_data_start[], kr_data_end[], kr_bss_end[], kr_stack_top[];

int main(void);

START void kr_start(void)
{
    volatile uint32_t *word = kr_data_start; /* Volatile, so that no memcpy or memset is linked. */
#ifdef __arm__
    __asm__ volatile("cpsid i");
#endif
#ifdef __ARM_FP
    *(volatile uint32_t *)0xE000ED88u |= 0xFu << 20; /* CPACR: turn the FPU on. */
    __asm__ volatile("dsb\nisb");
#endif
    for (const uint32_t *from = kr_data_load; word < kr_data_end;)
        *word++ = *from++;
    while (word < kr_bss_end)
        *word++ = 0;
#ifdef __riscv
    __asm__ volatile("fence.i" ::: "memory"); /* The data may include code. */
#endif
    main();
    for (;;)
        __asm__ volatile("wfi");
}

#ifdef __arm__
START static void restart(void)
{
    *(volatile uint32_t *)0xE000ED0Cu = 0x05FA0004u; /* AIRCR: request a reset. */
    for (;;)
        __asm__ volatile("dsb");
}

/* With interrupts masked, only the NMI and the hard fault can be taken. */
__attribute__((section(".kr_vectors"), used)) const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} kr_vectors = {kr_stack_top, {kr_start, restart, restart}};
#else
/* A trap comes back here too, and so restarts the program. */
__asm__(".pushsection .kr_vectors, \"ax\"\n"
        ".globl kr_vectors\n"
        "kr_vectors:\n"
        "csrci mstatus, 8\n"
        "la t0, kr_vectors\n"
        "csrw mtvec, t0\n"
        "la sp, kr_stack_top\n"
        "j kr_start\n"
        ".popsection\n");
#endif

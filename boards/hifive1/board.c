/* FE310-G002 on the board's 16 MHz crystal. */
#include "kr_board.h"

#define MTIMECMP_LOW KR_REGISTER(0x02004000u)
#define MTIMECMP_HIGH KR_REGISTER(0x02004004u)
#define MTIME_LOW KR_REGISTER(0x0200BFF8u) /* At 32768 Hz. */
#define MTIME_HIGH KR_REGISTER(0x0200BFFCu)

#define PLIC_PRIORITY(source) KR_REGISTER(0x0C000000u + 4 * (source))
#define PLIC_ENABLE(word) KR_REGISTER(0x0C002000u + 4 * (word))
#define PLIC_THRESHOLD KR_REGISTER(0x0C200000u)
#define PLIC_CLAIM KR_REGISTER(0x0C200004u)

#define HFROSC_CONFIG KR_REGISTER(0x10008000u)
#define HFXOSC_CONFIG KR_REGISTER(0x10008004u)
#define PLL_CONFIG KR_REGISTER(0x10008008u)
#define PLL_DIVIDER KR_REGISTER(0x1000800Cu)

#define GPIO_OUTPUT_ENABLE KR_REGISTER(0x10012008u)
#define GPIO_OUTPUT KR_REGISTER(0x1001200Cu)
#define GPIO_PULL_UP KR_REGISTER(0x10012010u)
#define GPIO_IOF_ENABLE KR_REGISTER(0x10012038u)
#define GPIO_IOF_SELECT KR_REGISTER(0x1001203Cu)

#define UART_TXDATA KR_REGISTER(0x10013000u)
#define UART_RXDATA KR_REGISTER(0x10013004u)
#define UART_TXCTRL KR_REGISTER(0x10013008u)
#define UART_RXCTRL KR_REGISTER(0x1001300Cu)
#define UART_IE KR_REGISTER(0x10013010u)
#define UART_IP KR_REGISTER(0x10013014u)
#define UART_DIV KR_REGISTER(0x10013018u)

#define SPI_SCKDIV KR_REGISTER(0x10014000u)
#define SPI_CSMODE KR_REGISTER(0x10014018u)
#define SPI_FMT KR_REGISTER(0x10014040u)
#define SPI_TXDATA KR_REGISTER(0x10014048u)
#define SPI_RXDATA KR_REGISTER(0x1001404Cu)
#define SPI_FCTRL KR_REGISTER(0x10014060u)

#define I2C_PRESCALE_LOW KR_REGISTER(0x10016000u)
#define I2C_PRESCALE_HIGH KR_REGISTER(0x10016004u)
#define I2C_CONTROL KR_REGISTER(0x10016008u)
#define I2C_DATA KR_REGISTER(0x1001600Cu)
#define I2C_COMMAND KR_REGISTER(0x10016010u) /* Reads as the status. */

#define TOP_BIT 0x80000000u /* An oscillator is ready, or a FIFO is full or empty. */

enum { OSCILLATOR_ON = 1 << 30, PLL_SELECT = 1 << 16, PLL_CRYSTAL = 1 << 17, PLL_BYPASS = 1 << 18 };
enum { PINS = 1 << 12 | 1 << 13 | 1 << 16 | 1 << 17 }; /* SDA, SCL, RX, TX. */
enum { UART_SOURCE = 3, UART_RECEIVED = 1 << 1 };
enum { START = 0x80, STOP = 0x40, READ = 0x20, WRITE = 0x10, NACK = 0x08 };
enum { NOT_ACKNOWLEDGED = 0x80, BUSY = 0x40, ARBITRATION_LOST = 0x20, IN_PROGRESS = 0x02 };
enum { PROGRAM = 0x02, READ_STATUS = 0x05, WRITE_ENABLE = 0x06, ERASE_SECTOR = 0x20 };
enum { SELECT_AUTO = 0, SELECT_HOLD = 2 };
enum { I2C_READS = 4000, SPI_READS = 1000, SLOW_READS = 400000 };

static bool has_i2c;

/* QEMU's FE310 has no I2C controller, and traps on its address. */
static bool readable(volatile uint32_t *location)
{
    uint32_t survived = 0, handler, scratch;
    __asm__ volatile("la %2, 1f\n"
                     "csrrw %1, mtvec, %2\n"
                     "lw %2, 0(%3)\n"
                     "li %0, 1\n"
                     ".balign 4\n"
                     "1: csrw mtvec, %1"
                     : "+&r"(survived), "=&r"(handler), "=&r"(scratch)
                     : "r"(location));
    return survived;
}

void kr_board_init(void)
{
    /* The boot loader may have left the PLL in use, so run from the ring oscillator meanwhile. */
    HFROSC_CONFIG |= OSCILLATOR_ON;
    kr_await(&HFROSC_CONFIG, TOP_BIT, TOP_BIT, SLOW_READS);
    PLL_CONFIG &= ~(uint32_t)PLL_SELECT;
    HFXOSC_CONFIG = OSCILLATOR_ON;
    kr_await(&HFXOSC_CONFIG, TOP_BIT, TOP_BIT, SLOW_READS);
    PLL_CONFIG |= PLL_CRYSTAL | PLL_BYPASS;
    PLL_DIVIDER = 1u << 8;
    PLL_CONFIG |= PLL_SELECT;
    SPI_SCKDIV = 0; /* The flash at 8 MHz. The boot loader's divider suits a far faster core. */

    GPIO_PULL_UP |= PINS;
    GPIO_IOF_SELECT &= ~(uint32_t)PINS;
    GPIO_IOF_ENABLE |= PINS;
    UART_DIV = 138;
    UART_TXCTRL = 1;
    UART_RXCTRL = 1;
    UART_IE = UART_RECEIVED;

    has_i2c = readable(&I2C_CONTROL);
    if (has_i2c) {
        I2C_CONTROL = 0;
        I2C_PRESCALE_LOW = 31; /* 100 kHz. */
        I2C_PRESCALE_HIGH = 0;
        I2C_CONTROL = 0x80;
    }

    PLIC_PRIORITY(UART_SOURCE) = 1;
    PLIC_ENABLE(0) = 1u << UART_SOURCE;
    PLIC_ENABLE(1) = 0;
    PLIC_THRESHOLD = 0;
    __asm__ volatile("csrw mie, %0" ::"r"(1u << 11 | 1u << 7)); /* External and timer. */
}

#ifdef GREEN_PIN
void kr_board_feedback(kr_cue cue, bool on)
{
    const uint32_t both = 1u << GREEN_PIN | 1u << RED_PIN;
    const uint32_t lit = (uint32_t)on << (cue == KR_CUE_FAULT ? RED_PIN : GREEN_PIN);
    GPIO_OUTPUT = (GPIO_OUTPUT | both) & ~lit;
    GPIO_OUTPUT_ENABLE |= both;
}
#endif

int kr_board_read(void)
{
    const uint32_t data = UART_RXDATA;
    return data & TOP_BIT ? -1 : (uint8_t)data;
}

void kr_board_write(uint8_t byte)
{
    while (UART_TXDATA & TOP_BIT)
        continue;
    UART_TXDATA = byte;
}

static uint64_t ticks(void)
{
    uint32_t high, low;
    do {
        high = MTIME_HIGH;
        low = MTIME_LOW;
    } while (high != MTIME_HIGH);
    return (uint64_t)high << 32 | low;
}

uint32_t kr_board_microseconds(void)
{
    return (uint32_t)(ticks() * 15625 >> 9);
}

void kr_board_sleep(uint32_t microseconds)
{
    const uint64_t wake = ticks() + microseconds * 512 / 15625 + 1;
    MTIMECMP_HIGH = (uint32_t)(wake >> 32);
    MTIMECMP_LOW = (uint32_t)wake;
    const uint32_t source = PLIC_CLAIM; /* Claiming is the only way to clear a pending source. */
    if (source)
        PLIC_CLAIM = source;
    if (!(UART_IP & UART_RECEIVED))
        __asm__ volatile("wfi" ::: "memory");
}

static bool i2c_run(uint32_t command, uint32_t byte)
{
    const uint32_t faults = ARBITRATION_LOST | (command & WRITE ? NOT_ACKNOWLEDGED : 0);
    I2C_DATA = byte;
    I2C_COMMAND = command;
    return kr_await(&I2C_COMMAND, IN_PROGRESS, 0, I2C_READS) && !(I2C_COMMAND & faults);
}

bool kr_board_i2c(uint8_t address, const uint8_t *out, size_t out_count, uint8_t *in,
                  size_t in_count)
{
    if (!has_i2c)
        return false;
    bool good = i2c_run(START | WRITE, (uint32_t)address << 1);
    for (size_t i = 0; good && i < out_count; i++)
        good = i2c_run(i + 1 < out_count || in_count ? WRITE : WRITE | STOP, out[i]);
    if (good && in_count)
        good = i2c_run(START | WRITE, (uint32_t)address << 1 | 1);
    for (size_t i = 0; good && i < in_count; i++) {
        good = i2c_run(i + 1 < in_count ? READ : READ | NACK | STOP, 0);
        in[i] = (uint8_t)I2C_DATA;
    }
    if (!good || out_count + in_count == 0)
        I2C_COMMAND = STOP;
    return kr_await(&I2C_COMMAND, BUSY, 0, I2C_READS) && good;
}

/* The program runs from the flash that these two write, so they are copied to RAM. */
#define IN_RAM __attribute__((section(".kr_ram_code"), noinline))

/* One command to the flash chip. Returns the last byte that came back. */
IN_RAM static uint32_t spi_command(const uint8_t *bytes, size_t count)
{
    uint32_t answer = 0;
    SPI_CSMODE = SELECT_HOLD;
    while (count-- > 0) {
        SPI_TXDATA = *bytes++;
        for (int reads = 0; reads < SPI_READS && (answer = SPI_RXDATA) & TOP_BIT; reads++)
            continue;
    }
    SPI_CSMODE = SELECT_AUTO;
    return answer;
}

/* `bytes` is WRITE_ENABLE, READ_STATUS, a spare byte, then the command itself. */
IN_RAM static void spi_write(const uint8_t *bytes, size_t count)
{
    const uint32_t format = SPI_FMT;
    SPI_FCTRL = 0;
    SPI_FMT = 8u << 16; /* One wire, eight bits, receiving. */
    spi_command(bytes, 1);
    spi_command(bytes + 3, count);
    for (int reads = 0; reads < SLOW_READS && spi_command(bytes + 1, 2) & 1; reads++)
        continue;
    SPI_FMT = format;
    SPI_FCTRL = 1;
}

static void flash(uint8_t command, uintptr_t address, uint32_t word, size_t count)
{
    const uint8_t bytes[] = {
        WRITE_ENABLE, READ_STATUS, 0, command,
        (uint8_t)(address >> 16), (uint8_t)(address >> 8), (uint8_t)address,
        (uint8_t)word, (uint8_t)(word >> 8), (uint8_t)(word >> 16), (uint8_t)(word >> 24),
    };
    spi_write(bytes, count);
}

void kr_board_erase(uintptr_t page)
{
    flash(ERASE_SECTOR, page, 0, 4);
}

void kr_board_program(uintptr_t address, uint32_t word)
{
    flash(PROGRAM, address, word, 8);
}

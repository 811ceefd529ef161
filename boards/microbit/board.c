/* nRF51 and nRF52. board.toml gives the pins. */
#include "kr_board.h"

#define HFCLK_START KR_REGISTER(0x40000000u)
#define HFCLK_STARTED KR_REGISTER(0x40000100u)

#define FICR_PART KR_REGISTER(0x10000100u)
#define FICR_VARIANT KR_REGISTER(0x10000104u) /* Four letters, of which the third is the revision. */
#define UICR_APPROTECT KR_REGISTER(0x10001208u)
#define APPROTECT_DISABLE KR_REGISTER(0x40000558u)

#define UART_START_RX KR_REGISTER(0x40002000u)
#define UART_START_TX KR_REGISTER(0x40002008u)
#define UART_RX_READY KR_REGISTER(0x40002108u)
#define UART_TX_READY KR_REGISTER(0x4000211Cu)
#define UART_INTERRUPTS KR_REGISTER(0x40002304u)
#define UART_ENABLE KR_REGISTER(0x40002500u)
#define UART_TX_PIN KR_REGISTER(0x4000250Cu)
#define UART_RX_PIN KR_REGISTER(0x40002514u)
#define UART_RXD KR_REGISTER(0x40002518u)
#define UART_TXD KR_REGISTER(0x4000251Cu)
#define UART_BAUD_RATE KR_REGISTER(0x40002524u)

#define TWI_START_RX KR_REGISTER(0x40003000u)
#define TWI_START_TX KR_REGISTER(0x40003008u)
#define TWI_STOP KR_REGISTER(0x40003014u)
#define TWI_RESUME KR_REGISTER(0x40003020u)
#define TWI_STOPPED KR_REGISTER(0x40003104u)
#define TWI_RX_READY KR_REGISTER(0x40003108u)
#define TWI_TX_SENT KR_REGISTER(0x4000311Cu)
#define TWI_ERROR KR_REGISTER(0x40003124u)
#define TWI_SHORTS KR_REGISTER(0x40003200u)
#define TWI_ERROR_SOURCE KR_REGISTER(0x400034C4u)
#define TWI_ENABLE KR_REGISTER(0x40003500u)
#define TWI_SCL_PIN KR_REGISTER(0x40003508u)
#define TWI_SDA_PIN KR_REGISTER(0x4000350Cu)
#define TWI_RXD KR_REGISTER(0x40003518u)
#define TWI_TXD KR_REGISTER(0x4000351Cu)
#define TWI_FREQUENCY KR_REGISTER(0x40003524u)
#define TWI_ADDRESS KR_REGISTER(0x40003588u)
#define TWI_POWER KR_REGISTER(0x40003FFCu)

#define TIMER_START KR_REGISTER(0x40008000u)
#define TIMER_CAPTURE_1 KR_REGISTER(0x40008044u)
#define TIMER_COMPARE_0 KR_REGISTER(0x40008140u)
#define TIMER_INTERRUPTS KR_REGISTER(0x40008304u)
#define TIMER_BIT_MODE KR_REGISTER(0x40008508u)
#define TIMER_PRESCALER KR_REGISTER(0x40008510u)
#define TIMER_CC_0 KR_REGISTER(0x40008540u)
#define TIMER_CC_1 KR_REGISTER(0x40008544u)

#define NVMC_READY KR_REGISTER(0x4001E400u)
#define NVMC_CONFIG KR_REGISTER(0x4001E504u)
#define NVMC_ERASE_PAGE KR_REGISTER(0x4001E508u)

#define GPIO(pin, offset) KR_REGISTER(0x50000000u + (pin) / 32 * 0x300u + (offset))
#define GPIO_SET(pin) (GPIO(pin, 0x508u) = 1u << (pin) % 32)
#define GPIO_CLEAR(pin) (GPIO(pin, 0x50Cu) = 1u << (pin) % 32)
#define GPIO_CONFIG(pin) GPIO(pin, 0x700u + (pin) % 32 * 4)

enum { OUTPUT = 1, PULL_UP = 3 << 2, OPEN_DRAIN = 6 << 8 };
enum { SUSPEND_AFTER_BYTE = 1, STOP_AFTER_BYTE = 2 };
enum { READ_ONLY = 0, WRITE = 1, ERASE = 2 };
enum { WAKERS = 1 << 2 | 1 << 8 }; /* The interrupts of UART0 and TIMER0. */
enum { I2C_READS = 10000, SLOW_READS = 4000000 };

static void pause_us(uint32_t microseconds)
{
    for (const uint32_t start = kr_board_microseconds();
         kr_board_microseconds() - start <= microseconds;)
        continue;
}

/* A reset in the middle of a read leaves the chip holding SDA, until it is clocked out. */
static void start_i2c(void)
{
    TWI_ENABLE = 0;
#ifdef __ARM_ARCH_6M__ /* Only this frees an nRF51's TWI once it has locked up. */
    TWI_POWER = 0;
    pause_us(5);
    TWI_POWER = 1;
#endif
    GPIO_SET(SCL_PIN);
    GPIO_CONFIG(SDA_PIN) = PULL_UP | OPEN_DRAIN;
    GPIO_CONFIG(SCL_PIN) = PULL_UP | OPEN_DRAIN | OUTPUT;
    for (int pulse = 0; pulse < 9; pulse++) {
        GPIO_CLEAR(SCL_PIN);
        pause_us(5);
        GPIO_SET(SCL_PIN);
        pause_us(5);
    }
    GPIO_CONFIG(SCL_PIN) = PULL_UP | OPEN_DRAIN;
    TWI_SCL_PIN = SCL_PIN;
    TWI_SDA_PIN = SDA_PIN;
    TWI_FREQUENCY = 0x01980000u; /* 100 kHz. */
    TWI_ENABLE = 5;
}

/* A later nRF52 locks its debug port at each reset, unless both the UICR and the program open it. */
static void leave_debug_port_as_configured(void)
{
#ifndef __ARM_ARCH_6M__
    const uint32_t part = FICR_PART, revision = FICR_VARIANT >> 8 & 0xFF;
    const uint32_t first = part == 0x52832 ? 'G' : part == 0x52840 ? 'F' : part == 0x52833 ? 'B' : 0x100;
    if (revision >= first)
        APPROTECT_DISABLE = UICR_APPROTECT;
#endif
}

void kr_board_init(void)
{
    leave_debug_port_as_configured();
    HFCLK_START = 1; /* The crystal: the RC oscillator is too loose for a serial port. */
    kr_await(&HFCLK_STARTED, 1, 1, SLOW_READS);

    GPIO_SET(TX_PIN);
    GPIO_CONFIG(TX_PIN) = OUTPUT;
    GPIO_CONFIG(RX_PIN) = PULL_UP;
    UART_TX_PIN = TX_PIN;
    UART_RX_PIN = RX_PIN;
    UART_BAUD_RATE = 0x01D7E000u;
    UART_ENABLE = 4;
    UART_INTERRUPTS = 1u << 2;
    UART_START_RX = 1;
    UART_START_TX = 1;

    TIMER_BIT_MODE = 3;  /* 32 bits, */
    TIMER_PRESCALER = 4; /* at 1 MHz. */
    TIMER_INTERRUPTS = 1u << 16;
    TIMER_START = 1;
    KR_NVIC_ENABLE(0) = WAKERS;
    start_i2c();
}

#ifdef LED_ROW_PIN
void kr_board_feedback(kr_cue cue, bool on)
{
    (void)cue;
    GPIO_CLEAR(LED_COLUMN_PIN);
    GPIO_CONFIG(LED_COLUMN_PIN) = OUTPUT;
    GPIO_CONFIG(LED_ROW_PIN) = OUTPUT;
    if (on)
        GPIO_SET(LED_ROW_PIN);
    else
        GPIO_CLEAR(LED_ROW_PIN);
}
#endif

int kr_board_read(void)
{
    if (!UART_RX_READY)
        return -1;
    UART_RX_READY = 0; /* First, because reading RXD raises it again for the next byte. */
    return (uint8_t)UART_RXD;
}

void kr_board_write(uint8_t byte)
{
    UART_TX_READY = 0;
    UART_TXD = byte;
    kr_await(&UART_TX_READY, 1, 1, SLOW_READS);
}

uint32_t kr_board_microseconds(void)
{
    TIMER_CAPTURE_1 = 1;
    return TIMER_CC_1;
}

void kr_board_sleep(uint32_t microseconds)
{
    const uint32_t start = kr_board_microseconds();
    TIMER_CC_0 = start + microseconds;
    TIMER_COMPARE_0 = 0;
    const bool early = kr_board_microseconds() - start < microseconds;
    KR_NVIC_CLEAR_PENDING(0) = WAKERS; /* One whose event is still raised stays pending. */
    if (early && !UART_RX_READY)
        __asm__ volatile("dsb\nwfi" ::: "memory");
}

static bool i2c_await(volatile uint32_t *event)
{
    for (int reads = 0; reads < I2C_READS && !TWI_ERROR; reads++)
        if (*event) {
            *event = 0;
            return true;
        }
    return false;
}

bool kr_board_i2c(uint8_t address, const uint8_t *out, size_t out_count, uint8_t *in,
                  size_t in_count)
{
    bool good = true;
    TWI_ADDRESS = address;
    TWI_SHORTS = 0;
    TWI_STOPPED = 0;
    TWI_RESUME = 1;
    TWI_START_TX = 1;
    for (size_t i = 0; good && i < out_count; i++) {
        TWI_TXD = out[i];
        good = i2c_await(&TWI_TX_SENT);
    }
    for (size_t i = 0; good && i < in_count; i++) {
        TWI_SHORTS = i + 1 < in_count ? SUSPEND_AFTER_BYTE : STOP_AFTER_BYTE;
        if (i == 0) {
            TWI_START_RX = 1;
        } else {
            pause_us(20); /* Resuming within two clock periods can lock up an nRF51's TWI. */
            TWI_RESUME = 1;
        }
        good = i2c_await(&TWI_RX_READY);
        in[i] = (uint8_t)TWI_RXD;
    }
    if (!good || in_count == 0)
        TWI_STOP = 1;
    const bool stopped = kr_await(&TWI_STOPPED, 1, 1, I2C_READS);
    good = good && stopped && !TWI_ERROR;
    if (!good) {
        TWI_ERROR_SOURCE = 7;
        TWI_ERROR = 0;
        TWI_TX_SENT = 0;
        TWI_RX_READY = 0;
    }
    if (!stopped)
        start_i2c();
    return good;
}

static void flash(uint32_t mode, volatile uint32_t *location, uint32_t value)
{
    NVMC_CONFIG = mode;
    __asm__ volatile("dsb\nisb" ::: "memory");
    *location = value;
    __asm__ volatile("dsb" ::: "memory");
    kr_await(&NVMC_READY, 1, 1, SLOW_READS);
    NVMC_CONFIG = READ_ONLY;
}

void kr_board_erase(uintptr_t page)
{
    flash(ERASE, &NVMC_ERASE_PAGE, page);
}

void kr_board_program(uintptr_t address, uint32_t word)
{
    flash(WRITE, &KR_REGISTER(address), word);
}

/* STM32F405 on its internal 16 MHz oscillator, so that the board's crystal does not matter.
 * board.toml gives the pins. */
#include "kr_board.h"

#define SCB_VTOR KR_REGISTER(0xE000ED08u)

#define RCC_CR KR_REGISTER(0x40023800u)
#define RCC_CFGR KR_REGISTER(0x40023808u)
#define RCC_AHB1ENR KR_REGISTER(0x40023830u)
#define RCC_APB1ENR KR_REGISTER(0x40023840u)
#define RCC_APB2ENR KR_REGISTER(0x40023844u)

#define GPIO(pin, offset) KR_REGISTER(0x40020000u + (pin) / 16 * 0x400u + (offset))
#define GPIO_MODER(pin) GPIO(pin, 0x00u)
#define GPIO_OTYPER(pin) GPIO(pin, 0x04u)
#define GPIO_PUPDR(pin) GPIO(pin, 0x0Cu)
#define GPIO_AFR(pin) GPIO(pin, 0x20u + (pin) % 16 / 8 * 4)
#define GPIO_PUT(pin, high) (GPIO(pin, 0x18u) = 1u << ((pin) % 16 + ((high) ? 0 : 16)))

#if KR_USART == 1
#define USART 0x40011000u
#define USART_CLOCK_ON() (RCC_APB2ENR |= 1u << 4)
#elif KR_USART == 2 || KR_USART == 3
#define USART (0x40004400u + (KR_USART - 2) * 0x400u)
#define USART_CLOCK_ON() (RCC_APB1ENR |= 1u << (15 + KR_USART))
#else
#error "KR_USART in board.toml must be 1, 2 or 3"
#endif
#define USART_SR KR_REGISTER(USART + 0x00u)
#define USART_DR KR_REGISTER(USART + 0x04u)
#define USART_BRR KR_REGISTER(USART + 0x08u)
#define USART_CR1 KR_REGISTER(USART + 0x0Cu)

#define TIM_CR1 KR_REGISTER(0x40000000u)
#define TIM_DIER KR_REGISTER(0x4000000Cu)
#define TIM_SR KR_REGISTER(0x40000010u)
#define TIM_EGR KR_REGISTER(0x40000014u)
#define TIM_CNT KR_REGISTER(0x40000024u)
#define TIM_PSC KR_REGISTER(0x40000028u)
#define TIM_CCR1 KR_REGISTER(0x40000034u)

#define I2C_CR1 KR_REGISTER(0x40005400u)
#define I2C_CR2 KR_REGISTER(0x40005404u)
#define I2C_DR KR_REGISTER(0x40005410u)
#define I2C_SR1 KR_REGISTER(0x40005414u)
#define I2C_SR2 KR_REGISTER(0x40005418u)
#define I2C_CCR KR_REGISTER(0x4000541Cu)
#define I2C_TRISE KR_REGISTER(0x40005420u)

#define FLASH_ACR KR_REGISTER(0x40023C00u)
#define FLASH_KEYR KR_REGISTER(0x40023C04u)
#define FLASH_SR KR_REGISTER(0x40023C0Cu)
#define FLASH_CR KR_REGISTER(0x40023C10u)
#define FLASH_LOCK 0x80000000u

enum { PORT_C = 32, OUTPUT = 1, ALTERNATE = 2, I2C_FUNCTION = 4, USART_FUNCTION = 7 };
enum { HSION = 1, HSIRDY = 1 << 1 };
enum { USART_ORE = 1 << 3, USART_RXNE = 1 << 5, USART_TXE = 1 << 7 };
enum { PE = 1, START = 1 << 8, STOP = 1 << 9, ACK = 1 << 10, SWRST = 1 << 15 };
enum { SB = 1, ADDR = 1 << 1, BTF = 1 << 2, RXNE = 1 << 6, I2C_ERRORS = 7 << 8 };
enum { PG = 1, SER = 1 << 1, BY_WORDS = 2 << 8, STRT = 1 << 16, BSY = 1 << 16 };
enum { TIM2_INTERRUPT = 1 << 28, USART_INTERRUPT = 1 << (36 + KR_USART - 32) };
enum { I2C_READS = 4000, SLOW_READS = 16000000 };

static void set_pin(uint32_t pin, uint32_t mode, uint32_t function)
{
    const uint32_t pair = pin % 16 * 2, nibble = pin % 8 * 4;
    RCC_AHB1ENR |= 1u << pin / 16;
    (void)RCC_AHB1ENR; /* A clock takes two cycles to reach its peripheral. */
    if (function == I2C_FUNCTION)
        GPIO_OTYPER(pin) |= 1u << pin % 16;
    GPIO_AFR(pin) = (GPIO_AFR(pin) & ~(15u << nibble)) | function << nibble;
    GPIO_PUPDR(pin) = (GPIO_PUPDR(pin) & ~(3u << pair)) | 1u << pair;
    GPIO_MODER(pin) = (GPIO_MODER(pin) & ~(3u << pair)) | mode << pair;
}

/* A reset in the middle of a read leaves the chip holding SDA, until it is clocked out. */
static void start_i2c(void)
{
    set_pin(KR_SCL_PIN, OUTPUT, I2C_FUNCTION);
    for (int edge = 0; edge < 18; edge++) {
        GPIO_PUT(KR_SCL_PIN, edge % 2);
        for (volatile int wait = 0; wait < 20; wait++)
            continue;
    }
    set_pin(KR_SCL_PIN, ALTERNATE, I2C_FUNCTION);
    set_pin(KR_SDA_PIN, ALTERNATE, I2C_FUNCTION);
    I2C_CR1 = SWRST;
    I2C_CR1 = 0;
    I2C_CR2 = 16;   /* The bus clock in MHz. */
    I2C_CCR = 80;   /* 100 kHz. */
    I2C_TRISE = 17; /* 1 us. */
    I2C_CR1 = PE;
}

/* The ROM boot loader starts a program with no reset, so its own settings may still stand. */
static void undo_boot_loader(void)
{
    SCB_VTOR = 0x08000000u;
    RCC_CR |= HSION;
    kr_await(&RCC_CR, HSIRDY, HSIRDY, I2C_READS);
    RCC_CFGR = 0;
    kr_await(&RCC_CFGR, 3u << 2, 0, I2C_READS);
    FLASH_ACR = 0; /* No wait states, and no cache to give stale words after an erase. */
}

void kr_board_init(void)
{
    undo_boot_loader();
    RCC_APB1ENR |= 1u << 0 | 1u << 21; /* TIM2, I2C1. */
    USART_CLOCK_ON();

    set_pin(KR_TX_PIN, ALTERNATE, USART_FUNCTION);
    set_pin(KR_RX_PIN, ALTERNATE, USART_FUNCTION);
    USART_BRR = 139;
    USART_CR1 = 1u << 13 | 1u << 5 | 1u << 3 | 1u << 2; /* UE, RXNEIE, TE, RE. */

    TIM_PSC = 15;
    TIM_EGR = 1; /* The prescaler is loaded only by an update. */
    TIM_DIER = 1u << 1;
    TIM_CR1 = 1;
    KR_NVIC_ENABLE(0) = TIM2_INTERRUPT;
    KR_NVIC_ENABLE(1) = USART_INTERRUPT;
    start_i2c();
}

#ifdef LED_PIN
void kr_board_feedback(kr_cue cue, bool on)
{
    (void)cue;
    set_pin(PORT_C + LED_PIN, OUTPUT, 0);
    GPIO_PUT(PORT_C + LED_PIN, on);
}
#endif

int kr_board_read(void)
{
    return USART_SR & (USART_RXNE | USART_ORE) ? (uint8_t)USART_DR : -1;
}

void kr_board_write(uint8_t byte)
{
    kr_await(&USART_SR, USART_TXE, USART_TXE, SLOW_READS);
    USART_DR = byte;
}

uint32_t kr_board_microseconds(void)
{
    return TIM_CNT;
}

void kr_board_sleep(uint32_t microseconds)
{
    const uint32_t start = TIM_CNT;
    TIM_CCR1 = start + microseconds;
    TIM_SR = 0;
    const bool early = TIM_CNT - start < microseconds;
    KR_NVIC_CLEAR_PENDING(0) = TIM2_INTERRUPT; /* One whose flag is still set stays pending. */
    KR_NVIC_CLEAR_PENDING(1) = USART_INTERRUPT;
    if (early && !(USART_SR & USART_RXNE))
        __asm__ volatile("dsb\nwfi" ::: "memory");
}

static bool i2c_await(uint32_t flag)
{
    for (int reads = 0; reads < I2C_READS; reads++) {
        const uint32_t status = I2C_SR1;
        if (status & (flag | I2C_ERRORS))
            return !(status & I2C_ERRORS);
    }
    return false;
}

/* The bus is then held until SR2 is read. */
static bool i2c_address(uint32_t byte, uint32_t acknowledge)
{
    I2C_CR1 = PE | START | acknowledge;
    if (!i2c_await(SB))
        return false;
    I2C_DR = byte;
    return i2c_await(ADDR);
}

/* The controller reads two bytes ahead, so the NACK and the stop are set up that early. Reading
 * exactly two bytes needs yet another sequence, which no driver asks for. */
static bool i2c_receive(uint8_t *in, size_t count)
{
    (void)I2C_SR2;
    if (count == 1)
        I2C_CR1 = PE | STOP;
    for (size_t left = count; left > 0; left--) {
        if (!i2c_await(left == 3 || left == 2 ? BTF : RXNE))
            return false;
        if (left == 3 || left == 2)
            I2C_CR1 = left == 3 ? PE : PE | STOP;
        *in++ = (uint8_t)I2C_DR;
    }
    return true;
}

bool kr_board_i2c(uint8_t address, const uint8_t *out, size_t out_count, uint8_t *in,
                  size_t in_count)
{
    bool good = i2c_address((uint32_t)address << 1, 0);
    (void)I2C_SR2;
    for (size_t i = 0; good && i < out_count; i++) {
        I2C_DR = out[i];
        good = i2c_await(BTF);
    }
    if (good && in_count)
        good = i2c_address((uint32_t)address << 1 | 1, in_count > 1 ? ACK : 0) &&
               i2c_receive(in, in_count);
    if (!good || !in_count)
        I2C_CR1 = PE | STOP;
    if (kr_await(&I2C_CR1, STOP, 0, I2C_READS) && good)
        return true;
    start_i2c();
    return false;
}

static void unlock_flash(uint32_t operation)
{
    if (FLASH_CR & FLASH_LOCK) {
        FLASH_KEYR = 0x45670123u;
        FLASH_KEYR = 0xCDEF89ABu;
    }
    FLASH_SR = 0xF3u; /* Old errors would block the operation. */
    FLASH_CR = operation | BY_WORDS;
}

static void lock_flash(void)
{
    __asm__ volatile("dsb" ::: "memory");
    kr_await(&FLASH_SR, BSY, 0, SLOW_READS);
    FLASH_CR = FLASH_LOCK;
}

void kr_board_erase(uintptr_t page)
{
    const uint32_t sector = 4 + (page - 0x08000000u) / 0x20000u; /* True from sector 5 on. */
    unlock_flash(SER | sector << 3);
    FLASH_CR |= STRT;
    lock_flash();
}

void kr_board_program(uintptr_t address, uint32_t word)
{
    unlock_flash(PG);
    KR_REGISTER(address) = word;
    lock_flash();
}

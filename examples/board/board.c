/* The least that a board needs: a serial port. With no clock, the firmware only answers requests. */
#include "kr_board.h"

#define UART_DATA KR_REGISTER(0x40004000u)
#define UART_STATE KR_REGISTER(0x40004004u)
#define UART_CONTROL KR_REGISTER(0x40004008u)
#define UART_DIVIDER KR_REGISTER(0x40004010u)

enum { TX_FULL = 1, RX_FULL = 2 };

void kr_board_init(void)
{
    UART_DIVIDER = 25000000 / 115200;
    UART_CONTROL = 3; /* Send and receive. */
}

int kr_board_read(void)
{
    return UART_STATE & RX_FULL ? (uint8_t)UART_DATA : -1;
}

void kr_board_write(uint8_t byte)
{
    while (UART_STATE & TX_FULL)
        continue;
    UART_DATA = byte;
}

uint32_t kr_board_microseconds(void)
{
    return 0;
}

void kr_board_sleep(uint32_t microseconds)
{
    (void)microseconds;
}

bool kr_board_i2c(uint8_t address, const uint8_t *out, size_t out_count, uint8_t *in,
                  size_t in_count)
{
    (void)address, (void)out, (void)out_count, (void)in, (void)in_count;
    return false;
}

void kr_board_erase(uintptr_t page)
{
    (void)page;
}

void kr_board_program(uintptr_t address, uint32_t word)
{
    (void)address, (void)word;
}

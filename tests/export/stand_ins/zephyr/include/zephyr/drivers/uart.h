#pragma once
#include <zephyr/device.h>

#define uart_poll_out(device, byte) putchar(byte)

static inline int uart_poll_in(const struct device *device, unsigned char *byte)
{
    (void)device;
    fflush(stdout);
    if (fread(byte, 1, 1, stdin) != 1)
        exit(0);
    return 0;
}

#pragma once
#include <zephyr/kernel.h>

#define uart_poll_out(device, byte) putchar(byte)
#define uart_irq_callback_set(device, callback) (on_uart_poll = (callback))
#define uart_irq_rx_enable(device) ((void)(device))
#define uart_irq_update(device) ((void)(device))
#define uart_irq_rx_ready(device) 1
#define uart_fifo_read(device, bytes, size) world_read(0, bytes, size)

static inline int uart_poll_in(const struct device *device, unsigned char *byte)
{
    (void)device;
    fflush(stdout);
    if (fread(byte, 1, 1, stdin) != 1)
        exit(0);
    return 0;
}

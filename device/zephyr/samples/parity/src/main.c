/* Lets the host check that this board computes exactly what it does:
 *   kinerep parity MODEL RECORDING --port PORT
 */
#include <zephyr/device.h>
#include <zephyr/drivers/uart.h>

#include "{{ name }}.h"
#include "kr_responder.h"

static const struct device *const uart = DEVICE_DT_GET(DT_CHOSEN(zephyr_console));
static {{ name }}_tracker tracker;
static kr_responder responder;

static int read_byte(void *context)
{
    unsigned char byte;
    (void)context;
    return uart_poll_in(uart, &byte) == 0 ? byte : -1;
}

static void write_byte(void *context, uint8_t byte)
{
    (void)context;
    uart_poll_out(uart, byte);
}

int main(void)
{
    kr_responder_init(&responder, read_byte, write_byte);
    responder.name = "zephyr";
    kr_responder_use(&responder, &{{ name }}_model, &tracker.core, tracker.memory,
                     {{ name | upper }}_MEMORY_WORDS);
    /* A polled UART may hold only one byte, so this never sleeps. */
    while (device_is_ready(uart))
        kr_responder_poll(&responder);
    return 0;
}

/* Lets the host check that this board computes exactly what it does:
 *   kinerep parity MODEL RECORDING --port PORT
 */
#include "driver/uart.h"
#include "freertos/FreeRTOS.h"

#include "{{ name }}.h"
#include "kr_responder.h"

static {{ name }}_tracker tracker;
static kr_responder responder;

/* Waiting for a tick lets the idle task feed the watchdog. */
static int read_byte(void *context)
{
    uint8_t byte;
    (void)context;
    return uart_read_bytes(UART_NUM_0, &byte, 1, 1) == 1 ? byte : -1;
}

static void write_byte(void *context, uint8_t byte)
{
    (void)context;
    uart_write_bytes(UART_NUM_0, &byte, 1);
}

void app_main(void)
{
    ESP_ERROR_CHECK(uart_driver_install(UART_NUM_0, 2048, 2048, 0, NULL, 0));
    ESP_ERROR_CHECK(uart_set_baudrate(UART_NUM_0, 115200));
    kr_responder_init(&responder, read_byte, write_byte);
    responder.name = "esp-idf";
    kr_responder_use(&responder, &{{ name }}_model, &tracker.core, tracker.memory,
                     {{ name | upper }}_MEMORY_WORDS);
    for (;;)
        kr_responder_poll(&responder);
}

/* Adds `kinerep parity --port` to firmware of your own.
 *
 * Build this with the exported folder and its parity/kr_responder.c, call parity_port_init once,
 * and call parity_port_poll from the main loop.
 */
#include "exercises.h" /* From `kinerep export --name exercises`. */
#include "kr_responder.h"

/* Your firmware's serial port. The first returns -1 at once if no byte is waiting. */
int uart_read(void);
void uart_write(uint8_t byte);

static kr_responder responder;
static exercises_tracker tracker; /* Not the one that your sensor feeds. */

static int read_byte(void *context)
{
    (void)context;
    return uart_read();
}

static void write_byte(void *context, uint8_t byte)
{
    (void)context;
    uart_write(byte);
}

void parity_port_init(void)
{
    kr_responder_init(&responder, read_byte, write_byte);
    kr_responder_use(&responder, &exercises_model, &tracker.core, tracker.memory,
                     EXERCISES_MEMORY_WORDS);
    responder.name = "my product";
}

void parity_port_poll(void)
{
    kr_responder_poll(&responder);
}

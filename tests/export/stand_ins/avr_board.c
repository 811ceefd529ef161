/* An AVR at 16 MHz in simavr, whose first serial port is standard input and output:
 *
 *     avr_board CHIP FIRMWARE.elf
 */
#include <poll.h>
#include <unistd.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#define INSTRUCTIONS_A_BYTE 1500 /* So that bytes come no faster than at 115,200 baud. */

static void send(avr_irq_t *irq, uint32_t value, void *descriptor)
{
    const uint8_t byte = (uint8_t)value;
    (void)irq;
    if (write(*(int *)descriptor, &byte, 1) != 1)
        _exit(1);
}

int main(int count, char **arguments)
{
    static elf_firmware_t firmware;
    int output = dup(STDOUT_FILENO);
    uint32_t flags = 0;
    dup2(STDERR_FILENO, STDOUT_FILENO); /* simavr prints as it loads. */
    avr_t *avr = count == 3 ? avr_make_mcu_by_name(arguments[1]) : NULL;
    if (!avr || elf_read_firmware(arguments[2], &firmware))
        return 2;
    firmware.frequency = 16000000;
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags); /* No echo, and no sleeping. */
    avr_irq_t *port = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
    avr_irq_register_notify(port + UART_IRQ_OUTPUT, send, &output);
    for (uint8_t byte;;) {
        for (int left = INSTRUCTIONS_A_BYTE; left; left--) {
            const int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed)
                return 3;
        }
        struct pollfd input = {STDIN_FILENO, POLLIN, 0};
        if (poll(&input, 1, 0) > 0 && read(STDIN_FILENO, &byte, 1) == 1)
            avr_raise_irq(port + UART_IRQ_INPUT, byte);
    }
}

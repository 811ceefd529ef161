#define uart_driver_install(port, in, out, events, queue, flags) ESP_OK
#define uart_set_baudrate(port, baud) ESP_OK
#define uart_read_bytes(port, bytes, count, ticks) world_read(0, bytes, count)
#define uart_write_bytes(port, bytes, count) fwrite(bytes, 1, count, stdout)

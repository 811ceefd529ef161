/* A bus with an ADXL345 that always has a sample ready. */
#include "../freertos/FreeRTOS.h"

typedef int gpio_num_t, i2c_master_bus_handle_t;
typedef const void *i2c_master_dev_handle_t;
enum { I2C_CLK_SRC_DEFAULT, I2C_ADDR_BIT_LEN_7 };

typedef struct {
    int i2c_port, sda_io_num, scl_io_num, clk_source, glitch_ignore_cnt;
    struct {
        int enable_internal_pullup;
    } flags;
} i2c_master_bus_config_t;

typedef struct {
    int dev_addr_length, device_address, scl_speed_hz;
} i2c_device_config_t;

#define i2c_new_master_bus(settings, bus) (*(bus) = (settings)->sda_io_num == (settings)->scl_io_num)
#define i2c_master_probe(bus, address, timeout) ((address) != 0x53)
#define i2c_master_bus_add_device(bus, settings, chip) (*(chip) = "", (settings)->device_address != 0x53)
#define i2c_master_bus_rm_device(chip) ESP_OK
#define i2c_master_transmit(chip, out, outs, timeout) ((outs) != 2)
#define i2c_master_transmit_receive(chip, out, outs, in, ins, timeout) read_adxl345(*(out), in, ins)

/* The samples are taken to be in its own digits, of which 1 g is 256. */
static int read_adxl345(uint8_t location, uint8_t *in, size_t count)
{
    int16_t digits[3] = {location == 0x00 ? 0xE5 : 0x80};
    if (location == 0x32)
        world_sample(digits);
    memcpy(in, digits, count);
    return ESP_OK;
}

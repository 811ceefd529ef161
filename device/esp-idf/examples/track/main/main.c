/* Prints sets and repetitions from any accelerometer that kinerep has a driver for. */
#include <stdio.h>

#include "driver/i2c_master.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

#include "{{ name }}.h"
#include "kr_accelerometer.h"

enum { SDA_PIN = 4, SCL_PIN = 5 }; /* Change these to suit your board. */
enum { TIMEOUT_MS = 50 };

static i2c_master_bus_handle_t bus;
static kr_accelerometer sensor;
static {{ name }}_tracker tracker;

static bool transfer(uint8_t address, const uint8_t *out, size_t outs, uint8_t *in, size_t ins)
{
    static i2c_master_dev_handle_t chip;
    static uint8_t chip_address;
    if (chip && address != chip_address) {
        ESP_ERROR_CHECK(i2c_master_bus_rm_device(chip));
        chip = NULL;
    }
    if (!chip) {
        const i2c_device_config_t settings = {
            .dev_addr_length = I2C_ADDR_BIT_LEN_7, .device_address = address, .scl_speed_hz = 100000};
        /* The driver logs an error for each transfer to an empty address, but not for a probe. */
        if (i2c_master_probe(bus, address, TIMEOUT_MS) != ESP_OK)
            return false;
        ESP_ERROR_CHECK(i2c_master_bus_add_device(bus, &settings, &chip));
        chip_address = address;
    }
    return (ins ? i2c_master_transmit_receive(chip, out, outs, in, ins, TIMEOUT_MS)
                : i2c_master_transmit(chip, out, outs, TIMEOUT_MS)) == ESP_OK;
}

static bool start(void)
{
    if (kr_accelerometer_probe(&sensor, transfer) &&
        kr_accelerometer_start(&sensor, {{ name }}_model.peak_mg, {{ rate_millihertz }}))
        return {{ name }}_init_at(&tracker, sensor.rate_millihertz) == KR_OK;
    if (sensor.stranger_address)
        printf("The chip at 0x%02x has the unknown ID 0x%02x.\n", sensor.stranger_address,
               sensor.stranger_id);
    else
        printf("No accelerometer answers with SDA on pin %d and SCL on pin %d.\n", SDA_PIN, SCL_PIN);
    return false;
}

static void report(void)
{
    for (kr_event event; {{ name }}_next(&tracker, &event);) {
        const char *label = kr_name(&{{ name }}_model, KR_NAME_LABEL, event.label);
        if (event.type == KR_EVENT_REPETITION || event.type == KR_EVENT_SET_END)
            printf("%s %s%d\n", label, event.type == KR_EVENT_SET_END ? "set of " : "", event.count);
        else if (event.type == KR_EVENT_SET_START || !{{ name }}_model.counter)
            printf("%s\n", label);
    }
}

static void track_until_a_fault(void)
{
    int16_t sample_mg[3];
    for (kr_reading reading; (reading = kr_accelerometer_read(&sensor, sample_mg)) != KR_READING_FAULT;) {
        if (reading != KR_READING_NONE)
            {{ name }}_push(&tracker, sample_mg);
        report();
        vTaskDelay(1);
    }
    {{ name }}_finish(&tracker);
    report();
}

void app_main(void)
{
    const i2c_master_bus_config_t settings = {.i2c_port = -1,
                                              .sda_io_num = (gpio_num_t)SDA_PIN,
                                              .scl_io_num = (gpio_num_t)SCL_PIN,
                                              .clk_source = I2C_CLK_SRC_DEFAULT,
                                              .glitch_ignore_cnt = 7,
                                              .flags.enable_internal_pullup = true};
    ESP_ERROR_CHECK(i2c_new_master_bus(&settings, &bus));
    for (;;) {
        vTaskDelay(pdMS_TO_TICKS(1000));
        if (start())
            track_until_a_fault();
    }
}

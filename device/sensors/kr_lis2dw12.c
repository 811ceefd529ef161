/* ST's LIS2DW12. */
#include "kr_chip.h"

enum {
    WHO_AM_I = 0x0F,
    CTRL1 = 0x20,
    CTRL2 = 0x21,
    CTRL3 = 0x22,
    CTRL6 = 0x25,
    STATUS = 0x27,
    OUT_X_L = 0x28,
    FIFO_CTRL = 0x2E,
    FIFO_SAMPLES = 0x2F,
    WAKE_UP_THS = 0x34,
    CTRL7 = 0x3F,

    HIGH_PERFORMANCE = 0x04, /* The low-power modes do not filter at half the rate. */
    BLOCK_UPDATE = 0x08,
    AUTO_INCREMENT = 0x04,
    CONTINUOUS = 0xC0
};

static const kr_range ranges[] = {
    {2000, 2000, 0x00, 0}, {4000, 4000, 0x10, 0}, {8000, 8000, 0x20, 0}, {16000, 16000, 0x30, 0}};
static const kr_rate rates[] = {{125, 0x20}, {250, 0x30}, {500, 0x40}, {1000, 0x50}, {2000, 0x60}};

static const char *identify(const kr_accelerometer *sensor, uint8_t id)
{
    (void)sensor;
    return id == 0x44 ? "LIS2DW12" : NULL;
}

static bool configure(const kr_accelerometer *sensor, uint8_t range_bits, uint8_t rate_bits)
{
    /* No self-test, FIFO, drop to 12.5 Hz when still, or offsets. */
    static const uint8_t plain_output[] = {
        CTRL2, BLOCK_UPDATE | AUTO_INCREMENT, CTRL3, 0, FIFO_CTRL, 0, WAKE_UP_THS, 0, CTRL7, 0};
    return kr_chip_set(sensor, plain_output, sizeof plain_output) &&
           kr_chip_set_one(sensor, CTRL6, range_bits) &&
           kr_chip_set_one(sensor, CTRL1, rate_bits | HIGH_PERFORMANCE);
}

static bool restart_fifo(const kr_accelerometer *sensor)
{
    return kr_chip_set_one(sensor, FIFO_CTRL, 0) && kr_chip_set_one(sensor, FIFO_CTRL, CONTINUOUS);
}

static const kr_fifo fifo = {.restart = restart_fifo,
                             .level_register = FIFO_SAMPLES,
                             .level_mask = 0x7F,
                             .level_of_sample = 1,
                             .most_samples = 31,
                             .output_register = OUT_X_L};

const kr_chip kr_lis2dw12 = {
    .identify = identify,
    .configure = configure,
    .addresses = {0x19, 0x18},
    .ranges = ranges,
    .range_count = KR_COUNT(ranges),
    .rates = rates,
    .rate_count = KR_COUNT(rates),
    .fifo = &fifo,
    .id_register = WHO_AM_I,
    .status_register = STATUS,
    .ready_mask = 0x01,
    .output_register = OUT_X_L,
    .settling_samples = 2,
};

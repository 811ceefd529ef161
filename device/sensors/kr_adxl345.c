/* Analog Devices' ADXL345, and the ADXL343, which cannot be told from it. */
#include "kr_chip.h"

enum {
    DEVID = 0x00,
    OFSX = 0x1E,
    OFSY = 0x1F,
    OFSZ = 0x20,
    BW_RATE = 0x2C,
    POWER_CTL = 0x2D,
    INT_SOURCE = 0x30,
    DATA_FORMAT = 0x31,
    DATAX0 = 0x32,
    FIFO_CTL = 0x38,
    FIFO_STATUS = 0x39,

    MEASURE = 0x08,
    FULL_RESOLUTION = 0x08,
    STREAM = 0x80
};

/* At full resolution, 1 g is 256 digits in every range. */
static const kr_range ranges[] = {
    {2000, 2000, 0, 6}, {4000, 4000, 1, 5}, {8000, 8000, 2, 4}, {16000, 16000, 3, 3}};
static const kr_rate rates[] = {{125, 0x07}, {250, 0x08}, {500, 0x09}, {1000, 0x0A}, {2000, 0x0B}};

static const char *identify(const kr_accelerometer *sensor, uint8_t id)
{
    (void)sensor;
    return id == 0xE5 ? "ADXL345" : NULL;
}

static bool configure(const kr_accelerometer *sensor, uint8_t range_bits, uint8_t rate_bits)
{
    static const uint8_t standby[] = {POWER_CTL, 0, OFSX, 0, OFSY, 0, OFSZ, 0, FIFO_CTL, 0};
    return kr_chip_set(sensor, standby, sizeof standby) &&
           kr_chip_set_one(sensor, DATA_FORMAT, FULL_RESOLUTION | range_bits) &&
           kr_chip_set_one(sensor, BW_RATE, rate_bits) && kr_chip_set_one(sensor, POWER_CTL, MEASURE);
}

static bool restart_fifo(const kr_accelerometer *sensor)
{
    return kr_chip_set_one(sensor, FIFO_CTL, 0) && kr_chip_set_one(sensor, FIFO_CTL, STREAM);
}

static const kr_fifo fifo = {.restart = restart_fifo,
                             .level_register = FIFO_STATUS,
                             .level_mask = 0x3F,
                             .level_of_sample = 1,
                             .most_samples = 31,
                             .output_register = DATAX0};

const kr_chip kr_adxl345 = {
    .identify = identify,
    .configure = configure,
    .addresses = {0x53, 0x1D},
    .ranges = ranges,
    .range_count = KR_COUNT(ranges),
    .rates = rates,
    .rate_count = KR_COUNT(rates),
    .fifo = &fifo,
    .id_register = DEVID,
    .status_register = INT_SOURCE,
    .ready_mask = 0x80,
    .overrun_mask = 0x01,
    .output_register = DATAX0,
    .settling_samples = 1,
};

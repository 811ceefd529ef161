/* ST's LSM6DS3 and LSM6DS3TR-C, with the gyroscope off. */
#include "kr_chip.h"

enum {
    WHO_AM_I = 0x0F,
    CTRL1_XL = 0x10,
    CTRL3_C = 0x12,
    STATUS_REG = 0x1E,
    OUTX_L_XL = 0x28,

    BLOCK_UPDATE = 0x40,
    AUTO_INCREMENT = 0x04,
    RESET = 0x01,

    RESET_POLLS = 16 /* Each takes 90 us at 400 kHz. */
};

/* The codes do not ascend with the range: 16 g comes second. */
static const kr_range ranges[] = {
    {2000, 2000, 0x00}, {4000, 4000, 0x08}, {8000, 8000, 0x0C}, {16000, 16000, 0x04}};
static const kr_rate rates[] = {{125, 0x10}, {260, 0x20}, {520, 0x30}, {1040, 0x40}, {2080, 0x50}};

static bool identify(kr_accelerometer *sensor)
{
    int identity = kr_chip_get(sensor, sensor->address, WHO_AM_I);
    if (identity != 0x69 && identity != 0x6A)
        return false;
    sensor->name = "LSM6DS3";
    return true;
}

/* The two chips keep their axis switches, offsets and slow-when-still modes in different bits. */
static bool reset(const kr_accelerometer *sensor)
{
    if (!kr_chip_set_one(sensor, CTRL3_C, RESET))
        return false;
    for (int poll = 0; poll < RESET_POLLS; poll++) {
        int control = kr_chip_get(sensor, sensor->address, CTRL3_C);
        if (control >= 0 && !(control & RESET))
            return true;
    }
    return false;
}

static bool configure(const kr_accelerometer *sensor, uint8_t range_bits, uint8_t rate_bits)
{
    return reset(sensor) && kr_chip_set_one(sensor, CTRL3_C, BLOCK_UPDATE | AUTO_INCREMENT) &&
           kr_chip_set_one(sensor, CTRL1_XL, rate_bits | range_bits);
}

const kr_chip kr_lsm6ds3 = {
    .identify = identify,
    .configure = configure,
    .addresses = {0x6A, 0x6B},
    .ranges = ranges,
    .range_count = KR_COUNT(ranges),
    .rates = rates,
    .rate_count = KR_COUNT(rates),
    .status_register = STATUS_REG,
    .ready_mask = 0x01,
    .output_register = OUTX_L_XL,
    .settling_samples = 4,
};

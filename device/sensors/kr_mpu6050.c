/* InvenSense's MPU-6050, with its gyroscope and thermometer off. */
#include "kr_chip.h"

enum {
    SMPLRT_DIV = 0x19,
    CONFIG = 0x1A,
    ACCEL_CONFIG = 0x1C,
    INT_ENABLE = 0x38,
    INT_STATUS = 0x3A,
    ACCEL_XOUT_H = 0x3B,
    USER_CTRL = 0x6A,
    PWR_MGMT_1 = 0x6B,
    PWR_MGMT_2 = 0x6C,
    WHO_AM_I = 0x75,

    DATA_READY = 0x01,
    TEMP_DISABLE = 0x08,
    GYROSCOPE_STANDBY = 0x07
};

static const kr_range ranges[] = {
    {2000, 2000, 0x00}, {4000, 4000, 0x08}, {8000, 8000, 0x10}, {16000, 16000, 0x18}};

/* The bits choose the low-pass filter just under half the rate: 10, 21, 44 or 94 Hz. */
static const kr_rate rates[] = {{250, 5}, {500, 4}, {1000, 3}, {2000, 2}};

static bool identify(kr_accelerometer *sensor)
{
    if (kr_chip_get(sensor, sensor->address, WHO_AM_I) != 0x68)
        return false;
    sensor->name = "MPU-6050";
    return true;
}

static bool configure(const kr_accelerometer *sensor, uint8_t range_bits, uint8_t filter)
{
    static const uint8_t wake[] = {PWR_MGMT_1, TEMP_DISABLE, PWR_MGMT_2, GYROSCOPE_STANDBY,
                                   USER_CTRL,  0,            INT_ENABLE, DATA_READY};
    uint8_t period_ms = (uint8_t)(5 << (filter - 2));
    return kr_chip_set(sensor, wake, sizeof wake) && kr_chip_set_one(sensor, CONFIG, filter) &&
           kr_chip_set_one(sensor, SMPLRT_DIV, period_ms - 1) &&
           kr_chip_set_one(sensor, ACCEL_CONFIG, range_bits);
}

const kr_chip kr_mpu6050 = {
    .identify = identify,
    .configure = configure,
    .addresses = {0x68, 0x69},
    .ranges = ranges,
    .range_count = KR_COUNT(ranges),
    .rates = rates,
    .rate_count = KR_COUNT(rates),
    .status_register = INT_STATUS,
    .ready_mask = DATA_READY,
    .output_register = ACCEL_XOUT_H,
    .big_endian = true,
    .settling_samples = 4,
};

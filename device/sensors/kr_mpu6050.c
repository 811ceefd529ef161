/* InvenSense's MPU-6050, MPU-6500 and MPU-9250, and their clones, with gyroscope and thermometer off. */
#include "kr_chip.h"

enum {
    SMPLRT_DIV = 0x19,
    CONFIG = 0x1A,
    GYRO_CONFIG = 0x1B,
    ACCEL_CONFIG = 0x1C,
    ACCEL_CONFIG_2 = 0x1D,
    FIFO_EN = 0x23,
    INT_ENABLE = 0x38,
    INT_STATUS = 0x3A,
    ACCEL_XOUT_H = 0x3B,
    USER_CTRL = 0x6A,
    PWR_MGMT_1 = 0x6B,
    PWR_MGMT_2 = 0x6C,
    FIFO_COUNT_H = 0x72,
    FIFO_R_W = 0x74,
    WHO_AM_I = 0x75,

    DATA_READY = 0x01,
    TEMP_DISABLE = 0x08,
    ACCELEROMETER_ONLY = 0x08,
    FIFO_RESET = 0x04,
    FIFO_ENABLE = 0x40,
    GYROSCOPE_STANDBY = 0x07,

    WAKING_READS = 64 /* Each takes 90 us at 400 kHz. */
};

static const kr_range ranges[] = {
    {2000, 2000, 0x00, 0}, {4000, 4000, 0x08, 0}, {8000, 8000, 0x10, 0}, {16000, 16000, 0x18, 0}};

/* The bits choose the low-pass filter just under half the rate: 10, 21, 44 or 94 Hz. */
static const kr_rate rates[] = {{250, 5}, {500, 4}, {1000, 3}, {2000, 2}};

static const char *identify(const kr_accelerometer *sensor, uint8_t id)
{
    (void)sensor;
    return id == 0x68 ? "MPU-6050" : id == 0x70 ? "MPU-6500" : id == 0x71 || id == 0x73 ? "MPU-9250" : NULL;
}

/* Modules sold as the MPU-6050 often give these. No document describes their FIFOs. */
static const char *identify_clone(const kr_accelerometer *sensor, uint8_t id)
{
    (void)sensor;
    return id == 0x72 || id == 0x98 ? "MPU-6050 clone" : NULL;
}

/* The registers are ready 5 ms after waking. The bus is the only clock that a driver has. */
static bool wake(const kr_accelerometer *sensor)
{
    bool good = kr_chip_set_one(sensor, PWR_MGMT_1, TEMP_DISABLE);
    for (int reads = 0; good && reads < WAKING_READS; reads++)
        good = kr_chip_get(sensor, sensor->address, WHO_AM_I) >= 0;
    return good;
}

/* From the MPU-6500 on, the accelerometer has a filter of its own, and GYRO_CONFIG can bypass the
 * divider. On an MPU-6050, ACCEL_CONFIG_2 is the threshold of an interrupt that is off. */
static bool configure(const kr_accelerometer *sensor, uint8_t range_bits, uint8_t filter)
{
    static const uint8_t plain_output[] = {
        PWR_MGMT_2, GYROSCOPE_STANDBY, USER_CTRL, 0, GYRO_CONFIG, 0, INT_ENABLE, DATA_READY};
    uint8_t period_ms = (uint8_t)(5 << (filter - 2));
    return wake(sensor) && kr_chip_set(sensor, plain_output, sizeof plain_output) &&
           kr_chip_set_one(sensor, CONFIG, filter) && kr_chip_set_one(sensor, ACCEL_CONFIG_2, filter) &&
           kr_chip_set_one(sensor, SMPLRT_DIV, period_ms - 1) &&
           kr_chip_set_one(sensor, ACCEL_CONFIG, range_bits);
}

static bool restart_fifo(const kr_accelerometer *sensor)
{
    static const uint8_t restart[] = {USER_CTRL, 0,           USER_CTRL, FIFO_RESET,
                                      USER_CTRL, FIFO_ENABLE, FIFO_EN,   ACCELEROMETER_ONLY};
    return kr_chip_set(sensor, restart, sizeof restart);
}

/* The smallest, the MPU-6500's, has 512 bytes. */
static const kr_fifo fifo = {.restart = restart_fifo,
                             .level_register = FIFO_COUNT_H,
                             .level_mask = 0x1FFF,
                             .level_of_sample = 6,
                             .most_samples = 80,
                             .output_register = FIFO_R_W};

#define FAMILY                                                                                     \
    .configure = configure, .addresses = {0x68, 0x69}, .ranges = ranges,                           \
    .range_count = KR_COUNT(ranges), .rates = rates, .rate_count = KR_COUNT(rates),                \
    .id_register = WHO_AM_I, .status_register = INT_STATUS, .ready_mask = DATA_READY,              \
    .output_register = ACCEL_XOUT_H, .big_endian = true, .settling_samples = 4

const kr_chip kr_mpu6050 = {FAMILY, .identify = identify, .fifo = &fifo};
const kr_chip kr_mpu6050_clone = {FAMILY, .identify = identify_clone};

/* NXP's MMA8653, on micro:bits before revision 1.5. Ten bits, and no range above 8 g. */
#include "kr_chip.h"

enum {
    STATUS = 0x00,
    OUT_X_MSB = 0x01,
    WHO_AM_I = 0x0D,
    XYZ_DATA_CFG = 0x0E,
    CTRL_REG1 = 0x2A,
    CTRL_REG2 = 0x2B,
    OFF_X = 0x2F,
    OFF_Y = 0x30,
    OFF_Z = 0x31,

    ACTIVE = 0x01,
    MOST_OVERSAMPLING = 0x02
};

static const kr_range ranges[] = {{2000, 2000, 0, 0}, {4000, 4000, 1, 0}, {8000, 8000, 2, 0}};
static const kr_rate rates[] = {{125, 0x28}, {500, 0x20}, {1000, 0x18}, {2000, 0x10}};

static const char *identify(const kr_accelerometer *sensor, uint8_t id)
{
    (void)sensor;
    return id == 0x5A ? "MMA8653" : NULL;
}

/* The chip takes settings only in standby. */
static bool configure(const kr_accelerometer *sensor, uint8_t range_bits, uint8_t rate_bits)
{
    static const uint8_t standby[] = {
        CTRL_REG1, 0, CTRL_REG2, MOST_OVERSAMPLING, OFF_X, 0, OFF_Y, 0, OFF_Z, 0};
    return kr_chip_set(sensor, standby, sizeof standby) &&
           kr_chip_set_one(sensor, XYZ_DATA_CFG, range_bits) &&
           kr_chip_set_one(sensor, CTRL_REG1, rate_bits | ACTIVE);
}

const kr_chip kr_mma8653 = {
    .identify = identify,
    .configure = configure,
    .addresses = {0x1D},
    .ranges = ranges,
    .range_count = KR_COUNT(ranges),
    .rates = rates,
    .rate_count = KR_COUNT(rates),
    .id_register = WHO_AM_I,
    .status_register = STATUS,
    .ready_mask = 0x08,
    .overrun_mask = 0x80,
    .output_register = OUT_X_MSB,
    .big_endian = true,
};

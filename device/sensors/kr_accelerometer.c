#include "kr_chip.h"

/* The LSM303AGR also passes for a LIS2DH12, so it is tried first. */
static const kr_chip *const chips[] = {&kr_lsm303agr, &kr_lis2dh12, &kr_mma8653, &kr_mpu6050,
                                       &kr_lsm6ds3};

int kr_chip_get(const kr_accelerometer *sensor, uint8_t address, uint8_t location)
{
    uint8_t value;
    return sensor->transfer(address, &location, 1, &value, 1) ? value : -1;
}

bool kr_chip_set(const kr_accelerometer *sensor, const uint8_t *pairs, size_t size)
{
    for (size_t at = 0; at < size; at += 2)
        if (!sensor->transfer(sensor->address, pairs + at, 2, NULL, 0))
            return false;
    return true;
}

bool kr_chip_set_one(const kr_accelerometer *sensor, uint8_t location, uint8_t value)
{
    const uint8_t pair[2] = {location, value};
    return kr_chip_set(sensor, pair, sizeof pair);
}

bool kr_accelerometer_probe(kr_accelerometer *sensor, kr_i2c_transfer transfer)
{
    return kr_accelerometer_probe_at(sensor, transfer, 0);
}

bool kr_accelerometer_probe_at(kr_accelerometer *sensor, kr_i2c_transfer transfer, uint8_t address)
{
    sensor->transfer = transfer;
    sensor->name = "";
    sensor->chip = NULL;
    sensor->rate_millihertz = 0;
    sensor->range_mg = 0;
    for (size_t index = 0; index < 2 * KR_COUNT(chips); index++) {
        const kr_chip *chip = chips[index / 2];
        sensor->address = chip->addresses[index % 2];
        if (sensor->address && (!address || sensor->address == address) && chip->identify(sensor)) {
            sensor->chip = chip;
            return true;
        }
    }
    return false;
}

bool kr_accelerometer_start(kr_accelerometer *sensor, uint32_t peak_mg, uint32_t rate_millihertz)
{
    const kr_chip *chip = sensor->chip;
    if (!chip)
        return false;

    const kr_range *range = chip->ranges;
    while (range->range_mg < peak_mg && range < chip->ranges + chip->range_count - 1)
        range++;
    const kr_rate *rate = chip->rates;
    while (rate->decihertz * UINT32_C(100) < rate_millihertz &&
           rate < chip->rates + chip->rate_count - 1)
        rate++;

    sensor->range_mg = range->range_mg;
    sensor->scale = range->scale;
    sensor->unsettled = chip->settling_samples + 1; /* One may be waiting, at the old scale. */
    sensor->withheld = false;
    bool started = chip->configure(sensor, range->bits, rate->bits);
    sensor->rate_millihertz = started ? rate->decihertz * UINT32_C(100) : 0;
    return started;
}

/* A chip that has lost power reads all zeros, and a bus that nobody drives reads all ones. Either
 * would pass for weightlessness. A real fall has noise, so it rarely loses a sample to this. */
static bool is_blank(const uint8_t bytes[6])
{
    for (int at = 1; at < 6; at++)
        if (bytes[at] != bytes[0])
            return false;
    return bytes[0] == 0x00 || bytes[0] == 0xFF;
}

kr_reading kr_accelerometer_read(kr_accelerometer *sensor, int16_t sample_mg[3])
{
    const kr_chip *chip = sensor->chip;
    if (!sensor->rate_millihertz)
        return KR_READING_FAULT;
    int status = kr_chip_get(sensor, sensor->address, chip->status_register);
    if (status < 0)
        return KR_READING_FAULT;
    if (!(status & chip->ready_mask))
        return KR_READING_NONE;

    uint8_t bytes[6];
    if (!sensor->transfer(sensor->address, &chip->output_register, 1, bytes, sizeof bytes))
        return KR_READING_FAULT;
    if (sensor->unsettled) {
        sensor->unsettled--;
        return KR_READING_NONE;
    }
    const bool lost = sensor->withheld || (status & chip->overrun_mask);
    sensor->withheld = is_blank(bytes);
    if (sensor->withheld)
        return KR_READING_NONE;
    for (int axis = 0; axis < 3; axis++) {
        uint32_t high = bytes[2 * axis + !chip->big_endian];
        uint32_t low = bytes[2 * axis + chip->big_endian];
        /* Offset binary keeps the shift unsigned. It is below 2^16 and the scale below 2^15. */
        uint32_t offset = (high << 8 | low) ^ 0x8000u;
        int32_t scaled = (int32_t)((offset * sensor->scale + 0x4000u) >> 15);
        sample_mg[axis] = (int16_t)(scaled - sensor->scale);
    }
    return lost ? KR_READING_OVERRUN : KR_READING_SAMPLE;
}

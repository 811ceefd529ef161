/* Several accelerometers on one I2C bus, read as one: at their different addresses, or behind a
 * TCA9548A multiplexer. */
#ifndef KR_ARRAY_H
#define KR_ARRAY_H

#include "kr_accelerometer.h"

#ifdef __cplusplus
extern "C" {
#endif

#define KR_ARRAY_SENSORS 10
#define KR_MULTIPLEXER 0x70 /* Its address. */
#define KR_DIRECT 255       /* In place of a channel: not behind the multiplexer. */

typedef struct {
    const char *name; /* As a model has it, such as "thigh". */
    uint8_t address;  /* 0 for whichever chip is found first. */
    uint8_t channel;  /* From 0 to 7, or KR_DIRECT. */
} kr_place;

typedef struct {
    kr_accelerometer sensors[KR_ARRAY_SENSORS]; /* The first sets the pace. */
    int16_t sample_mg[3 * KR_ARRAY_SENSORS];    /* After a reading: x, y, z of each. */
    uint16_t range_mg;                          /* The narrowest of their ranges. */
    uint8_t count;

    /* The rest is private. */
    bool multiplexed;
    uint8_t channels[KR_ARRAY_SENSORS];
    uint8_t stale[KR_ARRAY_SENSORS]; /* Readings since each last had a sample. */
} kr_array;

/* The place with this name, whatever the case of its ASCII letters, or NULL. */
const kr_place *kr_place_named(const kr_place *places, size_t count, const char *name);

/* As kr_accelerometer_probe and kr_accelerometer_start, for 1 to KR_ARRAY_SENSORS places. On
 * failure, the first sensor tells of any stranger that stood in the way. */
bool kr_array_start(kr_array *array, kr_i2c_transfer transfer, const kr_place *const *places,
                    uint8_t count, uint32_t peak_mg, uint32_t rate_millihertz);

/* As kr_accelerometer_read. Each chip has its own oscillator, so when the first has a sample, the
 * others give their newest, which is up to one period older. One that falls silent is a fault. */
kr_reading kr_array_read(kr_array *array);

#ifdef __cplusplus
}
#endif

#endif

/* Finds whichever supported accelerometer is on an I2C bus, and reads it in milli-g. */
#ifndef KR_ACCELEROMETER_H
#define KR_ACCELEROMETER_H

#include "kr_i2c.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    KR_READING_NONE = 0,    /* No new sample yet. */
    KR_READING_SAMPLE = 1,  /* The next sample. */
    KR_READING_OVERRUN = 2, /* A sample, after some were lost. MPU-6050 and LSM6DS3 cannot tell. */
    KR_READING_FAULT = 3    /* The chip did not answer. Probe and start it again. */
} kr_reading;

typedef struct kr_chip kr_chip;

typedef struct {
    const char *name;         /* Of the chip, after kr_accelerometer_probe. */
    uint32_t rate_millihertz; /* The chip's nominal rate, after kr_accelerometer_start. */
    uint16_t range_mg;        /* Its range, likewise: it clips beyond plus or minus this. */

    /* The rest is private. */
    uint16_t scale;
    uint8_t address;
    uint8_t unsettled;
    bool withheld;
    kr_i2c_transfer transfer;
    const kr_chip *chip;
} kr_accelerometer;

/* Returns false if no supported chip answers. Chips need up to 100 ms after power comes on, so
 * call it again for that long before giving up. It writes to no register. */
bool kr_accelerometer_probe(kr_accelerometer *sensor, kr_i2c_transfer transfer);

/* The same, at one 7-bit address only, or at any if that is 0. */
bool kr_accelerometer_probe_at(kr_accelerometer *sensor, kr_i2c_transfer transfer, uint8_t address);

/* Starts sampling, or changes the settings: the narrowest range that holds `peak_mg`, and the
 * lowest rate of at least `rate_millihertz`, or else the chip's widest or highest. Compare range_mg
 * with `peak_mg` afterwards to learn whether the chip will clip. Returns false on a bus fault. */
bool kr_accelerometer_start(kr_accelerometer *sensor, uint32_t peak_mg, uint32_t rate_millihertz);

/* Never waits. The chip holds one sample, so call this at least twice in each sample period. The
 * first few samples after a start are withheld while the chip's filter settles. So is a read of
 * all zeros or all ones, and the sample after it counts as an overrun. */
kr_reading kr_accelerometer_read(kr_accelerometer *sensor, int16_t sample_mg[3]);

#ifdef __cplusplus
}
#endif

#endif

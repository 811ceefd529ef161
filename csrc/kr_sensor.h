/* What is kept of one sensor's ticks: running sums, and a coarse outline of the window. Internal.
 *
 * Each tick is touched once, and no window of ticks is stored. The sums run for ever and wrap; a
 * copy is kept at the end of each hop, and a window's sums are the present ones less the oldest
 * copy. The outline has a "point" for every five ticks: their sum, quartered.
 *
 * A "level" is an acceleration in units of 4 mg, saturated at 8.2 g, so it has 12 bits. The fourth
 * channel is the squared magnitude in units of 1/122 g^2, saturated at (4.1 g)^2.
 */
#ifndef KR_SENSOR_H
#define KR_SENSOR_H

#include "kr_math.h"

#ifdef __cplusplus
extern "C" {
#endif

#define KR_POINT_TICKS 5
#define KR_MIN_WINDOW_TICKS 10
#define KR_MAX_WINDOW_TICKS 200

typedef struct {
    uint32_t travel[4]; /* Of the absolute steps from level to level. */
    uint32_t sweep[3];  /* Twice the area swept in the planes xy, yz and zx. */
    uint32_t sum[4];
    int16_t level[4]; /* The latest. */
} kr_sums;

/* In memory it is followed by a kr_sums for each hop of a window, then the points, each with
 * all its channels. Both are rings. */
typedef struct kr_sensor {
    uint8_t oldest; /* Hop in the rings. */
    uint8_t quiet;  /* Hops in a row without movement, up to a window's worth. */
    int32_t point[4]; /* The levels of the current point, summed. */
    kr_sums now;
} kr_sensor;

KR_INLINE kr_sums *kr_sensor_hops(kr_sensor *sensor)
{
    return (kr_sums *)(void *)(sensor + 1);
}

KR_INLINE int16_t *kr_sensor_points(kr_sensor *sensor, const kr_model *model)
{
    return (int16_t *)(void *)(kr_sensor_hops(sensor) + model->hops);
}

KR_INLINE const kr_sums *kr_sensor_newest(kr_sensor *sensor, const kr_model *model)
{
    return kr_sensor_hops(sensor) + (sensor->oldest ? sensor->oldest : model->hops) - 1;
}

/* Divides by five, exactly up to 255. */
KR_INLINE int kr_hop_points(const kr_model *model)
{
    return (model->hop_ticks * 205) >> 10;
}

KR_INLINE void kr_sensor_step(kr_sensor *sensor, int channel, int32_t level)
{
    sensor->now.travel[channel] += (uint32_t)kr_abs(level - sensor->now.level[channel]);
    sensor->now.level[channel] = (int16_t)level;
    sensor->point[channel] += level;
}

/* Takes one tick. The flags are constants, so that a model pays only for the sums that it reads. */
KR_INLINE void kr_sensor_take(kr_sensor *sensor, const int16_t *sample_mg, bool sweep,
                              bool magnitude)
{
    int32_t x = kr_limit(sample_mg[0] >> 2, 11);
    int32_t y = kr_limit(sample_mg[1] >> 2, 11);
    int32_t z = kr_limit(sample_mg[2] >> 2, 11);
    if (sweep) {
        const int16_t *last = sensor->now.level;
        sensor->now.sweep[0] += (uint32_t)(last[0] * y - last[1] * x);
        sensor->now.sweep[1] += (uint32_t)(last[1] * z - last[2] * y);
        sensor->now.sweep[2] += (uint32_t)(last[2] * x - last[0] * z);
    }
    kr_sensor_step(sensor, 0, x);
    kr_sensor_step(sensor, 1, y);
    kr_sensor_step(sensor, 2, z);
    if (magnitude) {
        int32_t square = (x * x + y * y + z * z) >> 9;
        kr_sensor_step(sensor, 3, square >> 11 ? 2047 : square);
    }
}

/* Makes the stream's first tick the sensor's past, so that no step leads into it. */
void kr_sensor_start(kr_sensor *sensor, const kr_model *model, const int16_t *sample_mg);

/* Stores the point that has just ended, the `index`th of its hop. */
void kr_sensor_end_point(kr_sensor *sensor, const kr_model *model, int index);

/* At the end of a hop: true if the sensor has been still for longer than a window. The hop is then
 * forgotten, and the sensor's features stand as they are. */
bool kr_sensor_skip_hop(kr_sensor *sensor, const kr_model *model);

/* Otherwise, after any features are computed, the hop replaces the oldest. */
void kr_sensor_keep_hop(kr_sensor *sensor, const kr_model *model);

#ifdef __cplusplus
}
#endif

#endif

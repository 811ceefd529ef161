/* What several features of one sensor's window have in common. Internal.
 *
 * A window has at most 40 points, each within 2560 of zero, so the sum of their squares about
 * their mean is below 2^28 for one channel and 2^30 for three. By Cauchy and Schwarz, so is every
 * sum of products of them.
 */
#ifndef KR_WINDOW_H
#define KR_WINDOW_H

#include "kr_sensor.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct kr_window {
    const kr_model *model;
    kr_sensor *sensor;
    const kr_sums *then; /* The sums as the window began. */
    int16_t *series;     /* Each channel's points in order, less their mean. */
    int points;
    int32_t log_points;
    int32_t log_total;    /* Of the three axes' energies together. */
    int32_t mean[4];      /* In levels. */
    int32_t energy[4];    /* The sum of a series' squares, plus a floor for sensor noise. */
    int32_t log_energy[4];
    int32_t product[3];   /* The sums of xy, yz and zx; after kr_window_products. */
    int32_t orbit[3];     /* Twice the areas that the points sweep; after kr_window_orbits. */
    int32_t gravity[3];   /* The direction of the mean, in 256ths; after kr_window_gravity. */
} kr_window;

/* The axis that follows `axis` in the pairs xy, yz and zx. */
KR_INLINE int kr_partner(int axis)
{
    return axis == 2 ? 0 : axis + 1;
}

KR_INLINE const int16_t *kr_series(const kr_window *window, int channel)
{
    return window->series + channel * window->points;
}

/* Opens the window that the sensor's current hop ends. `series` is room for its points. */
void kr_window_open(kr_window *window, const kr_tracker *tracker, kr_sensor *sensor,
                    int16_t *series);

void kr_window_products(kr_window *window);
void kr_window_orbits(kr_window *window);
void kr_window_gravity(kr_window *window);

#ifdef __cplusplus
}
#endif

#endif

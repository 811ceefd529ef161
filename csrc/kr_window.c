#include "kr_window.h"

/* (8 mg)^2 for each point, so that the shape of mere noise counts for little. */
#define NOISE_FLOOR 6

static KR_NOINLINE void centre(int16_t *to, const int16_t *from, const int16_t *end,
                               int32_t mean_and_stride)
{
    /* Two values share an argument, since only four travel in registers. */
    const int32_t mean = mean_and_stride >> 3, stride = mean_and_stride & 7;
    for (; from < end; from += stride)
        *to++ = (int16_t)(*from - mean);
}

void kr_window_open(kr_window *window, const kr_tracker *tracker, kr_sensor *sensor,
                    int16_t *series)
{
    const kr_model *model = tracker->model;
    const int channels = model->channels, points = kr_hop_points(model) * model->hops;
    const int newest = kr_hop_points(model) * (sensor->oldest + 1); /* Points before the wrap. */
    const int16_t *ring = kr_sensor_points(sensor, model);
    window->model = model;
    window->sensor = sensor;
    window->then = kr_sensor_hops(sensor) + sensor->oldest;
    window->series = series;
    window->points = points;
    window->log_points = kr_log((uint32_t)points);
    for (int channel = 0; channel < channels; channel++, series += points, ring++) {
        /* A level has 12 bits, so the product has at most 31. */
        int32_t sum = (int32_t)(sensor->now.sum[channel] - window->then->sum[channel]);
        int32_t eighths = (sum * tracker->reciprocal) >> 16;
        int32_t mean_and_stride = ((5 * eighths + 16) >> 5) * 8 + channels;
        window->mean[channel] = (eighths + 4) >> 3;
        centre(series, ring + newest * channels, ring + points * channels, mean_and_stride);
        centre(series + points - newest, ring, ring + newest * channels, mean_and_stride);
        window->energy[channel] = kr_dot(series, series, points) + NOISE_FLOOR * points;
        window->log_energy[channel] = kr_log((uint32_t)window->energy[channel]);
    }
    window->log_total =
        kr_log((uint32_t)(window->energy[0] + window->energy[1] + window->energy[2]));
}

void kr_window_products(kr_window *window)
{
    for (int axis = 0; axis < 3; axis++)
        window->product[axis] =
            kr_dot(kr_series(window, axis), kr_series(window, kr_partner(axis)), window->points);
}

void kr_window_orbits(kr_window *window)
{
    for (int axis = 0; axis < 3; axis++) {
        const int16_t *a = kr_series(window, axis), *b = kr_series(window, kr_partner(axis));
        window->orbit[axis] =
            kr_dot(a, b + 1, window->points - 1) - kr_dot(a + 1, b, window->points - 1);
    }
}

void kr_window_gravity(kr_window *window)
{
    const int32_t *mean = window->mean;
    int32_t square = mean[0] * mean[0] + mean[1] * mean[1] + mean[2] * mean[2];
    int32_t log_length = kr_log((uint32_t)square + 1) >> 1;
    for (int axis = 0; axis < 3; axis++)
        window->gravity[axis] = kr_ratio(mean[axis], log_length);
}

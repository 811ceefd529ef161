/* How a tracker's memory is shared out. Internal. */
#ifndef KR_MEMORY_H
#define KR_MEMORY_H

#include "kr_filter.h"
#include "kr_sensor.h"

/* The words in each part, in the order in which they lie; the counter's come last. */
typedef struct {
    size_t sensor;    /* For each sensor. */
    size_t resampled; /* For all of them. */
    size_t features;
    size_t smoothed;
    size_t shared; /* A window's series while it is described; then scores and probabilities. */
} kr_memory;

KR_INLINE size_t kr_series_words(const kr_model *model)
{
    return (size_t)(model->channels * kr_window_points(model) + 1) / 2;
}

KR_INLINE size_t kr_sensor_words(const kr_model *model)
{
    return (sizeof(kr_sensor) + 3 + model->hops * sizeof(kr_sums)) / 4 + kr_series_words(model);
}

/* Returns the words in all. */
KR_INLINE size_t kr_memory_plan(const kr_model *model, kr_memory *memory)
{
    const size_t series = kr_series_words(model);
    memory->sensor = kr_sensor_words(model);
    memory->resampled = model->sensors * (model->filtered ? 3 * (sizeof(kr_filtered) / 4) + 3
                                                          : 3 * (sizeof(kr_resampled) / 4));
    memory->features = (model->features + 1u) / 2;
    memory->smoothed = (model->labels + 1u) / 2;
    memory->shared = model->labels + memory->smoothed;
    if (memory->shared < series)
        memory->shared = series;
    return model->sensors * memory->sensor + memory->resampled + memory->features +
           memory->smoothed + memory->shared + model->counter_words;
}

#endif

/* The stream: samples to ticks, ticks to windows, windows to events. */
#include "kr_classify.h"
#include "kr_features.h"
#include "kr_memory.h"

#define TICK_MILLIHERTZ (KR_TICK_HZ * 1000u)

static kr_sensor *sensor_at(const kr_tracker *tracker, int index)
{
    return (kr_sensor *)(void *)(tracker->sensors + index * tracker->sensor_words);
}

kr_error kr_init(kr_tracker *tracker, const kr_model *model, int32_t *memory, size_t words,
                 uint32_t rate_millihertz)
{
    kr_memory plan;
    const size_t needed = kr_memory_plan(model, &plan);
    if (rate_millihertz < KR_MIN_RATE_MILLIHERTZ || rate_millihertz > KR_MAX_RATE_MILLIHERTZ)
        return KR_ERROR_RATE;
    if (words < needed)
        return KR_ERROR_MEMORY;
    /* Volatile, or the loop may become a call of memset. */
    for (volatile uint8_t *byte = (uint8_t *)(memory + needed); byte != (uint8_t *)memory;)
        *--byte = 0;

    tracker->until_point = KR_POINT_TICKS;
    tracker->point = tracker->waiting = tracker->label = tracker->confidence = 0;
    tracker->warming = model->hops;
    tracker->resampling = rate_millihertz != TICK_MILLIHERTZ;
    tracker->prescribed = KR_NONE;
    tracker->model = model;
    tracker->ticks = tracker->window_end = 0;
    tracker->reciprocal = (uint16_t)kr_divide(1u << 19, (uint32_t)model->hop_ticks * model->hops);
    tracker->sensor_words = (uint16_t)plan.sensor;
    tracker->sensors = memory;
    tracker->resampled = (kr_resampled *)(void *)(memory += model->sensors * plan.sensor);
    tracker->features = (int16_t *)(memory += plan.resampled);
    tracker->smoothed = (uint16_t *)(memory += plan.features);
    tracker->scores = memory += plan.smoothed;
    tracker->probability = (uint16_t *)(memory + model->labels);
    tracker->counter = memory + plan.shared;
    kr_resample_init(&tracker->resampler, rate_millihertz);
    if (model->counter_calls.init)
        model->counter_calls.init(tracker);
    return KR_OK;
}

kr_error kr_prescribe(kr_tracker *tracker, uint8_t label)
{
    const kr_model *model = tracker->model;
    if (label != KR_NONE &&
        (label >= model->labels || label == model->other || !model->counter_calls.init))
        return KR_ERROR_LABEL;
    tracker->prescribed = label;
    return KR_OK;
}

/* Ends the hop for each sensor, and returns whether any feature was computed anew. */
static KR_NOINLINE bool describe(kr_tracker *tracker)
{
    const kr_model *model = tracker->model;
    int16_t *features = tracker->features;
    bool fresh = false;
    for (int index = 0; index < model->sensors; index++) {
        kr_sensor *sensor = sensor_at(tracker, index);
        const unsigned families = kr_read16(model->recipe + 2 * index);
        if (!kr_sensor_skip_hop(sensor, model)) {
            if (tracker->warming <= 1) {
                kr_window window;
                kr_window_open(&window, tracker, sensor, (int16_t *)tracker->scores);
                model->describe(&window, families, features);
                fresh = true;
            }
            kr_sensor_keep_hop(sensor, model);
        }
        if (index + 1 < model->sensors)
            features += kr_feature_count(families);
    }
    return fresh;
}

static KR_NOINLINE void end_point(kr_tracker *tracker)
{
    const kr_model *model = tracker->model;
    tracker->until_point = KR_POINT_TICKS;
    for (int index = 0; index < model->sensors; index++)
        kr_sensor_end_point(sensor_at(tracker, index), model, tracker->point);
    if (++tracker->point < kr_hop_points(model))
        return;
    tracker->point = 0;

    if (describe(tracker)) {
        model->classify(model, tracker->features, tracker->scores);
        kr_normalise(tracker);
    }
    const int32_t weight = tracker->warming ? 256 : model->smoothing + 1;
    if (tracker->warming && --tracker->warming)
        return;
    kr_smooth(tracker, weight);
    tracker->window_end = tracker->ticks;
    tracker->waiting = true;
    if (model->counter_calls.window)
        model->counter_calls.window(tracker);
}

/* Off the common path: the first tick, and the sensors after the first. */
static KR_NOINLINE void accumulate_all(kr_tracker *tracker, const int16_t *sample_mg)
{
    const kr_model *model = tracker->model;
    for (int index = 0; index < model->sensors; index++, sample_mg += 3) {
        if (tracker->ticks == 1 && tracker->warming)
            kr_sensor_start(sensor_at(tracker, index), model, sample_mg);
        model->accumulate(sensor_at(tracker, index), sample_mg);
    }
}

KR_INLINE void tick(kr_tracker *tracker, const int16_t *sample_mg)
{
    const kr_model *model = tracker->model;
    if (tracker->ticks++ == 0 || model->sensors > 1)
        accumulate_all(tracker, sample_mg);
    else
        model->accumulate(sensor_at(tracker, 0), sample_mg);
    if (model->counter_calls.tick)
        model->counter_calls.tick(tracker, sample_mg);
    if (--tracker->until_point == 0)
        end_point(tracker);
}

static KR_NOINLINE void resample(kr_tracker *tracker, const int16_t *sample_mg)
{
    int16_t tick_mg[3 * KR_MAX_SENSORS];
    const int channels = 3 * tracker->model->sensors;
    kr_resample_take(&tracker->resampler, tracker->resampled, sample_mg, channels);
    while (kr_resample_give(&tracker->resampler, tracker->resampled, tick_mg, channels))
        tick(tracker, tick_mg);
}

void kr_push(kr_tracker *tracker, const int16_t *sample_mg)
{
    if (tracker->resampling)
        resample(tracker, sample_mg);
    else
        tick(tracker, sample_mg);
}

size_t kr_push_block(kr_tracker *tracker, const int16_t *samples_mg, size_t count)
{
    const kr_model *model = tracker->model;
    const uint32_t ticks = tracker->ticks;
    size_t taken = 0;
    while (taken < count) {
        kr_push(tracker, samples_mg + taken++ * 3 * model->sensors);
        /* A counter may have an event after any tick. */
        if (model->counter_calls.next ? tracker->ticks != ticks : tracker->waiting)
            break;
    }
    return taken;
}

static KR_NOINLINE bool give_window(kr_tracker *tracker, kr_event *event)
{
    tracker->waiting = false;
    event->start = tracker->window_end - (uint32_t)tracker->model->hop_ticks * tracker->model->hops;
    event->end = tracker->window_end;
    event->count = event->range_deg = 0;
    event->type = KR_EVENT_WINDOW;
    event->label = tracker->label;
    event->confidence = tracker->confidence;
    event->technique = KR_NONE;
    return true;
}

bool kr_next(kr_tracker *tracker, kr_event *event)
{
    if (tracker->waiting)
        return give_window(tracker, event);
    return tracker->model->counter_calls.next && tracker->model->counter_calls.next(tracker, event);
}

void kr_finish(kr_tracker *tracker)
{
    if (tracker->model->counter_calls.finish)
        tracker->model->counter_calls.finish(tracker);
}

bool kr_detail(const kr_tracker *tracker, const kr_event *event, size_t index, int32_t *value)
{
    const kr_model *model = tracker->model;
    if (event->type != KR_EVENT_WINDOW)
        return model->counter_calls.detail &&
               model->counter_calls.detail(tracker, event, index, value);
    for (int sensor = 0; sensor < model->sensors; sensor++, index -= 3)
        if (index < 3) {
            *value = kr_sensor_newest(sensor_at(tracker, sensor), model)->level[index];
            return true;
        }
    if (index < model->features)
        *value = tracker->features[index];
    else if ((index -= model->features) < model->labels)
        *value = tracker->scores[index];
    else if ((index -= model->labels) < model->labels)
        *value = tracker->smoothed[index];
    else
        return false;
    return true;
}

const char *kr_name(const kr_model *model, kr_name_kind kind, uint8_t index)
{
    int skip = index, count = model->labels;
    if (kind != KR_NAME_LABEL)
        skip += count, count = model->techniques;
    if (kind == KR_NAME_SENSOR)
        skip += count, count = model->sensors;
    if (index >= count)
        return "";
    const char *name = model->names;
    while (skip > 0)
        skip -= *name++ == '\0';
    return name;
}

/* Runs the counter without a recogniser, on windows that the caller supplies. For the host only. */
#include "host.h"
#include "kr_counter_state.h"

#define MATCH 4 /* The type of a row that is no event. */

typedef struct {
    int32_t *at;
    int32_t *stop;
    size_t details;
    int32_t last_match;
} rows;

static void drain(kr_tracker *tracker, rows *out, int32_t clip, uint32_t given)
{
    kr_event e;
    while (kr_counter_next(tracker, &e) && out->at < out->stop) {
        const int32_t row[] = {clip,         (int32_t)given, (int32_t)e.start, (int32_t)e.end,
                               e.count,      e.range_deg,    e.type,           e.label,
                               e.confidence, e.technique,    e.technique_confidence,
                               e.familiar,   e.mounting};
        for (size_t i = 0; i < sizeof row / sizeof *row; i++)
            *out->at++ = row[i];
        for (size_t i = 0; i < out->details; i++, out->at++)
            if (!kr_counter_detail(tracker, &e, i, out->at))
                *out->at = 0;
    }
}

/* A row for the match that the last tick took, if any. Its count is the tick at which the set was
 * seeded, its label is 1 while retracing, its confidence is its merit, and its details are cues. */
static void note_match(const kr_tracker *tracker, rows *out, int32_t clip)
{
    const kr_counter *counter = kr_counter_of(tracker);
    const kr_matcher *matcher = &counter->as.matcher;
    if ((counter->state != KR_RETRACING && counter->state != KR_MATCHING) ||
        matcher->last == out->last_match || out->at >= out->stop)
        return;
    if ((out->last_match = matcher->last) == matcher->first)
        return;
    const int32_t frame = (int32_t)1 << counter->shift;
    const int32_t row[] = {clip, (int32_t)tracker->ticks, matcher->last * frame,
                           (matcher->last + counter->pace) * frame, matcher->first * frame, 0, MATCH,
                           counter->state == KR_RETRACING, matcher->merit[matcher->best], 0, 0, 0, 0};
    for (size_t i = 0; i < sizeof row / sizeof *row; i++)
        *out->at++ = row[i];
    for (size_t i = 0; i < out->details; i++)
        *out->at++ = i < KR_CUES ? matcher->cues[i] : 0;
}

/* `setup` is sensors, labels, techniques, other, hop ticks, hops, the prescribed label, whether
 * matches are wanted too, and the details in a row. A window is its probabilities and then its label. Returns the values written,
 * or -1 if the counter is not valid. */
EXPORT int64_t drive(const uint8_t *counter, size_t size, const uint16_t *setup, int32_t *memory,
                     const int16_t *ticks_mg, const uint32_t *lengths, int32_t clips,
                     uint16_t *windows, int32_t *values, size_t capacity)
{
    kr_model model;
    kr_tracker tracker;
    rows out = {values, values + capacity, setup[8], 0};
    volatile int32_t *word; /* So that clearing does not become a call of memset. */
    model.sensors = (uint8_t)setup[0];
    model.labels = (uint8_t)setup[1];
    model.techniques = (uint8_t)setup[2];
    model.other = (uint8_t)setup[3];
    model.hop_ticks = (uint8_t)setup[4];
    model.hops = (uint8_t)setup[5];
    model.counter = counter;
    model.features = 0;
    model.counter_words = kr_counter_check(&model, size);
    if (!model.counter_words)
        return -1;
    kr_counter_link(&model);
    model.counter_calls.mount = NULL;
    tracker.mounting = tracker.waiting = tracker.quiet = 0;
    tracker.window_end = 0;
    tracker.model = &model;
    tracker.counter = memory;
    tracker.prescribed = (uint8_t)setup[6];
    for (int32_t clip = 0; clip < clips; clip++) {
        uint32_t next_window = (uint32_t)model.hop_ticks * model.hops;
        for (word = memory; word < memory + model.counter_words; word++)
            *word = 0;
        kr_counter_init(&tracker);
        for (tracker.ticks = 0; tracker.ticks < lengths[clip]; ticks_mg += 3 * model.sensors) {
            tracker.ticks++;
            kr_counter_tick(&tracker, ticks_mg);
            if (tracker.ticks == next_window) {
                tracker.window_end = tracker.ticks;
                tracker.probability = windows;
                tracker.label = (uint8_t)windows[model.labels];
                kr_counter_window(&tracker);
                windows += model.labels + 1;
                next_window += model.hop_ticks;
            }
            if (setup[7])
                note_match(&tracker, &out, clip);
            drain(&tracker, &out, clip, tracker.ticks);
        }
        kr_counter_finish(&tracker);
        drain(&tracker, &out, clip, tracker.ticks + 1);
    }
    return out.at - values;
}

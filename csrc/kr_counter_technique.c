/* Measures a repetition, and chooses its technique with a linear model. */
#include "kr_counter_state.h"

#define CORRECT 0

/* In 64ths of an octave, straight between powers of two. `value` is from 1 to 2^25. */
static int16_t logarithm(int32_t value)
{
    int32_t octaves = 0;
    for (value <<= 6; value >= 128; value >>= 1)
        octaves += 64;
    return (int16_t)(octaves + value - 64);
}

/* The angle between two vectors in quarter degrees. Both are rescaled. Half of it has the tangent
 * |a - b| / |a + b|, and atan(t) is within a quarter degree of 45 t + 15.6 t (1 - t). */
static int32_t angle(int16_t *a, int16_t *b)
{
    int32_t apart, together, tangent, quarters;
    kr_rescale(a, 3, 4096);
    kr_rescale(b, 3, 4096);
    for (int j = 0; j < 3; j++) {
        a[j] = (int16_t)(a[j] - b[j]);
        b[j] = (int16_t)(a[j] + 2 * b[j]);
    }
    apart = kr_rescale(a, 3, 0);
    together = kr_rescale(b, 3, 0);
    tangent = (int32_t)kr_divide((uint32_t)kr_least(apart, together) << 10,
                                 (uint32_t)kr_most(apart, together) + 1);
    quarters = tangent * (360 * 1024 + 125 * (1024 - tangent)) >> 20;
    return apart > together ? 720 - quarters : quarters;
}

/* The turn of gravity from rest to the oldest cycle's turning point, in quarter degrees. */
int32_t kr_range(const kr_counter *counter)
{
    const kr_cycle *cycle = counter->queue;
    int16_t rest[KR_CHANNELS], other[KR_CHANNELS];
    int32_t frames = cycle->length >> 3;
    kr_history_mean(counter, cycle->start, frames, rest);
    kr_history_mean(counter, cycle->start + cycle->length, frames, other);
    for (int j = 0; j < 3; j++)
        rest[j] = (int16_t)(rest[j] + other[j]);
    kr_history_mean(counter, cycle->start + cycle->turn, frames, other);
    return angle(rest, other);
}

/* Plus a constant, from KR_ZERO. */
static int32_t projection(const kr_counter *counter, int32_t frame)
{
    const uint8_t *at = kr_history_at(counter, kr_most(frame, counter->origin));
    const int8_t *axis = counter->rule.axis;
    return at[0] * axis[0] + at[1] * axis[1] + at[2] * axis[2] + at[3] * axis[3];
}

/* The share of the cycle spent in the top quarter of its height, in 256ths. */
static int16_t dwell(const kr_counter *counter, const kr_cycle *cycle)
{
    int32_t end = cycle->start + cycle->length, mark;
    uint32_t above = 0;
    mark = (projection(counter, cycle->start) + projection(counter, end) +
            6 * projection(counter, cycle->start + (cycle->length >> 1))) >>
           3;
    for (int32_t frame = cycle->start; frame < end; frame++)
        if (projection(counter, frame) > mark)
            above += 256;
    return (int16_t)kr_divide(above, cycle->length);
}

static void describe_sensor(const kr_counter *counter, const kr_cycle *cycle, int16_t *features)
{
    int16_t middle[KR_CHANNELS], first[KR_CHANNELS], last[KR_CHANNELS];
    int32_t unrest = 16;
    int32_t quarters = kr_range(counter), end = cycle->start + cycle->length;
    int16_t duration = logarithm(cycle->length);
    kr_history_mean(counter, cycle->start + (cycle->length >> 1), cycle->length >> 2, middle);
    kr_history_mean(counter, cycle->start, 2, first);
    kr_history_mean(counter, end, 2, last);
    for (int j = 0; j < KR_CHANNELS; j++) {
        int32_t path = 4;
        for (int32_t frame = cycle->start; frame < end; frame++) {
            int32_t value = kr_history_at(counter, frame)[j];
            path += kr_distance(value, kr_history_at(counter, frame + 1)[j]);
            if (j == 3)
                unrest += kr_distance(16 * (value - KR_ZERO), middle[3]);
        }
        features[j] = (int16_t)(middle[j] >> 2);
        features[4 + j] = (int16_t)((2 * middle[j] - first[j] - last[j]) >> 3);
        features[8 + j] = (int16_t)(logarithm(path) - duration);
    }
    features[12] = (int16_t)(logarithm(unrest) - duration);
    features[13] = (int16_t)quarters;
    features[14] = logarithm(quarters + 8);
}

/* Scores are log odds in 65536ths. Training keeps them far from 2^31; other bytes wrap. */
static void choose(kr_counter *counter, const kr_model *model, const int16_t *features)
{
    const kr_rule *rule = kr_rules(model);
    const uint8_t *at = (const uint8_t *)(rule + model->labels);
    unsigned count = kr_repetition_features(model);
    int32_t best = -(1 << 24), second = best;
    for (unsigned label = counter->label; label; label--)
        at += rule++->verdicts * (KR_VERDICT_HEAD + 2 * count);
    for (unsigned verdict = rule->verdicts; verdict; verdict--) {
        uint8_t technique = at[0];
        uint32_t sum = kr_read32(at + 1);
        int32_t score;
        at += KR_VERDICT_HEAD;
        for (unsigned i = 0; i < count; i++, at += 2)
            sum += (uint32_t)((int16_t)kr_read16(at) * features[i]);
        score = (int32_t)sum >> 8;
        second = kr_most(second, kr_least(score, best));
        if (score > best) {
            best = score;
            counter->event.technique = technique;
        }
    }
    counter->details[3] = best - second;
}

void kr_counter_judge(const kr_tracker *tracker)
{
    kr_counter *counter = kr_counter_of(tracker);
    const kr_model *model = tracker->model;
    const kr_cycle *cycle = counter->queue;
    int16_t *features = kr_measures(counter, model);
    int16_t *usual, log_range;
    uint16_t counted = counter->base;
    if (!model->techniques)
        return;
    features[0] = logarithm(cycle->length << counter->shift);
    features[1] = dwell(counter, cycle);
    for (unsigned sensor = 0; sensor < model->sensors; sensor++) {
        kr_read_sensor(counter, sensor);
        describe_sensor(counter, cycle,
                        features + KR_SHARED_FEATURES + KR_SENSOR_FEATURES * sensor);
    }
    counter->base = counted;
    /* People differ in range more than a small repetition differs from a full one, so each is also
     * held against the wearer's own correct ones. From 0, that mark takes several to rise. */
    usual = features + kr_repetition_features(model) + counter->label;
    log_range = features[KR_SHARED_FEATURES + KR_SENSOR_FEATURES * (counter->rule.sensor + 1) - 1];
    features[2] = (int16_t)kr_most(*usual - log_range, 0);
    choose(counter, model, features);
    if (counter->event.technique == CORRECT)
        *usual = (int16_t)((*usual + log_range) >> 1);
}

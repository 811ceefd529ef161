/* Finds cycles: the history is projected on an axis, smoothed, and cut where it comes back. */
#include "kr_counter_state.h"

#define LAGS_PER_TICK 6
#define FRAMES_PER_TICK 32
#define AXIS_PAIRS 12
#define PERIODIC_16THS 8 /* The least difference over the mean of all lags' differences. */
#define LAG_BIAS 4       /* A lag this many typical periods long counts double. */
#define GAUGE_TICKS 80
#define GAP_TICKS 20 /* With half a period, the longest pause across which cycles are linked. */
#define UNLINKED (-999)
#define POSTURE_WEIGHT 96
#define POSTURE_SLACK_MG 150

/* Starts smoothing at `frame`, or as soon after as the history and the previous set allow. */
static void rewind_to(kr_counter *counter, int32_t frame)
{
    frame = kr_most(frame, counter->set_end - counter->rule.width);
    frame = kr_most(frame, counter->frames - counter->capacity + 4);
    counter->origin = counter->cursor = counter->start = frame;
    counter->slope = counter->sum = 0;
    counter->level = counter->low = counter->high = 0;
    counter->away = false;
    counter->queued = 0;
}

/* A triangular filter as two running sums, so the level is that of `width` frames before the new
 * cursor. Projections differ by less than 2^17 and the gain is at most 2^10. The sums wrap, which
 * keeps the level within 2^23 even if the frames that they need have been overwritten. */
static int32_t smooth(kr_counter *counter)
{
    const int8_t *axis = counter->rule.axis;
    const uint8_t *late, *middle, *early;
    int32_t age = counter->frames - ++counter->cursor, width = counter->rule.width;
    int32_t oldest = counter->frames - 1 - counter->origin;
    if (age >= 0 && age + 2 * width <= kr_least(oldest, counter->newest)) { /* The usual case. */
        late = (const uint8_t *)counter + counter->base + (counter->newest - age) * KR_CHANNELS;
        middle = late - width * KR_CHANNELS;
        early = middle - width * KR_CHANNELS;
    } else {
        late = kr_history_at(counter, counter->cursor - 1);
        middle = kr_history_at(counter, kr_most(counter->cursor - 1 - width, counter->origin));
        early = kr_history_at(counter, kr_most(counter->cursor - 1 - 2 * width, counter->origin));
    }
    counter->slope += (uint32_t)((late[0] - 2 * middle[0] + early[0]) * axis[0] +
                                 (late[1] - 2 * middle[1] + early[1]) * axis[1] +
                                 (late[2] - 2 * middle[2] + early[2]) * axis[2] +
                                 (late[3] - 2 * middle[3] + early[3]) * axis[3]);
    counter->sum += counter->slope;
    return counter->level = (int32_t)(counter->sum << 4) >> 8;
}

/* Power iteration on the differences between moments half a period apart, which hold the
 * repeating movement and little drift. It keeps the axis pointing away from rest. */
static void refine_axis(kr_counter *counter)
{
    kr_rule *rule = &counter->rule;
    int16_t swings[AXIS_PAIRS][KR_CHANNELS];
    int16_t axis[KR_CHANNELS];
    int32_t vector[KR_CHANNELS];
    for (int i = 0; i < AXIS_PAIRS + 4; i++) {
        int32_t centre = counter->frames - 1 - (rule->width >> 1) - (rule->period * i >> 3);
        int16_t *point = i < AXIS_PAIRS ? swings[i] : axis;
        kr_history_mean(counter, centre, rule->period >> 2, point);
        for (int j = 0; i >= 4 && j < KR_CHANNELS; j++)
            swings[i - 4][j] = (int16_t)(swings[i - 4][j] - point[j]);
    }
    for (unsigned round = rule->refinements; round; round--) {
        int32_t largest = 0, excess = 0;
        vector[0] = vector[1] = vector[2] = vector[3] = 0;
        for (int i = 0; i < AXIS_PAIRS; i++) {
            int32_t along = 0; /* At most 2^21, so that twelve products stay below 2^31. */
            for (int j = 0; j < KR_CHANNELS; j++)
                along += swings[i][j] * rule->axis[j];
            for (int j = 0; j < KR_CHANNELS; j++)
                vector[j] += (along >> 6) * swings[i][j];
        }
        for (int j = 0; j < KR_CHANNELS; j++)
            largest |= kr_abs(vector[j]);
        while (largest >> excess >> 13)
            excess++;
        for (int j = 0; j < KR_CHANNELS; j++)
            axis[j] = (int16_t)(vector[j] >> excess);
        kr_rescale(axis, KR_CHANNELS, 64);
        for (int j = 0; j < KR_CHANNELS; j++)
            rule->axis[j] = (int8_t)axis[j];
    }
}

/* Tries a few more lags. After the last it adapts the rule to the period found; where there is
 * none it gives up, unless told to `insist`. */
void kr_cycles_time(kr_counter *counter, bool insist)
{
    kr_rule *rule = &counter->rule;
    int32_t step = 1 + (rule->period >> 5), bias = LAG_BIAS * rule->period;
    int32_t last_lag = rule->longest - (rule->longest >> 3);
    if (counter->cursor <= last_lag) {
        unsigned budget = LAGS_PER_TICK;
        do {
            int32_t lag = counter->cursor;
            uint32_t difference =
                kr_history_difference(counter, counter->attempted - 1, lag, step) >> 3;
            if (!counter->lags++ || difference * (uint32_t)(bias + lag) <
                                        counter->best * (uint32_t)(bias + counter->best_lag)) {
                counter->best = difference;
                counter->best_lag = (uint8_t)lag;
            }
            counter->sum += difference;
            counter->cursor += 1 + (lag >> 4);
        } while (--budget && counter->cursor <= last_lag);
        return;
    }
    if (counter->best * counter->lags * 16 < counter->sum * PERIODIC_16THS) {
        uint32_t width =
            kr_divide(rule->width * counter->best_lag + rule->period / 2u, rule->period);
        rule->width = (uint8_t)kr_most(1, kr_least((int32_t)width, rule->widest));
        rule->period = counter->best_lag;
    } else if (!insist) {
        counter->phase = KR_IDLE;
        return;
    }
    if (rule->refinements)
        refine_axis(counter);
    rewind_to(counter, counter->frames - kr_most(2 * rule->period, GAUGE_TICKS >> counter->shift));
    counter->phase = KR_GAUGING;
}

static int32_t least_level(const kr_rule *rule)
{
    return rule->least * rule->width * rule->width;
}

/* Measures the amplitude of the last two periods, then turns back to the oldest frame. */
void kr_cycles_gauge(kr_counter *counter)
{
    for (unsigned budget = FRAMES_PER_TICK; counter->cursor < counter->frames; budget--) {
        if (!budget)
            return;
        smooth(counter);
        if (counter->cursor - counter->origin <= counter->rule.width)
            counter->low = counter->high = counter->level;
        counter->low = kr_least(counter->low, counter->level);
        counter->high = kr_most(counter->high, counter->level);
    }
    counter->amplitude = counter->high - counter->low;
    counter->phase = counter->amplitude > least_level(&counter->rule) ? KR_PROBING : KR_IDLE;
    rewind_to(counter, 0);
}

static void take_shape(const kr_counter *counter, const kr_cycle *cycle, kr_shape *shape)
{
    int16_t points[KR_SHAPE_POINTS * KR_CHANNELS];
    for (int i = 0; i < KR_SHAPE_POINTS; i++)
        kr_history_mean(counter, cycle->start + ((cycle->length * (2 * i + 1) + 8) >> 4),
                        cycle->length >> 2, points + i * KR_CHANNELS);
    for (int j = 0; j < KR_CHANNELS; j++) {
        int32_t mean = 0;
        for (int i = j; i < KR_SHAPE_POINTS * KR_CHANNELS; i += KR_CHANNELS)
            mean += points[i];
        mean >>= 3;
        for (int i = j; i < KR_SHAPE_POINTS * KR_CHANNELS; i += KR_CHANNELS)
            points[i] = (int16_t)(points[i] - mean);
        if (j < 3)
            shape->posture[j] = (int16_t)mean;
    }
    shape->size = (uint16_t)kr_rescale(points, KR_SHAPE_POINTS * KR_CHANNELS, 127);
    for (int i = 0; i < KR_SHAPE_POINTS * KR_CHANNELS; i++)
        shape->form[i] = (int8_t)points[i];
}

/* The correlation of two cycles in 256ths, less a penalty for a change of posture. Tempo and size
 * do not enter, because a repetition that is too fast or too small is still a repetition. */
int32_t kr_likeness(const kr_shape *a, const kr_shape *b)
{
    int32_t product = 0;
    uint32_t change = 0, slack = POSTURE_SLACK_MG + (uint32_t)kr_least(a->size, b->size) / 2;
    for (int i = 0; i < KR_SHAPE_POINTS * KR_CHANNELS; i++)
        product += a->form[i] * b->form[i];
    for (int j = 0; j < 3; j++)
        change += (uint32_t)kr_distance(a->posture[j], b->posture[j]);
    return (product >> 6) - (int32_t)kr_divide(change * POSTURE_WEIGHT, slack);
}

static bool enqueue(kr_counter *counter, int32_t end)
{
    const kr_rule *rule = &counter->rule;
    int32_t start = kr_most(counter->start, end - rule->longest);
    kr_cycle *cycle;
    kr_shape shape;
    if (start < counter->set_end - rule->width)
        return false;
    start = kr_most(start, counter->set_end);
    if (end - start < rule->shortest)
        return false;
    if (counter->queued == KR_QUEUE)
        kr_cycles_drop(counter, 1);
    cycle = &counter->queue[counter->queued++];
    cycle->start = start;
    cycle->length = (uint8_t)(end - start);
    cycle->turn = (uint8_t)kr_most(kr_least(counter->turn, end) - start, 0);
    cycle->link = UNLINKED;
    take_shape(counter, cycle, &shape);
    if (counter->queued > 1 && start - cycle[-1].start - cycle[-1].length <=
                                   (rule->period >> 1) + (GAP_TICKS >> counter->shift))
        cycle->link = (int16_t)kr_likeness(&shape, &counter->latest);
    kr_copy(&counter->latest, &shape, sizeof shape);
    return true;
}

void kr_cycles_drop(kr_counter *counter, unsigned oldest)
{
    counter->queued = (uint8_t)(counter->queued - oldest);
    kr_copy(counter->queue, counter->queue + oldest, counter->queued * sizeof(kr_cycle));
}

/* Follows the level towards frame `stop`, and returns true as soon as it has queued a cycle. A
 * cycle ends when its fall has all but stopped, so no later movement is needed to confirm it. */
bool kr_cycles_follow(kr_counter *counter, int32_t stop)
{
    const kr_rule *rule = &counter->rule;
    int32_t rise = kr_most(counter->amplitude * rule->rise >> 4, least_level(rule) >> 1);
    stop = kr_least(stop, counter->cursor + FRAMES_PER_TICK);
    while (counter->cursor < stop) {
        int32_t before = counter->level, level = smooth(counter), fall = before - level;
        int32_t frame = counter->cursor - rule->width;
        bool ended, queued = false;
        if (!counter->away) {
            counter->low = kr_least(counter->low, level);
            if (-fall * rule->width <= rise >> 2)
                counter->start = frame;
            if (level - counter->low <= rise)
                continue;
            counter->away = true;
            counter->high = counter->low;
        }
        if (level > counter->high) {
            counter->high = level;
            counter->turn = frame;
            counter->steepest = 0;
        }
        counter->steepest = kr_most(counter->steepest, fall);
        ended = fall * 8 <= counter->steepest &&
                counter->high - level >
                    kr_most(rise, kr_least(counter->high - counter->low, counter->amplitude) >> 1);
        if (!ended && frame - counter->turn <= rule->longest)
            continue;
        if (ended)
            queued = enqueue(counter, kr_least(frame, counter->frames));
        if (queued)
            counter->height = counter->high - kr_most(counter->low, level);
        counter->away = false;
        counter->low = level;
        counter->start = frame;
        if (queued)
            return true;
    }
    return false;
}

/* What the counter's files share.
 *
 * The counter works on frames: the mean of 1, 2, 4 or 8 ticks, as four bytes for each sensor. They
 * are x, y, z and the magnitude less 1,024 mg, in steps of 16 mg, plus KR_ZERO, since a
 * Cortex-M0 loads unsigned bytes faster. Times are frame numbers.
 */
#ifndef KR_COUNTER_STATE_H
#define KR_COUNTER_STATE_H

#include "kr_counter.h"
#include "kr_math.h"

#define KR_COUNTER_VERSION 1
#define KR_COUNTER_HEAD 4 /* Bytes before the first rule. */
#define KR_CHANNELS 4
#define KR_ZERO 128
#define KR_MAX_WIDTH 32
#define KR_QUEUE 10
#define KR_SHAPE_POINTS 8
#define KR_SHARED_FEATURES 3
#define KR_SENSOR_FEATURES 15
#define KR_VERDICT_HEAD 5 /* A technique and its bias, before the weights. */

enum { KR_RULE_NONE, KR_RULE_HOLD, KR_RULE_COUNTED };

/* What one repetition of an exercise is. Only bytes, so that it can be read in place. */
typedef struct {
    uint8_t kind;
    uint8_t sensor;
    int8_t axis[KR_CHANNELS]; /* From rest towards the turning point; its length is 64. */
    uint8_t refinements;      /* Of the axis, towards the movement that is seen. */
    uint8_t width;            /* Of the smoothing, at the typical period. */
    uint8_t widest;
    uint8_t rise; /* That starts a cycle, in 16ths of the amplitude. */
    uint8_t shortest;
    uint8_t period;
    uint8_t longest;
    uint8_t least;    /* Amplitude, in steps of 4 mg. */
    uint8_t likeness; /* That a repetition needs, 256 being identical. */
    uint8_t needed;   /* Like cycles in a row that make a set. */
    uint8_t gait;     /* Movement more like walking than this, of 256, opens no set. */
    uint8_t verdicts; /* Techniques to choose from. */
} kr_rule;

/* One movement out and back, which may turn out to be a repetition. */
typedef struct {
    int32_t start;
    uint8_t length;
    uint8_t turn; /* Frames from the start to the turning point. */
    int16_t link; /* Its likeness to the cycle before, or to the set that has accepted it. */
} kr_cycle;

typedef struct {
    int16_t posture[3]; /* The mean, in mg. */
    uint16_t size;      /* The length that `form` had in mg before it was scaled to 127. */
    int8_t form[KR_SHAPE_POINTS * KR_CHANNELS];
} kr_shape;

enum {
    KR_IDLE,
    KR_TIMING,  /* Seeking the period of the newest movement, */
    KR_GAUGING, /* then its axis and amplitude, */
    KR_PROBING, /* then cycles that are alike, from the oldest frame on. */
    KR_COUNTING,
    KR_HOLDING,
    KR_CLOSING
};

/* Holds no pointer, so its size is the same on every target. Bytes come first and the busiest
 * words next, where a Cortex-M0 reaches them with one instruction. */
typedef struct {
    kr_rule rule; /* A copy, adapted to this set. */
    uint8_t phase;
    uint8_t shift;  /* A frame is 2^shift ticks. */
    uint8_t filled; /* Ticks in the frame being made. */
    uint8_t pause;  /* Ticks until the next event may be given. */
    bool caught_up; /* There is nothing to do before the next frame. */
    bool waiting;   /* `event` has not been taken. */
    bool finishing;
    uint8_t label;
    uint8_t seen; /* The label of the newest windows. */
    uint8_t queued;
    uint8_t due; /* The oldest queued cycles, accepted but not yet reported. */
    uint8_t lags;
    uint8_t best_lag;
    uint8_t confidence;
    bool away; /* From rest, in the current cycle. */
    bool announced;

    uint16_t capacity; /* Frames of history for each sensor. */
    uint16_t newest;   /* Where in it the newest frame is. */
    uint16_t base;     /* The byte at which the history being read starts. */
    uint16_t block_bytes;
    uint16_t count;
    uint16_t pace;  /* The running mean length of a repetition. */
    int16_t active; /* The newest window's probability of a counted exercise, in 256ths, */
    int16_t strong; /* and two running sums of its excess over a level. */
    int16_t weak;

    int32_t frames;
    int32_t cursor; /* The next frame to smooth, or the next lag to try. */
    int32_t origin; /* Where smoothing began. */
    uint32_t slope;
    uint32_t sum;
    int32_t level; /* The smoothed projection, width^2 / 4 to the mg, as are the next five. */
    int32_t amplitude;
    int32_t low;
    int32_t high;
    int32_t steepest;
    int32_t height; /* Of the newest cycle. */
    int32_t start;
    int32_t turn;
    int32_t attempted; /* When the search began. */
    int32_t seen_since;
    int32_t set_start;
    int32_t set_end; /* Also of the previous set, which no new one may overlap. */
    uint32_t best;   /* The difference at best_lag. */

    kr_event event;
    int32_t details[4];
    kr_shape latest;
    kr_shape typical;
    kr_cycle queue[KR_QUEUE];
    /* For each sensor a block: the sums of its next frame, then its history. Then the evidence for
     * each label and, if the model judges, the last repetition's features and the wearer's range
     * in each label. */
    uint8_t blocks[];
} kr_counter;

typedef struct {
    uint16_t recent; /* Since the last repetition, or fading outside a set. */
    uint16_t total;  /* Up to the last repetition. */
} kr_evidence;

KR_INLINE int32_t kr_least(int32_t a, int32_t b)
{
    return a < b ? a : b;
}
KR_INLINE int32_t kr_most(int32_t a, int32_t b)
{
    return a > b ? a : b;
}
KR_INLINE int32_t kr_distance(int32_t a, int32_t b)
{
    return kr_abs(a - b);
}

KR_INLINE kr_counter *kr_counter_of(const kr_tracker *tracker)
{
    return (kr_counter *)(void *)tracker->counter;
}

KR_INLINE const kr_rule *kr_rules(const kr_model *model)
{
    return (const kr_rule *)(model->counter + KR_COUNTER_HEAD);
}

KR_INLINE unsigned kr_repetition_features(const kr_model *model)
{
    return model->techniques ? KR_SHARED_FEATURES + KR_SENSOR_FEATURES * (unsigned)model->sensors
                             : 0u;
}

KR_INLINE size_t kr_block_bytes(size_t capacity)
{
    return KR_CHANNELS * (sizeof(int32_t) + capacity);
}

KR_INLINE void kr_read_sensor(kr_counter *counter, unsigned sensor)
{
    counter->base = (uint16_t)(sizeof *counter + sensor * counter->block_bytes + kr_block_bytes(0));
}

KR_INLINE kr_evidence *kr_evidences(kr_counter *counter, const kr_model *model)
{
    return (kr_evidence *)(void *)(counter->blocks + model->sensors * counter->block_bytes);
}

KR_INLINE int16_t *kr_measures(kr_counter *counter, const kr_model *model)
{
    return (int16_t *)(kr_evidences(counter, model) + model->labels);
}

/* kr_counter_history.c */
bool kr_history_moves(const kr_counter *counter);
void kr_history_add(kr_counter *counter, unsigned sensors, const int16_t *sample_mg);
const uint8_t *kr_history_at(const kr_counter *counter, int32_t frame);
void kr_history_mean(const kr_counter *counter, int32_t centre, int32_t frames, int16_t *mean_mg);
uint32_t kr_history_difference(const kr_counter *counter, int32_t last, int32_t lag, int32_t step);
int32_t kr_history_gait(const kr_counter *counter);
void kr_copy(void *to, const void *from, size_t size);
int32_t kr_rescale(int16_t *vector, unsigned count, uint32_t length);

/* kr_counter_cycles.c */
void kr_cycles_time(kr_counter *counter, bool insist);
void kr_cycles_gauge(kr_counter *counter);
bool kr_cycles_follow(kr_counter *counter, int32_t stop);
void kr_cycles_drop(kr_counter *counter, unsigned oldest);
int32_t kr_likeness(const kr_shape *a, const kr_shape *b);

/* kr_counter_technique.c */
int32_t kr_range(const kr_counter *counter);

#endif

/* The layout of a model and a tracker. Internal: kinerep.h includes it so that callers can
 * allocate both, and generated headers fill in a model. */
#ifndef KR_STATE_H
#define KR_STATE_H

/* What a model that tracks sets adds to recognition. They are reached through pointers so that a
 * model without them does not link them. */
typedef struct {
    void (*init)(kr_tracker *tracker);
    void (*tick)(kr_tracker *tracker, const int16_t *sample_mg);
    void (*window)(kr_tracker *tracker); /* After the tick that completes a window. */
    bool (*next)(kr_tracker *tracker, kr_event *event);
    void (*finish)(kr_tracker *tracker);
    bool (*detail)(const kr_tracker *tracker, const kr_event *event, size_t index, int32_t *value);
} kr_counter_calls;

struct kr_model {
    uint8_t sensors;
    uint8_t labels;
    uint8_t techniques;
    uint8_t other;     /* The label of time outside every exercise, or KR_NONE. */
    uint8_t hop_ticks; /* From one window to the next. */
    uint8_t hops;      /* In a window. */
    uint8_t smoothing; /* The weight of the newest window, in 256ths. */
    uint8_t families;  /* One bit for each family of features that is computed. */
    uint16_t features;
    uint16_t peak_mg;      /* The range that a sensor needs so as not to clip the training data. */
    uint16_t memory_words; /* All that kr_init needs, */
    uint16_t counter_words; /* of which the counter takes these. */
    uint32_t hash;          /* The CRC-32 of the table form, whichever form this is. */
    const char *names;      /* Labels, techniques, then sensors, each ending in a zero byte. */
    const uint8_t *recipe;  /* Which features the classifier reads, and how they are scaled. */
    const uint8_t *classifier;
    const uint8_t *counter;
    void (*summarise)(kr_tracker *tracker); /* Ends a hop; fills `features` if a window ends. */
    void (*classify)(const kr_model *model, const int16_t *features, int32_t *scores);
    kr_counter_calls counter_calls; /* All null for recognition alone. */
};

struct kr_tracker {
    uint8_t filled;     /* Ticks in the current hop. */
    uint8_t prescribed; /* A label, or KR_NONE. */
    uint8_t label;      /* Of the newest window. */
    uint8_t confidence;
    const kr_model *model;
    uint32_t ticks; /* Taken so far, counting the one being handled. */
    int16_t *features;
    int32_t *scores;       /* Of the newest window, in the classifier's own units. */
    uint16_t *probability; /* The same as probabilities, in 32768ths. */
    uint16_t *smoothed;    /* Their running average. */
    int32_t *counter;      /* model->counter_words words, zeroed by kr_init. */
};

#endif

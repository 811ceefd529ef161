/* The firmware's own work: read the accelerometer, run the tracker and report. */
#ifndef KR_LIVE_H
#define KR_LIVE_H

#include "kr_array.h"
#include "kr_journal.h"
#include "kr_signal.h"

#define KR_RECALLED_EVENTS 16 /* A power of two. */

/* The sensors that board.toml names. With none, there is one, wherever it is found. */
extern const kr_place kr_places[];
extern const uint8_t kr_place_count;

typedef enum { KR_LIVE_EVENTS = 0, KR_LIVE_SAMPLES = 1 } kr_live_mode;

typedef struct {
    kr_live_mode mode;
    uint8_t label;            /* Prescribed, or KR_NONE. */
    uint16_t session;         /* The number that reports carry. */
    uint16_t range_mg;        /* The least that will do; 0 for the default, */
    uint32_t rate_millihertz; /* and likewise. */
} kr_live_settings;

typedef struct {
    kr_responder *responder; /* Whose model, tracker and port are used. */
    kr_journal *journal;     /* May be NULL. */
    kr_signal signal;
    kr_array array;
    const kr_place *places[KR_ARRAY_SENSORS]; /* Of its sensors. */
    kr_live_settings settings;
    uint32_t period_us;
    bool queued;           /* The chip keeps its samples in its FIFO. */
    uint32_t began_ms;     /* By the board's clock, */
    uint32_t milliseconds; /* and the time since. */
    uint32_t sample_ms; /* When the last sample came, */
    uint32_t alive_ms;  /* and when the last ALIVE went. */
    uint32_t samples;
    uint32_t events;
    kr_event recent[KR_RECALLED_EVENTS];
} kr_live;

/* Known at compile time to be false for a board with none, so that the journal is not linked. */
static inline bool kr_journalling(const kr_live *live)
{
    return KR_JOURNAL_BYTES > 0 && live->journal;
}

/* Starts the sensor, the tracker and the clock afresh, and returns a reply's status. */
uint8_t kr_live_start(kr_live *live, const kr_live_settings *settings, uint32_t now_ms);

/* Does what is due. Returns the microseconds until it should be called again, or 0 if the
 * accelerometer has stopped. */
uint32_t kr_live_step(kr_live *live, uint32_t now_ms);

/* Ends an open set. */
void kr_live_finish(kr_live *live);

/* Call it before the tracker or the model is put to another use. */
void kr_live_stop(kr_live *live);

/* Puts a recent event in the reply, and returns its status. */
uint8_t kr_live_recall(kr_live *live, uint32_t number);

/* Generated with the firmware: a sensor's reading in the model's axes, less its offset. */
void kr_turn_sample(const kr_place *place, const int16_t *read_mg, int16_t *sample_mg);

#endif

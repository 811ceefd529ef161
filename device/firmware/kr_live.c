#include "kr_live.h"

#include "kr_board.h"
#include "kr_remember.h"

enum { SAMPLE = 0x40, EVENT = 0x41, ALIVE = 0x42 };
enum { EVENT_BYTES = 22, SECOND_MS = 1000 };

/* A model of version 2 scores the same at the lower rate. One of version 1 does not give the same
 * events there, and several sensors would be further out of step. */
#define DEFAULT_MILLIHERTZ 50000u
#define THRIFTY_MILLIHERTZ 25000u

#define BURST_US 250000u /* Between readings of a FIFO, and so the most that it delays a cue. */

static uint8_t *put(uint8_t *at, uint32_t value, int bytes)
{
    for (; bytes > 0; bytes--, value >>= 8)
        *at++ = (uint8_t)value;
    return at;
}

static void report(const kr_live *live, uint8_t kind, const uint8_t *body, const uint8_t *end)
{
    kr_responder_send(live->responder, kind, live->settings.session, body, (size_t)(end - body));
}

static uint8_t *put_event(uint8_t *at, uint32_t number, const kr_event *event)
{
    at = put(put(put(at, number, 4), event->start, 4), event->end, 4);
    at = put(put(at, event->count, 2), event->range_deg, 2);
    at = put(put(at, event->type, 1), event->label, 1);
    at = put(put(at, event->confidence, 1), event->technique, 1);
    return put(at, kr_event_marks(event), 2);
}

static void report_events(kr_live *live)
{
    uint8_t body[EVENT_BYTES];
    for (kr_event event; kr_next(live->responder->tracker, &event);) {
        report(live, EVENT, body, put_event(body, live->events, &event));
        if (event.type != KR_EVENT_WINDOW)
            live->recent[live->events++ % KR_RECALLED_EVENTS] = event;
        if (kr_cue_of(&event) != KR_CUE_NONE)
            kr_signal_play(&live->signal, kr_cue_of(&event), live->milliseconds);
        if (kr_journalling(live))
            kr_journal_add(live->journal, &event);
        if (kr_journalling(live) && event.type == KR_EVENT_SET_END)
            kr_remember(live->responder, kr_journal_wearer(live->journal));
    }
}

static void report_sample(kr_live *live, const int16_t *sample_mg)
{
    uint8_t body[8 + 6 * KR_ARRAY_SENSORS];
    uint8_t *at = put(put(body, live->samples++, 4), live->milliseconds, 4);
    for (int axis = 0; axis < 3 * live->array.count; axis++)
        at = put(at, (uint16_t)sample_mg[axis], 2);
    report(live, SAMPLE, body, at);
}

static void report_alive(kr_live *live, uint8_t status)
{
    uint8_t body[9];
    report(live, ALIVE, body, put(put(put(body, live->events, 4), live->milliseconds, 4), status, 1));
    live->alive_ms = live->milliseconds;
}

/* Without its FIFO the chip holds one sample, so a wait of two periods has lost one. */
static void track(kr_live *live, const int16_t *sample_mg, bool overrun)
{
    const uint32_t waited_ms = live->milliseconds - live->sample_ms;
    const uint32_t period_ms = live->period_us / 1000;
    const bool lost = overrun || (!live->queued && waited_ms >= 2 * period_ms);
    if (kr_journalling(live) && live->samples > 0 && lost)
        kr_journal_gap(live->journal, waited_ms > 2 * period_ms ? waited_ms - period_ms : period_ms);
    live->samples = 1;
    kr_push(live->responder->tracker, sample_mg);
    report_events(live);
}

/* Finds the model's sensors by name. One that has none, or no other to be taken for, is the first. */
static bool match(const kr_model *model, const kr_place **places)
{
    static const kr_place unnamed = {"sensor", 0, KR_DIRECT};
    for (uint8_t i = 0; i < model->sensors; i++) {
        const char *name = kr_name(model, KR_NAME_SENSOR, i);
        places[i] = kr_place_named(kr_places, kr_place_count, name);
        if (model->sensors == 1 && !places[i] &&
            (kr_place_count <= 1 || kr_place_named(&unnamed, 1, name)))
            places[i] = kr_places;
        if (!places[i])
            return false;
    }
    return true;
}

void kr_live_stop(kr_live *live)
{
    kr_signal_play(&live->signal, KR_CUE_NONE, 0);
    if (kr_journalling(live))
        kr_journal_begin(live->journal, NULL);
}

uint8_t kr_live_start(kr_live *live, const kr_live_settings *settings, uint32_t now_ms)
{
    kr_responder *responder = live->responder;
    const kr_model *model = responder->model;
    const bool tracking = settings->mode == KR_LIVE_EVENTS;
    const uint32_t range_mg = settings->range_mg  ? settings->range_mg
                              : tracking && model ? model->peak_mg
                                                  : UINT16_MAX;
    const bool thrifty = tracking && model && model->version > 1 && model->sensors == 1;
    const uint32_t rate = settings->rate_millihertz ? settings->rate_millihertz
                          : thrifty                 ? THRIFTY_MILLIHERTZ
                                                    : DEFAULT_MILLIHERTZ;

    kr_live_stop(live);
    /* The tracker is about to be ours, so any stream of the host's is over. */
    kr_responder_use(responder, model, responder->tracker, responder->memory, responder->words);
    live->settings = *settings;
    live->milliseconds = live->sample_ms = live->alive_ms = live->samples = live->events = 0;
    const kr_place **places = live->places;
    const bool matched = tracking && model && match(model, places);
    const uint8_t count = matched ? model->sensors : kr_place_count ? kr_place_count : 1;
    for (uint8_t i = 0; !matched && i < count; i++)
        places[i] = &kr_places[i];
    if (!kr_array_start(&live->array, kr_board_i2c, places, count, range_mg, rate))
        return KR_STATUS_SENSOR;
    /* A recording needs the time of each sample, and several sensors must be read together. */
    live->queued = tracking && count == 1 && kr_accelerometer_use_fifo(live->array.sensors);
    if (!live->array.sensors->rate_millihertz)
        return KR_STATUS_SENSOR;
    live->period_us = 1000000000u / live->array.sensors->rate_millihertz;
    live->began_ms = now_ms;
    if (!tracking)
        return KR_OK;
    if (!matched)
        return KR_STATUS_NO_MODEL;
    kr_error error = kr_init(responder->tracker, model, responder->memory, responder->words,
                             live->array.sensors->rate_millihertz);
    if (error == KR_OK && settings->label != KR_NONE)
        error = kr_prescribe(responder->tracker, settings->label);
    if (error == KR_OK && kr_journalling(live)) {
        kr_journal_begin(live->journal, responder->tracker);
        kr_recollect(responder, kr_journal_wearer(live->journal));
    }
    return (uint8_t)error;
}

static kr_reading take_sample(kr_live *live)
{
    int16_t sample_mg[3 * KR_ARRAY_SENSORS];
    const kr_reading reading = kr_array_read(&live->array);
    if (reading == KR_READING_NONE || reading == KR_READING_FAULT)
        return reading;
    for (uint8_t i = 0; i < live->array.count; i++)
        kr_turn_sample(live->places[i], live->array.sample_mg + 3 * i, sample_mg + 3 * i);
    if (live->settings.mode == KR_LIVE_SAMPLES) {
        live->samples += reading == KR_READING_OVERRUN && live->samples > 0;
        report_sample(live, sample_mg);
    } else {
        track(live, sample_mg, reading == KR_READING_OVERRUN);
    }
    live->sample_ms = live->milliseconds;
    return reading;
}

/* Takes all that the chip holds, and says whether the last reading was a sample. */
static bool take_samples(kr_live *live)
{
    const kr_accelerometer *sensor = live->array.sensors;
    kr_reading reading;
    do
        reading = take_sample(live);
    while (reading != KR_READING_FAULT && sensor->waiting > 0);
    return reading == KR_READING_SAMPLE || reading == KR_READING_OVERRUN;
}

static uint32_t burst_us(const kr_live *live)
{
    const uint32_t wanted_us = live->signal.beats ? 1000u * KR_BEAT_MS : BURST_US;
    const uint32_t longest_us = live->period_us * KR_FIFO_SAMPLES;
    return wanted_us < longest_us ? wanted_us : longest_us;
}

uint32_t kr_live_step(kr_live *live, uint32_t now_ms)
{
    live->milliseconds = now_ms - live->began_ms;
    kr_signal_step(&live->signal, live->milliseconds);
    const bool taken = take_samples(live);
    /* One fault on the bus is ridden over. The allowance covers the chip's settling too. */
    if (live->milliseconds - live->sample_ms > SECOND_MS + live->period_us / 64) {
        report_alive(live, KR_STATUS_SENSOR);
        return 0;
    }
    if (live->milliseconds - live->alive_ms >= SECOND_MS)
        report_alive(live, KR_OK);
    if (live->queued)
        return burst_us(live);
    /* Coming back an eighth early keeps up with a chip that runs as much too fast. */
    return taken ? live->period_us - live->period_us / 8 : live->period_us / 8;
}

void kr_live_finish(kr_live *live)
{
    if (live->settings.mode == KR_LIVE_EVENTS) {
        if (live->queued)
            take_samples(live);
        kr_finish(live->responder->tracker);
        report_events(live);
    }
}

uint8_t kr_live_recall(kr_live *live, uint32_t number)
{
    uint8_t body[EVENT_BYTES];
    if (number >= live->events || live->events - number > KR_RECALLED_EVENTS)
        return KR_STATUS_MALFORMED;
    put_event(body, number, &live->recent[number % KR_RECALLED_EVENTS]);
    for (int i = 0; i < EVENT_BYTES; i++)
        kr_responder_put(live->responder, body[i], 1);
    return KR_OK;
}

/* The firmware's loop: answer the host, track when left alone, and sleep in between. */
#include "kr_board.h"
#include "kr_live.h"
#include "kr_slots.h"
#include "kr_storage.h"

enum {
    DESCRIBE = 0x10,
    PUSH_BEGIN = 0x11,
    PUSH_DATA = 0x12,
    PUSH_COMMIT = 0x13,
    LIVE = 0x14,
    RECALL = 0x15,
    LIVE_FINISH = 0x16,
    BASELINE = 0x17
};

#define SECOND_US 1000000u
#define POWER_UP_US 100000u /* Before an accelerometer answers. */
#define HOST_GONE_US (5 * SECOND_US)
#define BYTE_GAP_US 2000u
#define LONGEST_FRAME_US 100000u

extern const kr_model *const kr_built_in_model; /* May be NULL. */
extern const bool kr_built_in_table;            /* Its form. */
extern int32_t kr_memory_start[], kr_memory_end[];

static kr_responder responder;
static kr_tracker tracker;
static kr_slots slots;
static kr_journal journal;
static kr_live live;
static bool running;    /* The live tracker is; otherwise it waits to be started. */
static bool heard;      /* A byte has come since the loop last looked. */
static uint32_t now_ms;
static uint32_t due_us; /* Of the next step, or the next start. */

static void tell_time(uint32_t now_us)
{
    static uint32_t counted_us;
    const uint32_t elapsed_ms = (now_us - counted_us) / 1000;
    counted_us += elapsed_ms * 1000;
    now_ms += elapsed_ms;
    if (kr_journalling(&live))
        kr_journal_step(&journal, now_ms);
}

static void stop(void)
{
    kr_live_stop(&live);
    running = false;
}

static int read_byte(void *context)
{
    const int byte = kr_board_read();
    (void)context;
    heard |= byte >= 0;
    return byte;
}

static void write_byte(void *context, uint8_t byte)
{
    (void)context;
    kr_board_write(byte);
}

static size_t memory_words(void)
{
    const size_t words = ((uintptr_t)kr_memory_end - (uintptr_t)kr_memory_start) / 4;
    return words < UINT16_MAX ? words : UINT16_MAX;
}

static void choose_model(void)
{
    stop();
    const kr_model *pushed = kr_slots_load(&slots, memory_words());
    kr_responder_use(&responder, pushed ? pushed : kr_built_in_model, &tracker, kr_memory_start,
                     memory_words());
}

static void start_alone(void)
{
    static const kr_live_settings alone = {KR_LIVE_EVENTS, KR_NONE, 0, 0, 0};
    running = kr_live_start(&live, &alone, now_ms) == KR_OK;
}

static uint8_t describe(void)
{
    if (!running && !kr_responder_streaming(&responder))
        start_alone(); /* To learn which accelerometer there is, and its range for this model. */
    kr_responder_put(&responder, slots.running || kr_built_in_table, 1);
    kr_responder_put(&responder, KR_SLOT_TABLE_BYTES, 4);
    kr_responder_put(&responder, memory_words(), 2);
    kr_responder_put(&responder, live.array.sensors->rate_millihertz, 4);
    kr_responder_put(&responder, live.array.range_mg, 2);
    kr_responder_put_text(&responder, live.array.sensors->name);
    return KR_OK;
}

static uint8_t go_live(const kr_request *request)
{
    if (request->size != 8 || request->body[0] > KR_LIVE_SAMPLES)
        return KR_STATUS_MALFORMED;
    const kr_live_settings settings = {(kr_live_mode)request->body[0], request->body[1],
                                       request->number, (uint16_t)kr_request_number(request, 6, 2),
                                       kr_request_number(request, 2, 4)};
    const uint8_t status = kr_live_start(&live, &settings, now_ms);
    running = status == KR_OK;
    kr_responder_put(&responder, live.array.sensors->rate_millihertz, 4);
    kr_responder_put(&responder, live.array.range_mg, 2);
    if (status == KR_STATUS_SENSOR) {
        kr_responder_put(&responder, live.array.sensors->stranger_address, 1);
        kr_responder_put(&responder, live.array.sensors->stranger_id, 1);
        return status;
    }
    for (uint8_t i = 0; settings.mode == KR_LIVE_SAMPLES && i < kr_place_count; i++) {
        kr_responder_put_text(&responder, kr_places[i].name);
        kr_responder_put(&responder, 0, 1);
    }
    return status;
}

static uint8_t commit(void)
{
    const uint8_t status = kr_slots_commit(&slots, memory_words());
    if (status == KR_OK)
        choose_model();
    return status;
}

static uint8_t finish(void)
{
    if (!running || live.settings.session == 0)
        return KR_STATUS_NOT_BEGUN;
    kr_live_finish(&live);
    kr_signal_play(&live.signal, KR_CUE_NONE, 0);
    running = false; /* The journal's session goes on, for the host to say what it has logged. */
    kr_responder_put(&responder, live.events, 4);
    return KR_OK;
}

static uint8_t answer_for_journal(const kr_request *request)
{
    if (!kr_journalling(&live))
        return KR_STATUS_UNKNOWN;
    if (request->kind == KR_JOURNAL_SEEN && live.settings.session == 0)
        return KR_STATUS_NOT_BEGUN;
    const uint32_t wearer = kr_journal_wearer(&journal);
    const uint8_t status = kr_journal_answer(&journal, &responder, request);
    /* A host that was cut off may have left it sending samples, or expecting one exercise. And the
     * tracker must forget a wearer who has handed the board on. */
    if (request->kind == KR_JOURNAL_NOTE &&
        (live.settings.session != 0 || (wearer != 0 && wearer != kr_journal_wearer(&journal))))
        stop();
    return status;
}

static uint8_t answer(kr_responder *unused, const kr_request *request)
{
    const uint8_t kind = request->kind;
    const uint32_t number = request->size >= 4 ? kr_request_number(request, 0, 4) : 0;
    (void)unused;
    tell_time(kr_board_microseconds());
    if (request->size < 4 && (kind == PUSH_BEGIN || kind == PUSH_DATA || kind == RECALL))
        return KR_STATUS_MALFORMED;
    switch (kind) {
    case DESCRIBE:
        return describe();
    case PUSH_BEGIN:
        stop();
        return kr_slots_begin(&slots, number);
    case PUSH_DATA:
        return kr_slots_write(&slots, number, request->body + 4, request->size - 4);
    case PUSH_COMMIT:
        return commit();
    case LIVE:
        return go_live(request);
    case RECALL:
        return live.settings.session ? kr_live_recall(&live, number) : KR_STATUS_NOT_BEGUN;
    case LIVE_FINISH:
        return finish();
    case BASELINE:
        if (!running || live.settings.session == 0 || live.settings.mode != KR_LIVE_EVENTS)
            return KR_STATUS_NOT_BEGUN;
        return (uint8_t)kr_begin_baseline(&tracker);
    default:
        return answer_for_journal(request);
    }
}

static void work(uint32_t now_us)
{
    /* With no accelerometer there is nothing to take the tracker back for. */
    if (!running && (live.array.sensors->rate_millihertz || !kr_responder_streaming(&responder)))
        start_alone();
    const uint32_t wait_us = running ? kr_live_step(&live, now_ms) : 0;
    if (!wait_us)
        stop();
    due_us = now_us + (running ? wait_us : HOST_GONE_US);
}

int main(void)
{
    kr_board_init();
    kr_responder_init(&responder, read_byte, write_byte);
    responder.name = KR_BOARD_NAME;
    responder.extension = answer;
    live.responder = &responder;
    if (KR_JOURNAL_BYTES > 0 && kr_has_storage()) {
        live.journal = &journal;
        kr_journal_open(&journal, &kr_journal_flash, now_ms);
    }
    choose_model();
    due_us = kr_board_microseconds() + POWER_UP_US;
    for (;;) {
        const bool answered = kr_responder_poll(&responder);
        const uint32_t now_us = kr_board_microseconds();
        tell_time(now_us);
        if (answered) {
            if (kr_responder_streaming(&responder))
                stop();
            due_us = now_us + (running ? 0 : HOST_GONE_US);
        }
        const int32_t left_us = (int32_t)(due_us - now_us);
        /* The port holds as little as one byte, so the I2C bus waits while a frame comes in. */
        const bool receiving = heard && !answered && left_us > -(int32_t)LONGEST_FRAME_US;
        heard = false;
        if (receiving)
            kr_board_sleep(BYTE_GAP_US);
        else if (left_us > 0)
            kr_board_sleep((uint32_t)left_us < SECOND_US ? (uint32_t)left_us : SECOND_US);
        else
            work(now_us);
    }
}

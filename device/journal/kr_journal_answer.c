/* The journal's requests, as docs/protocol.md specifies them. */
#include "kr_journal_ring.h"

static uint8_t put_status(const kr_journal *journal, kr_responder *responder)
{
    uint8_t state[4 * KR_STATE_WORDS + KR_NOTE_BYTES];
    const size_t size = kr_ring_state(journal, state);
    kr_responder_put(responder, journal->clock, 4);
    kr_responder_put(responder, journal->used, 4);
    for (size_t i = 0; i < size; i++)
        kr_responder_put(responder, state[i], 1);
    return KR_BODY_BYTES < 256 ? KR_STATUS_TOO_BIG : KR_OK;
}

static bool restate(kr_journal *journal)
{
    journal->stated = false;
    return kr_ring_reserve(journal, 0);
}

static uint8_t note(kr_journal *journal, kr_responder *responder, const kr_request *request)
{
    if (request->size > KR_NOTE_BYTES)
        return KR_STATUS_MALFORMED;
    kr_journal_next_session(journal);
    kr_ring_forget_names(journal); /* So that the host need never read what lies before a note. */
    for (size_t i = 0; i < KR_NOTE_BYTES; i++)
        journal->note[i] = i < request->size ? request->body[i] : 0;
    journal->state[KR_STATE_FORMAT] = KR_JOURNAL_VERSION | (uint32_t)request->size << 8;
    journal->state[KR_STATE_NOTED_BOOT] = journal->state[KR_STATE_BOOT];
    journal->state[KR_STATE_NOTED_CLOCK] = journal->clock;
    return restate(journal) ? put_status(journal, responder) : KR_STATUS_FLASH;
}

static uint8_t read_flash(const kr_flash *flash, kr_responder *responder, uint32_t offset,
                          uint32_t size)
{
    const uint32_t total = flash->blocks * flash->block_bytes;
    if ((offset | size) % 4 || size >= KR_BODY_BYTES || offset > total || size > total - offset)
        return KR_STATUS_MALFORMED;
    for (uint32_t at = 0; at < size; at += 4)
        kr_responder_put(responder, kr_flash_word(flash, offset + at), 4);
    return KR_OK;
}

static uint8_t free_up_to(kr_journal *journal, uint32_t position, uint32_t sets)
{
    uint32_t *state = journal->state;
    if (position > state[KR_STATE_SEQUENCE] * state[KR_STATE_BLOCK_BYTES] + journal->used ||
        sets > state[KR_STATE_SETS])
        return KR_STATUS_MALFORMED;
    state[KR_STATE_FREED] = position;
    state[KR_STATE_FREED_SETS] = sets;
    return restate(journal) ? KR_OK : KR_STATUS_FLASH;
}

static uint8_t mark_seen(kr_journal *journal, uint32_t sets)
{
    uint8_t body[4];
    kr_journal_clear_tally(journal);
    if (journal->first_set + sets == journal->seen && !journal->unseen)
        return KR_OK;
    journal->seen = journal->first_set + sets;
    journal->unseen = false;
    kr_put_word(body, journal->seen);
    return kr_ring_append(journal, KR_RECORD_SEEN, body, sizeof body) ? KR_OK : KR_STATUS_FLASH;
}

uint8_t kr_journal_answer(kr_journal *journal, kr_responder *responder, const kr_request *request)
{
    const uint8_t kind = request->kind;
    if (kind < KR_JOURNAL_STATUS || kind > KR_JOURNAL_SEEN)
        return KR_STATUS_UNKNOWN;
    if (kind == KR_JOURNAL_STATUS)
        return put_status(journal, responder);
    if (kind == KR_JOURNAL_NOTE)
        return note(journal, responder, request);
    if (request->size != (kind == KR_JOURNAL_SEEN ? 4u : 8u))
        return KR_STATUS_MALFORMED;
    const uint32_t first = kr_request_number(request, 0, 4);
    if (kind == KR_JOURNAL_SEEN)
        return mark_seen(journal, first);
    const uint32_t second = kr_request_number(request, 4, 4);
    return kind == KR_JOURNAL_READ ? read_flash(journal->flash, responder, first, second)
                                   : free_up_to(journal, first, second);
}

/* A slot is a sequence number, its complement, then a table. The complement is written last.
 * Programming only clears bits and erasing only sets them, so neither, cut short, can leave the two
 * words complementary with a wrong number. The slot in use is never touched.
 */
#include "kr_slots.h"

#include "kr_board.h"
#include "kr_responder.h"

#define ERASED 0xFFFFFFFFu
#define FIRST ((uintptr_t)KR_SLOTS_ORIGIN)
#define SECOND (FIRST + KR_SLOT_BYTES)

/* The slots count only once this is programmed. It is part of the firmware's image, so flashing the
 * board again voids them, and the model that was flashed is the one that runs. */
__attribute__((section(".rodata.kr_slots_claimed"))) static const uint32_t claimed = ERASED;

static const uint8_t *table(uintptr_t slot)
{
    return (const uint8_t *)(slot + KR_SLOT_HEAD_BYTES);
}

static uint32_t read_claimed(void)
{
    const uint32_t *volatile unknown = &claimed; /* Or the compiler would assume it is ERASED. */
    return *unknown;
}

/* 0 if the slot was not committed. */
static uint32_t sequence(uintptr_t slot)
{
    return slot && KR_REGISTER(slot) == ~KR_REGISTER(slot + 4) ? KR_REGISTER(slot) : 0;
}

static kr_error load(kr_model *model, uintptr_t slot, size_t size, size_t words)
{
    const kr_error error = kr_load(model, table(slot), size);
    return error == KR_OK && model->memory_words > words ? KR_ERROR_MEMORY : error;
}

static bool blank(uintptr_t page)
{
    for (uintptr_t at = page; at < page + KR_PAGE_BYTES; at += 4)
        if (KR_REGISTER(at) != ERASED)
            return false;
    return true;
}

static bool erase(uintptr_t page)
{
    /* Even if it reads as blank: an erase that was cut short can leave weak bits. */
    kr_board_erase(page);
    return blank(page);
}

static bool program(uintptr_t address, uint32_t word)
{
    kr_board_program(address, word);
    return KR_REGISTER(address) == word;
}

const kr_model *kr_slots_load(kr_slots *slots, size_t words)
{
    slots->running = slots->target = 0;
    if (!KR_SLOT_BYTES || read_claimed() == ERASED)
        return NULL;
    uintptr_t slot = sequence(FIRST) > sequence(SECOND) ? FIRST : SECOND;
    for (int tries = 0; tries < 2; tries++, slot = FIRST + SECOND - slot)
        if (sequence(slot) && load(&slots->model, slot, KR_SLOT_TABLE_BYTES, words) == KR_OK) {
            slots->running = slot;
            return &slots->model;
        }
    return NULL;
}

uint8_t kr_slots_begin(kr_slots *slots, uint32_t size)
{
    const uintptr_t target = slots->running == FIRST ? SECOND : FIRST;
    slots->target = 0;
    if (!KR_SLOT_BYTES)
        return KR_STATUS_FLASH;
    if (size > KR_SLOT_TABLE_BYTES)
        return KR_STATUS_TOO_BIG;
    if (!erase(target))
        return KR_STATUS_FLASH;
    if (read_claimed() == ERASED) {
        if (sequence(SECOND) && !erase(SECOND))
            return KR_STATUS_FLASH;
        kr_board_program((uintptr_t)&claimed, 0);
        if (read_claimed() == ERASED)
            return KR_STATUS_FLASH;
    }
    slots->target = target;
    slots->size = size;
    slots->written = 0;
    return KR_OK;
}

uint8_t kr_slots_write(kr_slots *slots, uint32_t offset, const uint8_t *bytes, size_t size)
{
    if (!slots->target)
        return KR_STATUS_NOT_BEGUN;
    if (offset != slots->written || offset % 4 || size > slots->size - offset)
        return KR_STATUS_MALFORMED;
    for (size_t at = 0; at < size; at += 4) {
        const uint32_t place = KR_SLOT_HEAD_BYTES + offset + at;
        uint32_t word = ERASED;
        for (size_t i = size - at < 4 ? size - at : 4; i-- > 0;)
            word = word << 8 | bytes[at + i];
        if ((place % KR_PAGE_BYTES == 0 && !erase(slots->target + place)) ||
            !program(slots->target + place, word)) {
            slots->target = 0;
            return KR_STATUS_FLASH;
        }
    }
    slots->written += size;
    return KR_OK;
}

uint8_t kr_slots_commit(kr_slots *slots, size_t words)
{
    const uintptr_t target = slots->target;
    const uint32_t next = sequence(slots->running) + 1;
    kr_model model;
    if (!target)
        return KR_STATUS_NOT_BEGUN;
    slots->target = 0;
    const kr_error error = load(&model, target, slots->written, words);
    if (error != KR_OK)
        return (uint8_t)error;
    return program(target, next) && program(target + 4, ~next) ? KR_OK : KR_STATUS_FLASH;
}

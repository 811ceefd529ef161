#include "kr_storage.h"

#include "kr_board.h"

#define JOURNAL_ORIGIN ((uintptr_t)KR_SLOTS_ORIGIN - KR_JOURNAL_BYTES)
#define WEARER_ORIGIN (JOURNAL_ORIGIN - 2 * KR_BLOCK_BYTES)

extern uint32_t kr_data_load[], kr_data_start[], kr_data_end[];

/* The context is the address at which the stretch begins. */

static void read(void *context, uint32_t offset, uint8_t *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += 4)
        kr_put_word(bytes + at, KR_REGISTER((uintptr_t)context + offset + at));
}

static void program(void *context, uint32_t offset, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += 4)
        kr_board_program((uintptr_t)context + offset + at, kr_get_word(bytes + at));
}

static void erase(void *context, uint32_t offset)
{
    for (uint32_t page = 0; page < KR_BLOCK_BYTES; page += KR_PAGE_BYTES)
        kr_board_erase((uintptr_t)context + offset + page);
}

const kr_flash kr_wearer_flash = {read, program, erase, (void *)WEARER_ORIGIN, KR_BLOCK_BYTES, 2};
const kr_flash kr_journal_flash = {
    read, program, erase, (void *)JOURNAL_ORIGIN, KR_BLOCK_BYTES, KR_JOURNAL_BYTES / KR_BLOCK_BYTES};

bool kr_has_storage(void)
{
    const uintptr_t image_end =
        (uintptr_t)kr_data_load + ((uintptr_t)kr_data_end - (uintptr_t)kr_data_start);
    return KR_JOURNAL_BYTES > 0 && image_end <= WEARER_ORIGIN;
}

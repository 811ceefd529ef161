/* The value that is kept is the wearer's number, then the bytes of kr_save_wearer. */
#include "kr_remember.h"

#include "kr_keep.h"
#include "kr_storage.h"

static uint8_t *spare(const kr_responder *responder, size_t *size)
{
    *size = 4 * (responder->words - responder->model->memory_words);
    return (uint8_t *)(responder->memory + responder->model->memory_words);
}

void kr_remember(const kr_responder *responder, uint32_t wearer)
{
    size_t room;
    uint8_t *value = spare(responder, &room);
    const size_t size = room > 4 ? kr_save_wearer(responder->tracker, value + 4, room - 4) : 0;
    if (size == 0 || size > room - 4)
        return;
    kr_put_word(value, wearer);
    kr_keep_save(&kr_wearer_flash, value, 4 + size);
}

void kr_recollect(const kr_responder *responder, uint32_t wearer)
{
    size_t room;
    uint8_t *value = spare(responder, &room);
    const size_t size = kr_keep_load(&kr_wearer_flash, value, room);
    /* What was learnt before anyone was named is taken to be of whoever is named first. */
    if (size > 4 && size <= room && (kr_get_word(value) == wearer || kr_get_word(value) == 0))
        kr_restore_wearer(responder->tracker, value + 4, size - 4);
}

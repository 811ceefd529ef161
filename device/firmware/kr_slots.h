/* Two flash slots for pushed models. A power cut at any moment leaves the old model or the new. */
#ifndef KR_SLOTS_H
#define KR_SLOTS_H

#include "kinerep.h"

#define KR_SLOT_HEAD_BYTES 8
#define KR_SLOT_TABLE_BYTES (KR_SLOT_BYTES ? KR_SLOT_BYTES - KR_SLOT_HEAD_BYTES : 0)

typedef struct {
    kr_model model;
    uintptr_t running; /* The slot that holds `model`, or 0. */
    uintptr_t target;  /* The slot being written, or 0. */
    uint32_t size;
    uint32_t written;
} kr_slots;

/* The newest whole model that needs at most `words` of memory, or NULL. */
const kr_model *kr_slots_load(kr_slots *slots, size_t words);

/* Each returns a reply's status. After a commit, call kr_slots_load. */
uint8_t kr_slots_begin(kr_slots *slots, uint32_t size);
uint8_t kr_slots_write(kr_slots *slots, uint32_t offset, const uint8_t *bytes, size_t size);
uint8_t kr_slots_commit(kr_slots *slots, size_t words);

#endif

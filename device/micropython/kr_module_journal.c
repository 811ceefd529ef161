/* The journal, for kinerep_journal. Python keeps its blocks in files. */
#include "kr_journal.h"
#include "kr_module.h"

typedef struct {
    kr_journal journal;
    kr_flash flash;
    uint32_t now_ms;
    mp_obj_t store; /* Python's store(offset, what): read that many, program those, or erase. */
} diary;

static diary *diary_of(mp_obj_t state)
{
    return kr_buffer(state, MP_BUFFER_WRITE).buf;
}

static mp_obj_t call(void *context, uint32_t offset, mp_obj_t what)
{
    const mp_obj_t args[] = {mp_obj_new_int_from_uint(offset), what};
    return mp_call_function_n_kw(((diary *)context)->store, 2, 0, args);
}

static void read_store(void *context, uint32_t offset, uint8_t *bytes, size_t size)
{
    const mp_obj_t reply = call(context, offset, mp_obj_new_int(size));
    const mp_buffer_info_t found = kr_buffer(reply, MP_BUFFER_READ);
    for (size_t i = 0; i < size; i++)
        bytes[i] = i < found.len ? ((const uint8_t *)found.buf)[i] : 0xFF;
}

static void program_store(void *context, uint32_t offset, const uint8_t *bytes, size_t size)
{
    call(context, offset, mp_obj_new_bytes(bytes, size));
}

static void erase_store(void *context, uint32_t offset)
{
    call(context, offset, mp_const_none);
}

KR_FUNCTION(journal_bytes)
{
    return mp_obj_new_int(sizeof(diary));
}

/* (state, store, bytes in a block, blocks) */
KR_FUNCTION(journal_open)
{
    diary *self = diary_of(args[0]);
    self->store = args[1];
    self->flash.read = read_store;
    self->flash.program = program_store;
    self->flash.erase = erase_store;
    self->flash.context = self;
    self->flash.block_bytes = (uint32_t)mp_obj_get_int(args[2]);
    self->flash.blocks = (uint32_t)mp_obj_get_int(args[3]);
    kr_journal_open(&self->journal, &self->flash, 0);
    return mp_const_none;
}

/* (state, the state of a started tracker or None) */
KR_FUNCTION(journal_begin)
{
    kr_journal_begin(&diary_of(args[0])->journal,
                     args[1] == mp_const_none ? NULL : &kr_stream_of(args[1])->tracker);
    return mp_const_none;
}

/* (state, milliseconds since the last call, milliseconds unsampled) */
KR_FUNCTION(journal_step)
{
    diary *self = diary_of(args[0]);
    self->now_ms += (uint32_t)mp_obj_get_int(args[1]);
    kr_journal_gap(&self->journal, (uint32_t)mp_obj_get_int(args[2]));
    kr_journal_step(&self->journal, self->now_ms);
    return mp_const_none;
}

/* (state, the tracker's state) adds the event that `next` has just given. */
KR_FUNCTION(journal_add)
{
    kr_journal_add(&diary_of(args[0])->journal, &kr_stream_of(args[1])->event);
    return mp_const_none;
}

/* (state) */
KR_FUNCTION(journal_wearer)
{
    return mp_obj_new_int_from_uint(kr_journal_wearer(&diary_of(args[0])->journal));
}

/* (state, the responder's state, kind, body), from within the responder's extension. It puts the
 * reply's fields, and gives its status. */
KR_FUNCTION(journal_answer)
{
    const mp_buffer_info_t body = kr_buffer(args[3], MP_BUFFER_READ);
    const kr_request request = {(uint8_t)mp_obj_get_int(args[2]), 0, body.buf, body.len};
    kr_responder *responder = kr_buffer(args[1], MP_BUFFER_WRITE).buf;
    return mp_obj_new_int(kr_journal_answer(&diary_of(args[0])->journal, responder, &request));
}

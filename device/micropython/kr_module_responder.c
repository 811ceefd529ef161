/* The serial protocol's responder, for kinerep_agent. Python moves the bytes. */
#include "kr_module.h"
#include "kr_responder.h"

/* With every byte escaped, and both ends. */
#define LONGEST_FRAME_BYTES (2 * (3 + KR_BODY_BYTES + 4) + 2)

typedef struct {
    kr_responder responder; /* First, because the journal takes this state for one. */
    const uint8_t *input; /* These three hold only during a call of respond. */
    size_t unread;
    mp_obj_t extension;
    size_t written;
    uint8_t output[LONGEST_FRAME_BYTES];
} agent;

static agent *agent_of(mp_obj_t state)
{
    return kr_buffer(state, MP_BUFFER_WRITE).buf;
}

static int read_byte(void *context)
{
    agent *self = context;
    if (self->unread == 0)
        return -1;
    self->unread--;
    return *self->input++;
}

static void write_byte(void *context, uint8_t byte)
{
    agent *self = context;
    if (self->written < sizeof self->output)
        self->output[self->written++] = byte;
}

static void flush(agent *self, mp_obj_t write)
{
    const size_t written = self->written;
    self->written = 0;
    if (written > 0) {
        const mp_obj_t frame = mp_obj_new_bytes(self->output, written);
        mp_call_function_n_kw(write, 1, 0, &frame);
    }
}

/* Python's extension(kind, number, body) gives the reply: its status byte, then its fields. */
static uint8_t extend(kr_responder *responder, const kr_request *request)
{
    const agent *self = responder->context;
    const mp_obj_t args[] = {mp_obj_new_int(request->kind), mp_obj_new_int(request->number),
                             mp_obj_new_bytes(request->body, request->size)};
    const mp_obj_t reply = mp_call_function_n_kw(self->extension, 3, 0, args);
    const mp_buffer_info_t buffer = kr_buffer(reply, MP_BUFFER_READ);
    const uint8_t *bytes = buffer.buf;
    for (size_t i = 1; i < buffer.len; i++)
        kr_responder_put(responder, bytes[i], 1);
    return buffer.len > 0 ? bytes[0] : KR_STATUS_UNKNOWN;
}

KR_FUNCTION(responder_bytes)
{
    return mp_obj_new_int(sizeof(agent));
}

/* (state) */
KR_FUNCTION(responder_init)
{
    agent *self = agent_of(args[0]);
    kr_responder_init(&self->responder, read_byte, write_byte);
    self->responder.context = self;
    self->responder.name = "micropython";
    self->responder.extension = extend;
    return mp_const_none;
}

/* (state, the state of a started tracker) */
KR_FUNCTION(responder_use)
{
    kr_stream *stream = kr_stream_of(args[1]);
    kr_responder_use(&agent_of(args[0])->responder, &stream->model, &stream->tracker,
                     stream->memory, stream->model.memory_words);
    return mp_const_none;
}

/* (state, bytes that arrived, extension, write) gives the number of requests answered. */
KR_FUNCTION(respond)
{
    agent *self = agent_of(args[0]);
    const mp_buffer_info_t input = kr_buffer(args[1], MP_BUFFER_READ);
    mp_int_t answered = 0;
    self->input = input.buf;
    self->unread = input.len;
    self->extension = args[2];
    while (self->unread > 0) {
        answered += kr_responder_poll(&self->responder);
        flush(self, args[3]);
    }
    return mp_obj_new_int(answered);
}

/* (state, kind, number, body, write) */
KR_FUNCTION(report)
{
    agent *self = agent_of(args[0]);
    const mp_buffer_info_t body = kr_buffer(args[3], MP_BUFFER_READ);
    kr_responder_send(&self->responder, (uint8_t)mp_obj_get_int(args[1]),
                      (uint16_t)mp_obj_get_int(args[2]), body.buf, body.len);
    flush(self, args[4]);
    return mp_const_none;
}

/* The radio's lock, for kinerep_ble. Python moves the bytes. */
#include "kr_lock.h"
#include "kr_module.h"

typedef struct {
    kr_lock lock;
    size_t written;
    uint8_t output[2 * (5 + KR_SEALED_BYTES + 8 + 4) + 2]; /* One frame, with every byte escaped. */
} door;

static door *door_of(mp_obj_t state)
{
    return kr_buffer(state, MP_BUFFER_WRITE).buf;
}

static void write_byte(void *context, uint8_t byte)
{
    door *self = context;
    if (self->written < sizeof self->output)
        self->output[self->written++] = byte;
}

static void give(mp_obj_t function, const uint8_t *bytes, size_t size)
{
    if (size > 0) {
        const mp_obj_t data = mp_obj_new_bytes(bytes, size);
        mp_call_function_n_kw(function, 1, 0, &data);
    }
}

static void emit(door *self, mp_obj_t write)
{
    const size_t written = self->written;
    self->written = 0;
    give(write, self->output, written);
}

KR_FUNCTION(lock_bytes)
{
    return mp_obj_new_int(sizeof(door));
}

/* (state, a seed of 12 random bytes followed by the key, if there is one) */
KR_FUNCTION(lock_init)
{
    door *self = door_of(args[0]);
    const mp_buffer_info_t secret = kr_buffer(args[1], MP_BUFFER_READ);
    if (secret.len >= KR_SEED_BYTES)
        kr_lock_init(&self->lock, write_byte, self, secret.buf);
    if (secret.len == KR_SEED_BYTES + KR_KEY_BYTES)
        kr_lock_set_key(&self->lock, (const uint8_t *)secret.buf + KR_SEED_BYTES);
    return mp_const_none;
}

/* (state, bytes from the radio, write to the radio, deliver to the responder) */
KR_FUNCTION(lock_receive)
{
    door *self = door_of(args[0]);
    const mp_buffer_info_t input = kr_buffer(args[1], MP_BUFFER_READ);
    for (size_t i = 0; i < input.len; i++) {
        const uint8_t *plain;
        const size_t size = kr_lock_receive(&self->lock, ((const uint8_t *)input.buf)[i], &plain);
        emit(self, args[2]);
        give(args[3], plain, size);
    }
    return mp_const_none;
}

/* (state, bytes from the responder, write to the radio); no bytes means a flush. */
KR_FUNCTION(lock_send)
{
    door *self = door_of(args[0]);
    const mp_buffer_info_t input = kr_buffer(args[1], MP_BUFFER_READ);
    for (size_t i = 0; i < input.len; i++) {
        kr_lock_send(&self->lock, ((const uint8_t *)input.buf)[i]);
        emit(self, args[2]);
    }
    if (input.len == 0)
        kr_lock_flush(&self->lock);
    emit(self, args[2]);
    return mp_const_none;
}

/* A libFuzzer harness for the frame decoder and the responder. The environment variable KR_TABLE
 * names a model in table form, as `Model.table()` gives it.
 *
 *     clang -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -Icsrc -Idevice \
 *         fuzz/responder.c device/kr_responder.c $(find csrc -name '*.c')
 *     KR_TABLE=table ./a.out -max_total_time=600
 *
 * The input is a list of pieces: a kind, a length, then that many bytes. A kind below 8 sends them
 * as a request with a right checksum, which random bytes would never have; any other sends them raw.
 */
#include <stdio.h>
#include <stdlib.h>

#include "kr_responder.h"

enum { END = 0xC0, ESCAPE = 0xDB };

typedef struct {
    uint8_t bytes[1024];
    size_t written, read;
    size_t frame_bytes; /* Of the reply being sent. */
} line;

static kr_model model;

static int read_byte(void *context)
{
    line *wire = context;
    return wire->read < wire->written ? wire->bytes[wire->read++] : -1;
}

static void send_to_device(void *context, uint8_t byte)
{
    line *wire = context;
    wire->bytes[wire->written++] = byte;
}

static void check_reply(void *context, uint8_t byte)
{
    line *wire = context;
    wire->frame_bytes = byte == END ? 0 : wire->frame_bytes + (byte != ESCAPE);
    if (wire->frame_bytes > 3 + KR_BODY_BYTES + 4)
        abort();
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    static uint8_t table[1 << 20];
    const char *path = getenv("KR_TABLE");
    FILE *file = path ? fopen(path, "rb") : NULL;
    (void)argc, (void)argv;
    if (!file || kr_load(&model, table, fread(table, 1, sizeof table, file)) != KR_OK) {
        fputs("KR_TABLE must name a model in table form.\n", stderr);
        exit(2);
    }
    return fclose(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* From the heap, so that the sanitizer guards both ends of each. */
    kr_responder *device = malloc(sizeof *device);
    kr_tracker *tracker = malloc(sizeof *tracker);
    int32_t *memory = malloc(model.memory_words * sizeof *memory);
    kr_responder host;
    line wire = {{0}, 0, 0, 0};
    kr_responder_init(device, read_byte, check_reply);
    kr_responder_init(&host, NULL, send_to_device);
    device->context = host.context = &wire;
    kr_responder_use(device, size % 16 ? &model : NULL, tracker, memory, model.memory_words);

    for (size_t at = 0; at + 2 <= size;) {
        const uint8_t kind = data[at];
        const size_t length = data[at + 1] < size - at - 2 ? data[at + 1] : size - at - 2;
        wire.written = wire.read = 0;
        if (kind < 8)
            kr_responder_send(&host, kind, (uint16_t)(at / 4), data + at + 2, length);
        else
            for (size_t i = 0; i < length; i++)
                send_to_device(&wire, data[at + 2 + i]);
        while (wire.read < wire.written)
            kr_responder_poll(device);
        at += 2 + length;
    }
    free(memory);
    free(tracker);
    free(device);
    return 0;
}

/* Runs one stream from standard input: five words (the table's size, the rate, the prescribed
 * label, the block size or 0 for single pushes, the number of samples), the table, the samples.
 * Everything is on the heap at its exact size, so that a sanitizer guards its end. */
#include <stdlib.h>
#include <string.h>

#include "records.h"

enum { TABLE_BYTES, RATE, PRESCRIBED, BLOCK, SAMPLES, WORDS };

static void drain(kr_tracker *tracker)
{
    kr_event event;
    while (kr_next(tracker, &event))
        write_record(tracker, &event);
}

int main(void)
{
    uint32_t job[WORDS];
    kr_model model;
    kr_tracker tracker;
    if (!fread(job, sizeof job, 1, stdin))
        return 1;
    uint8_t *table = (uint8_t *)malloc(job[TABLE_BYTES] + 1) + 1; /* It needs no alignment. */
    const kr_error error = kr_load(&model, table, fread(table, 1, job[TABLE_BYTES], stdin));
    if (error) {
        fprintf(stderr, "kr_load gave %d", (int)error);
        _Exit(2);
    }
    const size_t width = 3u * model.sensors, bytes = model.memory_words * sizeof(int32_t);
    int16_t *samples = malloc(job[SAMPLES] * width * sizeof *samples);
    const size_t count = fread(samples, width * sizeof *samples, job[SAMPLES], stdin);
    int32_t *memory = memset(malloc(bytes), 0xA5, bytes);
    memset(&tracker, 0xA5, sizeof tracker);
    if (kr_init(&tracker, &model, memory, model.memory_words, job[RATE]) ||
        kr_prescribe(&tracker, (uint8_t)job[PRESCRIBED]))
        return 3;

    for (size_t at = 0; at < count; drain(&tracker)) {
        const size_t offered = count - at < job[BLOCK] ? count - at : job[BLOCK];
        size_t taken = 1;
        if (!offered)
            kr_push(&tracker, samples + at * width);
        else if ((taken = kr_push_block(&tracker, samples + at * width, offered)) - 1 >= offered)
            return 4;
        at += taken;
    }
    kr_finish(&tracker);
    drain(&tracker);
    fflush(stdout);
    _Exit(0); /* The leak check takes longer than the stream, and the library allocates nothing. */
}

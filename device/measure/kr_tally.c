/* Runs on the host, as unicorn's block hook: a hook in Python would be some fifty times slower.
 * A block hook also sees the instructions that an IT block skips, which a code hook does not.
 */
#include <stdint.h>

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED
#endif

/* counting.py declares the same fields. */
typedef struct {
    int (*read_register)(void *engine, int name, void *value);
    int (*stop)(void *engine);
    const uint8_t *flash;
    int64_t *steps;   /* For each halfword, the runs that start there less those that stop. */
    int64_t *calls;   /* For each call from the harness, its instructions, */
    int32_t *results; /* and what it returned. */
    int64_t most_instructions; /* In one call. */
    uint32_t origin, harness_bytes, code_bytes, call_count, calls_done, inside, is_arm;
    uint32_t stack_register, result_register, harness_stack, lowest_stack;
} kr_tally;

EXPORTED void kr_tally_block(void *engine, uint64_t address, uint32_t size, kr_tally *tally)
{
    uint64_t value = 0;
    const uint32_t first = (uint32_t)address - tally->origin;
    if (tally->calls_done == tally->call_count)
        return;
    if (first < tally->harness_bytes) {
        if (tally->inside) {
            tally->read_register(engine, (int)tally->result_register, &value);
            tally->results[tally->calls_done++] = (int32_t)value;
        }
        tally->inside = 0;
        return;
    }
    if (first >= tally->code_bytes || size > tally->code_bytes - first ||
        tally->calls[tally->calls_done] > tally->most_instructions) {
        tally->stop(engine);
        return;
    }
    tally->read_register(engine, (int)tally->stack_register, &value);
    if (!tally->inside)
        tally->harness_stack = (uint32_t)value;
    if (value < tally->lowest_stack)
        tally->lowest_stack = (uint32_t)value;
    tally->inside = 1;
    tally->steps[first / 2]++;
    tally->steps[(first + size) / 2]--;
    for (uint32_t at = first; at < first + size; tally->calls[tally->calls_done]++) {
        const int wide = tally->is_arm ? tally->flash[at + 1] >= 0xE8 : (tally->flash[at] & 3) == 3;
        at += wide ? 4 : 2;
    }
}

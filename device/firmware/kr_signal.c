#include "kr_signal.h"

#include "kr_board.h"

/* One short flash, three short ones, and one long. */
static const uint8_t patterns[] = {
    [KR_CUE_NONE] = 0, [KR_CUE_REPETITION] = 0x01, [KR_CUE_FAULT] = 0x15, [KR_CUE_SET_END] = 0xFF};

__attribute__((weak)) void kr_board_feedback(kr_cue cue, bool on)
{
    (void)cue, (void)on;
}

void kr_signal_play(kr_signal *signal, kr_cue cue, uint32_t now_ms)
{
    if (signal->beats & 1)
        kr_board_feedback(signal->cue, false);
    signal->cue = cue;
    signal->beats = patterns[cue];
    signal->beat_ms = now_ms;
    if (signal->beats & 1)
        kr_board_feedback(cue, true);
}

void kr_signal_step(kr_signal *signal, uint32_t now_ms)
{
    const uint8_t before = signal->beats;
    if (!before || now_ms - signal->beat_ms < KR_BEAT_MS)
        return;
    signal->beat_ms = now_ms;
    signal->beats >>= 1;
    if ((before ^ signal->beats) & 1)
        kr_board_feedback(signal->cue, signal->beats & 1);
}

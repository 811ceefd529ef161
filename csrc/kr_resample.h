/* Any input rate to 20 Hz, through an anti-alias filter. Internal. */
#ifndef KR_RESAMPLE_H
#define KR_RESAMPLE_H

#include "kinerep.h"

#define KR_RESAMPLE_TAPS 4

/* One axis. It starts as zeros. */
typedef struct kr_resampled {
    int32_t level;                  /* The latest input. */
    int32_t owed[KR_RESAMPLE_TAPS]; /* How far each coming tick is from it, in 16384ths. */
} kr_resampled;

void kr_resample_init(kr_resampler *resampler, uint32_t rate_millihertz);

/* Takes one sample of at least one channel. Call kr_resample_give until it returns false
 * before the next. */
void kr_resample_take(kr_resampler *resampler, kr_resampled *channel, const int16_t *sample,
                      int channels);

/* Tick k describes the signal at k/20 s, and is ready two ticks later. */
bool kr_resample_give(kr_resampler *resampler, kr_resampled *channel, int16_t *tick, int channels);

#endif

/* The loop of both peers: resample to 20 Hz, buffer a window in float, then compute its features
 * and classify them. They are lent kinerep's integer resampler, which is cheaper than one in float.
 *
 * The generated peer.h sets RATE_MILLIHERTZ, WINDOW, HOP, KEPT (the ticks in the buffer), CHANNELS
 * and FEATURES, and includes the features' `convert` and `compute_features`, and the classifier's
 * `classify`.
 */
#include <stdint.h>

#include "kr_filter.h"
#include "peer.h"

static float buffer[CHANNELS][KEPT];
static int filled;
static kr_resampler resampler;
static struct {
    kr_filtered axes[3];
    int16_t tick[3];
} filter;

void kr_measured_init(void)
{
    filled = 0;
    kr_resample_init(&resampler, RATE_MILLIHERTZ, 0);
}

/* Gives the label of the window that this tick ends, or -1. */
static int32_t take_tick(const int16_t *sample_mg)
{
    float channels[CHANNELS], features[FEATURES];
    convert(sample_mg, channels);
    do {
        for (int channel = 0; channel < CHANNELS; channel++)
            buffer[channel][filled] = channels[channel];
    } while (++filled <= KEPT - WINDOW); /* The first tick stands in for its own past. */
    if (filled < KEPT)
        return -1;

    compute_features(buffer, features);
    /* Sliding once a hop costs less than wrapping an index at every read. */
    filled -= HOP;
    for (int channel = 0; channel < CHANNELS; channel++)
        for (int i = 0; i < KEPT - HOP; i++)
            buffer[channel][i] = buffer[channel][i + HOP];
    return classify(features);
}

/* The rate is above 20 Hz, so a sample makes at most one tick. */
int32_t kr_measured_push(const int16_t *sample_mg)
{
    kr_filter_take(&resampler, &filter, sample_mg, 3);
    const int16_t *tick = kr_filter_give(&resampler, &filter, 3);
    return tick ? take_tick(tick) : -1;
}

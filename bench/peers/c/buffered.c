/* The loop of both peers: buffer a window in float, then compute its features and classify them.
 *
 * The generated peer.h sets WINDOW, HOP, KEPT (the ticks in the buffer), CHANNELS and FEATURES, and
 * includes the features' `convert` and `compute_features`, and the classifier's `classify`.
 */
#include <stdint.h>

#include "peer.h"

static float buffer[CHANNELS][KEPT];
static int filled;

void kr_measured_init(void)
{
    filled = 0;
}

/* Gives the label of the window that this sample ends, or -1. */
int32_t kr_measured_push(const int16_t *sample_mg)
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

/* From a window's scores to its label: probabilities, then a causal running average. */
#include "kr_classify.h"

void kr_normalise(kr_tracker *tracker)
{
    const int labels = tracker->model->labels;
    const int32_t *scores = tracker->scores;
    uint16_t *probability = tracker->probability;
    int32_t best = scores[0];
    for (int label = 1; label < labels; label++)
        best = scores[label] > best ? scores[label] : best;

    uint32_t total = 1; /* At most 64 weights of 2^15. */
    for (int label = 0; label < labels; label++) {
        uint32_t behind = (uint32_t)best - (uint32_t)scores[label], weight = 0;
        if (tracker->model->votes)
            weight = scores[label] < 0 ? 0 : (uint32_t)kr_limit(scores[label], 15);
        else if (behind < 16 * 256)
            weight = (uint32_t)kr_halving((int32_t)(behind & 255)) << 7 >> (behind >> 8);
        probability[label] = (uint16_t)weight;
        total += weight;
    }
    const uint32_t share = kr_divide(1u << 30, total);
    for (int label = 0; label < labels; label++)
        probability[label] = (uint16_t)((probability[label] * share) >> 15);
}

void kr_smooth(kr_tracker *tracker, int32_t weight)
{
    int32_t best = -1;
    for (int label = 0; label < tracker->model->labels; label++) {
        int32_t average = tracker->smoothed[label];
        average += ((tracker->probability[label] - average) * weight) >> 8;
        tracker->smoothed[label] = (uint16_t)average;
        if (average > best) {
            best = average;
            tracker->label = (uint8_t)label;
        }
    }
    tracker->confidence = (uint8_t)(best >> 7); /* A probability is below 32768. */
}

/* Sets, repetitions and technique: the calls behind kr_counter_calls. Internal; the tracker makes
 * them. docs/repetitions.md explains the method and docs/counter-format.md the bytes. */
#ifndef KR_COUNTER_H
#define KR_COUNTER_H

#include "kinerep.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Checks the `size` bytes at model->counter against the model's sensors, labels and techniques.
 * Returns the words of state that they need, or 0 if they are not valid. */
uint16_t kr_counter_check(const kr_model *model, size_t size);

void kr_counter_init(kr_tracker *tracker);

/* Gives at most one event in five ticks, which is as many ticks as one kr_push can make. */
void kr_counter_tick(kr_tracker *tracker, const int16_t *sample_mg);

void kr_counter_window(kr_tracker *tracker);
bool kr_counter_next(kr_tracker *tracker, kr_event *event);
void kr_counter_finish(kr_tracker *tracker);
bool kr_counter_detail(const kr_tracker *tracker, const kr_event *event, size_t index,
                       int32_t *value);

/* Only the calls above make these two, and only for a model that has holds or techniques. */
void kr_counter_hold(const kr_tracker *tracker);
void kr_counter_judge(const kr_tracker *tracker);

#ifdef __cplusplus
}
#endif

#endif

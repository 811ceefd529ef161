/* Validates a counter's bytes. Only a program that loads tables links this. */
#include "kr_counter_state.h"

static bool can_count(const kr_rule *rule, const kr_model *model)
{
    return rule->sensor < model->sensors && rule->refinements <= 3 && rule->width &&
           rule->width <= rule->widest && rule->widest <= KR_MAX_WIDTH && rule->rise <= 16 &&
           rule->shortest && rule->shortest <= rule->period && rule->period <= rule->longest &&
           rule->needed;
}

uint16_t kr_counter_check(const kr_model *model, size_t size)
{
    const uint8_t *bytes = model->counter;
    size_t features = kr_repetition_features(model), capacity, state;
    size_t at = KR_COUNTER_HEAD + model->labels * sizeof(kr_rule);
    if (size < at || bytes[0] != KR_COUNTER_VERSION || bytes[1] > 3)
        return 0;
    capacity = kr_read16(bytes + 2);
    if (capacity < 64 || capacity > 1024)
        return 0;
    for (unsigned label = 0; label < model->labels; label++) {
        const kr_rule *rule = &kr_rules(model)[label];
        if (rule->kind > KR_RULE_COUNTED)
            return 0;
        if (rule->kind == KR_RULE_COUNTED && !can_count(rule, model))
            return 0;
        for (unsigned verdict = rule->verdicts; verdict; verdict--) {
            if (at >= size || bytes[at] >= model->techniques)
                return 0;
            at += KR_VERDICT_HEAD + 2 * features;
        }
    }
    state = sizeof(kr_counter) + model->sensors * kr_block_bytes(capacity) +
            model->labels * sizeof(kr_evidence) +
            (features ? features + model->labels : 0) * sizeof(int16_t);
    return at == size ? (uint16_t)((state + 3) / 4) : 0;
}

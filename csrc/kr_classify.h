/* Interpreters of the classifiers' table forms (docs/formats.md). Internal. */
#ifndef KR_CLASSIFY_H
#define KR_CLASSIFY_H

#include "kr_math.h"

#ifdef __cplusplus
extern "C" {
#endif

#define KR_MAX_FEATURES 255
#define KR_MAX_HIDDEN 64
#define KR_MAX_DEPTH 32

typedef enum {
    KR_KIND_LINEAR = 0,
    KR_KIND_NETWORK = 1,
    KR_KIND_VOTING_TREES = 2,
    KR_KIND_BOOSTED_TREES = 3
} kr_kind;

/* Each is a model's `classify`. */
void kr_linear_classify(const kr_model *model, const int16_t *features, int32_t *scores);
void kr_network_classify(const kr_model *model, const int16_t *features, int32_t *scores);
void kr_trees_classify(const kr_model *model, const int16_t *features, int32_t *scores);

/* Each says whether `size` bytes at model->classifier are safe to interpret. */
bool kr_linear_check(const kr_model *model, size_t size);
bool kr_network_check(const kr_model *model, size_t size);
bool kr_trees_check(const kr_model *model, size_t size);

#ifdef __cplusplus
}
#endif

#endif

/* The features of one sensor's window, in families. Internal; docs/features.md defines them. */
#ifndef KR_FEATURES_H
#define KR_FEATURES_H

#include "kr_mirror.h"
#include "kr_window.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Each family's name, function, number of values and what a mirror does to them, in the order of
 * its bit in a recipe. */
#define KR_FAMILIES(FAMILY)                                                                        \
    FAMILY(MEAN, mean, 3, axes)                                                                    \
    FAMILY(DEVIATION, deviation, 3, none)                                                          \
    FAMILY(EXTREMES, extremes, 6, extremes)                                                        \
    FAMILY(TRAVEL, travel, 3, none)                                                                \
    FAMILY(ROUGHNESS, roughness, 3, none)                                                          \
    FAMILY(CORRELATION, correlation, 3, pairs)                                                     \
    FAMILY(SWEEP, sweep, 3, pairs)                                                                 \
    FAMILY(ORBIT, orbit, 3, pairs)                                                                 \
    FAMILY(RHYTHM, rhythm, 4, none)                                                                \
    FAMILY(VERTICAL, vertical, 4, axes)                                                            \
    FAMILY(VERTICAL_ORBIT, vertical_orbit, 3, axes)                                                \
    FAMILY(TILT, tilt, 6, tilt)                                                                    \
    FAMILY(STEADINESS, steadiness, 2, none)                                                        \
    FAMILY(MAGNITUDE, magnitude, 5, none)                                                          \
    FAMILY(MAGNITUDE_CORRELATION, magnitude_correlation, 3, axes)                                  \
    FAMILY(MAGNITUDE_RHYTHM, magnitude_rhythm, 3, none)

#define KR_FAMILY_BIT(NAME, name, count, mirror) KR_BIT_OF_##NAME,
#define KR_FAMILY_MASK(NAME, name, count, mirror) KR_FAMILY_##NAME = 1 << KR_BIT_OF_##NAME,
#define KR_FAMILY_FUNCTION(NAME, name, count, mirror)                                              \
    void kr_feature_##name(const kr_window *window, int16_t *values);
#define KR_FAMILY_CALL(NAME, name, count, mirror)                                                  \
    if (linked & KR_FAMILY_##NAME && families & KR_FAMILY_##NAME) {                                \
        kr_feature_##name(window, features);                                                       \
        if (flip >= 0)                                                                             \
            kr_mirror_##mirror(features, flip);                                                    \
        features += count;                                                                         \
    }

enum { KR_FAMILIES(KR_FAMILY_BIT) KR_FAMILY_COUNT };
enum {
    KR_FAMILIES(KR_FAMILY_MASK) KR_EVERY_FAMILY = (1 << KR_FAMILY_COUNT) - 1,
    KR_READS_VERTICAL = KR_FAMILY_VERTICAL | KR_FAMILY_VERTICAL_ORBIT,
    KR_READS_PRODUCTS = KR_FAMILY_CORRELATION | KR_READS_VERTICAL,
    KR_READS_ORBITS = KR_FAMILY_ORBIT | KR_FAMILY_VERTICAL_ORBIT,
    KR_READS_GRAVITY = KR_READS_VERTICAL | KR_FAMILY_TILT,
    KR_READS_MAGNITUDE =
        KR_FAMILY_MAGNITUDE | KR_FAMILY_MAGNITUDE_CORRELATION | KR_FAMILY_MAGNITUDE_RHYTHM
};
KR_FAMILIES(KR_FAMILY_FUNCTION)

/* `linked` is a constant that holds every family of any sensor; the others are never linked. */
KR_INLINE void kr_describe(kr_window *window, unsigned families, int16_t *features, unsigned linked,
                           int mirror)
{
    const int flip = mirror && window->mean[mirror - 1] < 0 ? mirror - 1 : -1;
    if (linked & families & KR_READS_PRODUCTS)
        kr_window_products(window);
    if (linked & families & KR_READS_ORBITS)
        kr_window_orbits(window);
    if (linked & families & KR_READS_GRAVITY)
        kr_window_gravity(window);
    if (linked & families & KR_READS_VERTICAL)
        kr_window_vertical(window);
    KR_FAMILIES(KR_FAMILY_CALL)
}

/* How many values these families give. */
int kr_feature_count(unsigned families);

#ifdef __cplusplus
}
#endif

#endif

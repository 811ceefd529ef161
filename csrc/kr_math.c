#include "kr_math.h"

int32_t kr_log(uint32_t value)
{
#if defined(__GNUC__) && (defined(__ARM_FEATURE_CLZ) || defined(__x86_64__))
    int32_t zeros = __builtin_clz(value);
    value <<= zeros;
#else
    int32_t zeros = 0;
    if (!(value >> 16))
        value <<= 16, zeros = 16;
    if (!(value >> 24))
        value <<= 8, zeros += 8;
    if (!(value >> 28))
        value <<= 4, zeros += 4;
    for (; !(value >> 31); value <<= 1)
        zeros++;
#endif
    /* Between powers of two, a straight line and a parabola. */
    int32_t fraction = (int32_t)(value << 1 >> 24);
    return (31 - zeros) * 256 + fraction + ((fraction * (256 - fraction) * 91) >> 16);
}

int32_t kr_ratio(int32_t value, int32_t log)
{
    int32_t shift = log >> 8;
    if (shift > 10) {
        value >>= shift - 10;
        shift = 10;
    }
    /* A value past 2^22 saturates the result anyway, and one within it cannot overflow. */
    return kr_limit((kr_limit(value, 22) * kr_halving(log & 255)) >> shift, 10);
}

uint32_t kr_divide(uint32_t dividend, uint32_t divisor)
{
#if defined(__ARM_FEATURE_IDIV) || defined(__riscv_div) || defined(__x86_64__)
    return dividend / divisor;
#else
    /* A tenth of the size of a compiler's own routine, and called once for each window. */
    uint32_t quotient = 0, bit = 1;
    for (; divisor <= dividend >> 4; divisor <<= 4)
        bit <<= 4;
    for (; divisor <= dividend >> 1; divisor <<= 1)
        bit <<= 1;
    for (; bit; bit >>= 1, divisor >>= 1)
        if (dividend >= divisor) {
            dividend -= divisor;
            quotient += bit;
        }
    return quotient;
#endif
}

int32_t kr_dot(const int16_t *a, const int16_t *b, int count)
{
    int32_t sum = 0;
#ifdef KR_DUAL_MULTIPLY
    for (; count >= 4; count -= 4, a += 4, b += 4)
        sum = __smlad(kr_word(a + 2), kr_word(b + 2), __smlad(kr_word(a), kr_word(b), sum));
#endif
    while (--count >= 0)
        sum += a[count] * b[count];
    return sum;
}

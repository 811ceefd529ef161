/* kinerep's features, in single precision over a buffered window.
 *
 * Units and definitions are the library's, so that the values can be checked against its own.
 * EACH_FAMILY lists those that the model reads, and READS tests for one at compile time: nothing
 * else is computed. Each root and division is taken once, and none is inside a loop over samples.
 */
#define POINTS (WINDOW / 5)
#define HOPS (WINDOW / HOP)
#define MAGNITUDE 3
#define NEXT(axis) ((axis) == 2 ? 0 : (axis) + 1)
#define READS_VERTICAL (READS(vertical) || READS(vertical_orbit))

typedef struct {
    float (*ticks)[KEPT]; /* The first is the tick before the window. */
    float series[CHANNELS][POINTS];
    float mean[4], energy[4], inverse_root[4], travel[4], hop_travel[HOPS];
    float inverse_total, product[3], orbit[3], gravity[3], vertical[3];
    float vertical_energy, inverse_vertical;
} summary;

static void convert(const int16_t *sample_mg, float *channels)
{
    const int32_t x = sample_mg[0] >> 2, y = sample_mg[1] >> 2, z = sample_mg[2] >> 2;
    channels[0] = (float)x;
    channels[1] = (float)y;
    channels[2] = (float)z;
#if CHANNELS > MAGNITUDE
    const int32_t square = (x * x + y * y + z * z) >> 9;
    channels[MAGNITUDE] = (float)(square < 2047 ? square : 2047);
#endif
}

static float dot(const float *a, const float *b, int count)
{
    float sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static void summarise_channel(summary *s, int channel)
{
    const float *x = s->ticks[channel] + 1;
    float *series = s->series[channel], sum = 0;
    for (int point = 0; point < POINTS; point++, x += 5)
        sum += series[point] = 0.25f * (x[0] + x[1] + x[2] + x[3] + x[4]);
    const float centre = sum * (1.0f / POINTS);
    for (int point = 0; point < POINTS; point++)
        series[point] -= centre;
    s->mean[channel] = 0.8f * centre;
    s->energy[channel] = dot(series, series, POINTS) + 6 * POINTS;
    s->inverse_root[channel] = 1 / __builtin_sqrtf(s->energy[channel]);

    if (channel < MAGNITUDE ? !(READS(travel) || READS(roughness) || READS(steadiness))
                            : !READS(magnitude))
        return;
    x = s->ticks[channel];
    s->travel[channel] = 2 * POINTS;
    for (int hop = 0; hop < HOPS; hop++, x += HOP) {
        float moved = 0;
        for (int i = 0; i < HOP; i++)
            moved += __builtin_fabsf(x[i + 1] - x[i]);
        s->travel[channel] += moved;
        if (READS(steadiness) && channel < MAGNITUDE)
            s->hop_travel[hop] = moved + (channel ? s->hop_travel[hop] : HOP);
    }
}

static void summarise(summary *s)
{
    for (int channel = 0; channel < CHANNELS; channel++)
        summarise_channel(s, channel);
    s->inverse_total = 1 / (s->energy[0] + s->energy[1] + s->energy[2]);
    for (int axis = 0; axis < 3; axis++) {
        const float *a = s->series[axis], *b = s->series[NEXT(axis)];
        if (READS(correlation) || READS_VERTICAL)
            s->product[axis] = dot(a, b, POINTS);
        if (READS(orbit) || READS(vertical_orbit))
            s->orbit[axis] = dot(a, b + 1, POINTS - 1) - dot(a + 1, b, POINTS - 1);
    }
    if (READS(tilt) || READS_VERTICAL) {
        const float inverse = 1 / __builtin_sqrtf(dot(s->mean, s->mean, 3) + 1);
        for (int axis = 0; axis < 3; axis++)
            s->gravity[axis] = s->mean[axis] * inverse;
    }
    if (READS_VERTICAL) {
        for (int a = 0, b = 1, c = 2; a < 3; c = a, a++, b = NEXT(b))
            s->vertical[a] = s->energy[a] * s->gravity[a] + s->product[a] * s->gravity[b] +
                             s->product[c] * s->gravity[c];
        s->vertical_energy = dot(s->vertical, s->gravity, 3) + 1;
        s->inverse_vertical = 256 / __builtin_sqrtf(s->vertical_energy);
    }
}

static float log_deviation(const summary *s, int channel)
{
    return 64 * __builtin_log2f(s->energy[channel] * (1.0f / POINTS));
}

static float log_travel(const summary *s, int channel)
{
    return 128 * __builtin_log2f(s->travel[channel] * (1.0f / WINDOW));
}

static float roughness(const summary *s, int channel)
{
    return s->travel[channel] * s->inverse_root[channel] * (128 / __builtin_sqrtf(POINTS));
}

static float over_pair(const summary *s, float sum, int a, int b)
{
    return 256 * sum * s->inverse_root[a] * s->inverse_root[b];
}

static float sweep(const summary *s, int a, int b)
{
    const float *x = s->ticks[a], *y = s->ticks[b];
    float area = s->mean[b] * (x[WINDOW] - x[0]) - s->mean[a] * (y[WINDOW] - y[0]);
    for (int i = 0; i < WINDOW; i++)
        area += x[i] * y[i + 1] - y[i] * x[i + 1];
    return area;
}

/* A family writes its values at `out`, and returns the end of them. */
#define FAMILY(name) static inline float *family_##name(const summary *s, float *out)
#define AXES_FAMILY(name, value)                                                                   \
    FAMILY(name)                                                                                   \
    {                                                                                              \
        for (int a = 0; a < 3; a++)                                                                \
            *out++ = (value);                                                                      \
        return out;                                                                                \
    }

AXES_FAMILY(mean, s->mean[a])
AXES_FAMILY(deviation, log_deviation(s, a))
AXES_FAMILY(travel, log_travel(s, a))
AXES_FAMILY(roughness, roughness(s, a))
AXES_FAMILY(correlation, over_pair(s, s->product[a], a, NEXT(a)))
AXES_FAMILY(sweep, over_pair(s, sweep(s, a, NEXT(a)), a, NEXT(a)))
AXES_FAMILY(orbit, over_pair(s, s->orbit[a], a, NEXT(a)))
AXES_FAMILY(vertical_orbit, (s->orbit[a] * s->gravity[NEXT(a)] -
                             s->orbit[NEXT(NEXT(a))] * s->gravity[NEXT(NEXT(a))]) *
                                s->inverse_root[a] * s->inverse_vertical)

FAMILY(extremes)
{
    for (int axis = 0; axis < 3; axis++) {
        const float *series = s->series[axis];
        float low = series[0], high = low;
        for (int point = 1; point < POINTS; point++)
            if (series[point] < low)
                low = series[point];
            else if (series[point] > high)
                high = series[point];
        out[axis] = low;
        out[3 + axis] = high;
    }
    return out + 6;
}

FAMILY(rhythm)
{
    for (int lag = 2; lag <= 8; lag += 2) {
        float sum = 0;
        for (int axis = 0; axis < 3; axis++)
            sum += dot(s->series[axis], s->series[axis] + lag, POINTS - lag);
        *out++ = 256 * sum * s->inverse_total;
    }
    return out;
}

FAMILY(vertical)
{
    for (int axis = 0; axis < 3; axis++)
        *out++ = s->vertical[axis] * s->inverse_root[axis] * s->inverse_vertical;
    *out++ = 64 * __builtin_log2f(s->vertical_energy * s->inverse_total);
    return out;
}

FAMILY(tilt)
{
    for (int axis = 0; axis < 3; axis++) {
        out[axis] = 256 * s->gravity[axis] * s->gravity[axis];
        out[3 + axis] = 512 * s->gravity[axis] * s->gravity[NEXT(axis)];
    }
    return out + 6;
}

FAMILY(steadiness)
{
    float least = s->hop_travel[0], most = least, drift = 0;
    for (int hop = 1; hop < HOPS; hop++) {
        least = s->hop_travel[hop] < least ? s->hop_travel[hop] : least;
        most = s->hop_travel[hop] > most ? s->hop_travel[hop] : most;
    }
    for (int axis = 0; axis < 3; axis++) {
        float first_half = 0;
        for (int point = 0; point < POINTS / 2; point++)
            first_half += s->series[axis][point];
        drift += __builtin_fabsf(first_half);
    }
    *out++ = 256 * least / most;
    *out++ = 512 * drift * __builtin_sqrtf(s->inverse_total * (1.0f / POINTS));
    return out;
}

#if CHANNELS > MAGNITUDE
AXES_FAMILY(magnitude_correlation,
            over_pair(s, dot(s->series[a], s->series[MAGNITUDE], POINTS), a, MAGNITUDE))

FAMILY(magnitude)
{
    *out++ = 2 * s->mean[MAGNITUDE];
    *out++ = log_deviation(s, MAGNITUDE);
    *out++ = log_travel(s, MAGNITUDE);
    *out++ = roughness(s, MAGNITUDE);
    *out++ = s->travel[MAGNITUDE] * (1.0f / POINTS);
    return out;
}

FAMILY(magnitude_rhythm)
{
    const float *series = s->series[MAGNITUDE];
    for (int lag = 2; lag <= 8; lag *= 2)
        *out++ = over_pair(s, dot(series, series + lag, POINTS - lag), MAGNITUDE, MAGNITUDE);
    return out;
}
#endif

static void compute_features(float ticks[CHANNELS][KEPT], float *features)
{
    float *out = features;
    summary s;
    s.ticks = ticks;
    summarise(&s);
#define CALL(name) out = family_##name(&s, out);
    EACH_FAMILY(CALL)
    TO_ONE_SIDE(s.mean, features)
}

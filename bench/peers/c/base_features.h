/* seglearn's eleven base features of each channel, in single precision and in seglearn's order.
 *
 * Written to be fast: two passes, no division in a loop, a selection in place of a sort, and no
 * Fourier transform, since by Parseval's theorem the mean spectral energy equals the energy.
 */
enum { MEAN, MEDIAN, ENERGY, STD, VAR, MIN, MAX, SKEW, KURT, MSE, CROSSINGS, BASE_FEATURES };

static void convert(const int16_t *sample_mg, float *channels)
{
    for (int channel = 0; channel < CHANNELS; channel++)
        channels[channel] = (float)sample_mg[channel]; /* A forest does not mind the unit. */
}

/* Orders the values until the one at `rank` is in its place, with none greater before it. */
static void select_rank(float *values, int rank)
{
    int low = 0, high = WINDOW - 1;
    while (low < high) {
        const float pivot = values[rank];
        int left = low, right = high;
        while (left <= right) {
            while (values[left] < pivot)
                left++;
            while (pivot < values[right])
                right--;
            if (left <= right) {
                const float held = values[left];
                values[left++] = values[right];
                values[right--] = held;
            }
        }
        if (right < rank)
            low = left;
        if (rank < left)
            high = right;
    }
}

static float median(const float *channel)
{
    float values[WINDOW];
    for (int i = 0; i < WINDOW; i++)
        values[i] = channel[i];
    select_rank(values, WINDOW / 2);
    float below = values[(WINDOW - 1) / 2];
    for (int i = 0; WINDOW % 2 == 0 && i < WINDOW / 2 - 1; i++)
        below = values[i] > below ? values[i] : below;
    return 0.5f * (below + values[WINDOW / 2]);
}

static void compute_features(float window[CHANNELS][KEPT], float *features)
{
    for (int channel = 0; channel < CHANNELS; channel++) {
        const float *x = window[channel];
        float sum = x[0], low = x[0], high = x[0];
        int crossings = 0, positive = x[0] > 0;
        for (int i = 1; i < WINDOW; i++) {
            const int now = x[i] > 0;
            crossings += now != positive;
            positive = now;
            sum += x[i];
            if (x[i] < low) {
                low = x[i];
            } else if (x[i] > high) {
                high = x[i];
            }
        }
        const float mean = sum * (1.0f / WINDOW);
        float second = 0, third = 0, fourth = 0;
        for (int i = 0; i < WINDOW; i++) {
            const float centred = x[i] - mean, square = centred * centred;
            second += square;
            third += square * centred;
            fourth += square * square;
        }
        const float variance = second * (1.0f / WINDOW), deviation = __builtin_sqrtf(variance);
        float *out = features + channel;
        out[MEAN * CHANNELS] = mean;
        out[MEDIAN * CHANNELS] = median(x);
        out[ENERGY * CHANNELS] = out[MSE * CHANNELS] = second + sum * mean;
        out[STD * CHANNELS] = deviation;
        out[VAR * CHANNELS] = variance;
        out[MIN * CHANNELS] = low;
        out[MAX * CHANNELS] = high;
        out[SKEW * CHANNELS] = high > low ? third / (second * deviation) : 0;
        out[KURT * CHANNELS] = high > low ? fourth / (second * variance) - 3 : 0;
        out[CROSSINGS * CHANNELS] = (float)crossings;
    }
}

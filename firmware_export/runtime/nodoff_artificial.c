/* Tells waves that a machine made from EEG, which never repeats itself. */
#include "nodoff_stages.h"

void nodoff_sharpen(const float *window, float *sharp) {
    float level = 0.0f;
    float even = window[0], odd = window[1];
    for (int i = 0; i < NODOFF_WINDOW_SAMPLES - 2; i += 2) {
        const float next_even = window[i + 2], next_odd = window[i + 3];
        sharp[i] = level = NODOFF_FMA(NODOFF_SHARP_POLE, level, next_even - even);
        sharp[i + 1] = level = NODOFF_FMA(NODOFF_SHARP_POLE, level, next_odd - odd);
        even = next_even, odd = next_odd;
    }
}

#define PEAKS 4
#define PEAK_SPAN 48 /* Their spans end within the first half of the shortest window. */

static const float *peak_of(const float *samples) {
    const float *peak = samples;
    nodoff_bits largest = 0;
    for (const float *sample = samples; sample < samples + PEAK_SPAN; sample++) {
        if (nodoff_size_bits(*sample) > largest) largest = nodoff_size_bits(*sample), peak = sample;
    }
    return peak;
}

#define MISMATCH(i) (gap = later[i] - sharp[i], error = NODOFF_FMA(gap, gap, error))

static int matches(const float *sharp, const float *later, int count, float limit) {
    float gap, error = 0.0f;
    for (; error < limit && count >= 4; count -= 4, sharp += 4, later += 4) MISMATCH(0), MISMATCH(1), MISMATCH(2), MISMATCH(3);
    for (; error < limit && count > 0; count--, sharp++, later++) MISMATCH(0);
    return error < limit;
}

/* EEG fails most lags on a glance at a few of its peaks. */
int nodoff_repeats(const float *sharp, int count) {
    const float allowed = NODOFF_REPEAT_ERROR * nodoff_energy(sharp, count) / (float)count;
    const float *peaks[PEAKS];
    for (int i = 0; i < PEAKS; i++) peaks[i] = peak_of(sharp + i * PEAK_SPAN);
    for (int lag = NODOFF_SHORTEST_LAG; lag < count / 2 + 2; lag++) {
        const float limit = allowed * (float)(count - lag);
        float error = 0.0f;
        NODOFF_UNROLLED(4) for (int i = 0; i < PEAKS; i++) {
            const float gap = peaks[i][lag] - *peaks[i];
            error = NODOFF_FMA(gap, gap, error);
        }
        if (error < limit && matches(sharp, sharp + lag, count - lag, limit)) return 1;
    }
    return 0;
}

int nodoff_is_tone(const float *second) {
    float values = NODOFF_TINY_POWER, curves = NODOFF_TINY_POWER, products = 0.0f;
    for (int i = 1; i < NODOFF_FEATURE_RATE_HZ - 1; i++) {
        const float curve = second[i - 1] - 2.0f * second[i] + second[i + 1];
        values = NODOFF_FMA(second[i], second[i], values);
        curves = NODOFF_FMA(curve, curve, curves);
        products = NODOFF_FMA(second[i], curve, products);
    }
    return products / values * (products / curves) > 1.0f - NODOFF_TONE_ERROR;
}

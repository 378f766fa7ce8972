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

#define MISMATCH(i) (gap = later[i] - sharp[i], error = NODOFF_FMA(gap, gap, error))
#define FOUR_MISMATCHES(i) (MISMATCH(i), MISMATCH(i + 1), MISMATCH(i + 2), MISMATCH(i + 3))

/* EEG fails most lags within twelve samples, so those are not checked one by one. */
int nodoff_repeats(const float *sharp, int count) {
    const float allowed = NODOFF_REPEAT_ERROR * nodoff_dot(sharp, sharp, count) / (float)count;
    for (int lag = NODOFF_SHORTEST_LAG; lag < count / 2 + 2; lag++) {
        const float limit = allowed * (float)(count - lag);
        const float *later = sharp + lag;
        float gap, error = 0.0f;
        int i = 12;
        FOUR_MISMATCHES(0), FOUR_MISMATCHES(4), FOUR_MISMATCHES(8);
        for (; error < limit && i + 4 <= count - lag; i += 4) FOUR_MISMATCHES(i);
        for (; error < limit && i < count - lag; i++) MISMATCH(i);
        if (error < limit) return 1;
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

/* Sums, unrolled by hand since -O2 and -Os do not; and a logarithm and an exponential a fifth the size of libm's. */
#include "nodoff_maths.h"

#define TERM(i) total = NODOFF_FMA(left[i], right[i], total)
#define FOUR_TERMS(i) TERM(i), TERM(i + 1), TERM(i + 2), TERM(i + 3)

float nodoff_dot(const float *left, const float *right, int count) {
    float total = 0.0f;
    for (; count >= 16; count -= 16, left += 16, right += 16) FOUR_TERMS(0), FOUR_TERMS(4), FOUR_TERMS(8), FOUR_TERMS(12);
    for (; count >= 4; count -= 4, left += 4, right += 4) FOUR_TERMS(0);
    for (; count > 0; count--, left++, right++) TERM(0);
    return total;
}

#define SQUARE(i) total = NODOFF_FMA(values[i], values[i], total)

float nodoff_energy(const float *values, int count) {
    float total = 0.0f;
    for (; count >= 8; count -= 8, values += 8) {
        SQUARE(0), SQUARE(1), SQUARE(2), SQUARE(3), SQUARE(4), SQUARE(5), SQUARE(6), SQUARE(7);
    }
    for (; count > 0; count--, values++) SQUARE(0);
    return total;
}

float nodoff_rms(const float *values, int count) {
    return nodoff_root(nodoff_energy(values, count) / (float)count);
}

float nodoff_mean_of(const float *values, int count) {
    float total = 0.0f;
    int left = count;
    for (; left >= 5; left -= 5, values += 5) total += values[0] + values[1] + values[2] + values[3] + values[4];
    for (; left > 0; left--) total += *values++;
    return total / (float)count;
}

#define LN2 0.69314718f

/* For a positive, normal x, as m 2^e with m near 1: log m = 2 artanh((m - 1) / (m + 1)), by its series. */
float nodoff_log(float x) {
    const nodoff_bits shifted = nodoff_bits_of(x) + (0x3F800000ul - 0x3F3504F3ul);
    const float m = nodoff_float_of((shifted & 0x7FFFFFul) + 0x3F3504F3ul), s = (m - 1.0f) / (m + 1.0f), z = s * s;
    const float series = NODOFF_FMA(z, NODOFF_FMA(z, NODOFF_FMA(z, 2.0f / 7.0f, 0.4f), 2.0f / 3.0f), 2.0f);
    return NODOFF_FMA((float)((int)(shifted >> 23) - 127), LN2, s * series);
}

/* As 2^n exp(r) with r small, by Taylor's series. It stays finite, and above zero. */
float nodoff_exp(float x) {
    x = nodoff_max(nodoff_min(x, 80.0f), -80.0f);
    const int biased = (int)(x / LN2 + 127.5f);
    const float n = (float)(biased - 127), r = x - n * 0.693359375f + n * 2.1219444e-4f;
    float sum = 1.0f;
    for (int term = 7; term > 0; term--) sum = NODOFF_FMA(sum, r / (float)term, 1.0f);
    return sum * nodoff_float_of((nodoff_bits)biased << 23);
}

float nodoff_clamp(float x, float lowest, float highest) { return nodoff_min(nodoff_max(x, lowest), highest); }

float nodoff_log_odds(float probability) {
    const float p = nodoff_clamp(probability, NODOFF_PROBABILITY_EPSILON, 1.0f - NODOFF_PROBABILITY_EPSILON);
    return nodoff_log(p / (1.0f - p));
}

/* The C library's memmove would cost five times the flash. */
void nodoff_move_down(float *values, int count, int by) {
    const float *later = values + by;
    for (; count >= 2; count -= 2, values += 2, later += 2) {
        const float first = later[0];
        const float second = later[1];
        values[0] = first;
        values[1] = second;
    }
    if (count) *values = *later;
}

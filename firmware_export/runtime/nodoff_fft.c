/* The power spectrum of a real signal whose length has no prime factors but 2 and 5. */
#include "nodoff_stages.h"

#define HALF (NODOFF_FFT_SAMPLES / 2)
#define COS1 0.30901699f /* Of one and two fifths of a turn. */
#define SIN1 0.95105652f
#define COS2 (-0.80901699f)
#define SIN2 0.58778525f

typedef struct {
    float re, im;
} pair;

static const float cosines[HALF / 2 + 1] = NODOFF_COSINES; /* Of 2 pi k / NODOFF_FFT_SAMPLES, for a quarter turn. */

/* exp(-2 pi i k / NODOFF_FFT_SAMPLES), for k up to HALF. */
static inline pair root_of(int k) {
    if (k <= HALF / 2) return (pair){cosines[k], -cosines[HALF / 2 - k]};
    return (pair){-cosines[HALF - k], -cosines[k - HALF / 2]};
}

/* Macros, so that a compiler that optimises for size does not make calls of them. */
#define GET(array, i) ((pair){(array)[2 * (i)], (array)[2 * (i) + 1]})
#define ADD(a, b) ((pair){(a).re + (b).re, (a).im + (b).im})
#define SUBTRACT(a, b) ((pair){(a).re - (b).re, (a).im - (b).im})
#define TIMES(a, b) ((pair){NODOFF_FMA((a).re, (b).re, -((a).im * (b).im)), NODOFF_FMA((a).re, (b).im, (a).im * (b).re)})
#define MIX(x, u, y, v) NODOFF_FMA(x, u, (y) * (v))
#define BLEND(x, u, y, v, z) NODOFF_FMA(x, u, NODOFF_FMA(y, v, z))
#define PUT_PRODUCT(array, i, a, b) ((array)[2 * (i)] = TIMES(a, b).re, (array)[2 * (i) + 1] = TIMES(a, b).im)

/* One Stockham pass. */
static void radix2(const float *source, float *target, int groups, int stride) {
    for (int group = 0; group < groups; group++) {
        const pair root = root_of(2 * group * stride);
        for (int offset = 0; offset < stride; offset++) {
            const int i = group * stride + offset, o = 2 * group * stride + offset;
            const pair a = GET(source, i), b = GET(source, i + HALF / 2), difference = SUBTRACT(a, b);
            target[2 * o] = a.re + b.re;
            target[2 * o + 1] = a.im + b.im;
            if (HALF % 4) { /* There is one such pass, the last, and its root is 1. */
                target[2 * (o + stride)] = difference.re;
                target[2 * (o + stride) + 1] = difference.im;
            } else {
                PUT_PRODUCT(target, o + stride, difference, root);
            }
        }
    }
}

static void radix5(const float *source, float *target, int groups, int stride) {
    const int span = HALF / 5;
    for (int group = 0; group < groups; group++) {
        const int turn = 2 * group * stride;
        const pair w1 = root_of(turn), w2 = root_of(2 * turn), w3 = TIMES(w1, w2), w4 = TIMES(w2, w2);
        for (int offset = 0; offset < stride; offset++) {
            const int i = group * stride + offset, o = 5 * group * stride + offset;
            const pair a = GET(source, i), b = GET(source, i + span), c = GET(source, i + 2 * span);
            const pair d = GET(source, i + 3 * span), e = GET(source, i + 4 * span);
            const pair outer = ADD(b, e), inner = ADD(c, d), wide = SUBTRACT(b, e), narrow = SUBTRACT(c, d);
            const pair even1 = {BLEND(COS1, outer.re, COS2, inner.re, a.re), BLEND(COS1, outer.im, COS2, inner.im, a.im)};
            const pair even2 = {BLEND(COS2, outer.re, COS1, inner.re, a.re), BLEND(COS2, outer.im, COS1, inner.im, a.im)};
            const pair odd1 = {MIX(SIN1, wide.im, SIN2, narrow.im), -MIX(SIN1, wide.re, SIN2, narrow.re)};
            const pair odd2 = {MIX(SIN2, wide.im, -SIN1, narrow.im), -MIX(SIN2, wide.re, -SIN1, narrow.re)};
            const pair y1 = ADD(even1, odd1), y2 = ADD(even2, odd2), y3 = SUBTRACT(even2, odd2), y4 = SUBTRACT(even1, odd1);
            target[2 * o] = a.re + outer.re + inner.re;
            target[2 * o + 1] = a.im + outer.im + inner.im;
            PUT_PRODUCT(target, o + stride, y1, w1);
            PUT_PRODUCT(target, o + 2 * stride, y2, w2);
            PUT_PRODUCT(target, o + 3 * stride, y3, w3);
            PUT_PRODUCT(target, o + 4 * stride, y4, w4);
        }
    }
}

void nodoff_taper(float *frame) {
    frame[0] = 0.0f;
    for (int i = 1; i < HALF; i++) {
        const float weight = 0.5f - 0.5f * root_of(i).re;
        frame[i] *= weight;
        frame[NODOFF_FFT_SAMPLES - i] *= weight;
    }
}

/* Even and odd samples go through one complex transform of half the length, and are separated after it. */
float *nodoff_power_spectrum(float *scratch) {
    float *source = scratch, *target = scratch + NODOFF_FFT_SAMPLES;
    for (int groups = HALF, stride = 1; groups > 1;) {
        float *const used = source;
        const int radix = groups % 5 == 0 ? 5 : 2;
        groups /= radix;
        if (radix == 5) {
            radix5(source, target, groups, stride);
        } else {
            radix2(source, target, groups, stride);
        }
        stride *= radix;
        source = target;
        target = used;
    }
    target[0] = nodoff_square(source[0] + source[1]);
    target[HALF] = nodoff_square(source[0] - source[1]);
    for (int k = 1; k <= HALF / 2; k++) {
        const pair a = GET(source, k), b = GET(source, HALF - k), root = {cosines[k], -cosines[HALF / 2 - k]};
        const pair even = {a.re + b.re, a.im - b.im}, turned = {a.im + b.im, b.re - a.re};
        const pair odd = TIMES(turned, root);
        const pair low = ADD(even, odd), high = SUBTRACT(even, odd);
        target[k] = 0.25f * MIX(low.re, low.re, low.im, low.im);
        target[HALF - k] = 0.25f * MIX(high.re, high.re, high.im, high.im);
    }
    return target;
}

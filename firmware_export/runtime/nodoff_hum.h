/* The hum's work for each sample. It is inlined, so that the harmonics stay in registers from one step to the next. */
#ifndef NODOFF_HUM_H
#define NODOFF_HUM_H

#include "nodoff_stages.h"

static const nodoff_complex turns[2] = NODOFF_HUM_TURNS;

static inline nodoff_complex pair(float re, float im) {
    nodoff_complex value;
    value.re = re;
    value.im = im;
    return value;
}

static inline float squared(nodoff_complex a) { return NODOFF_FMA(a.re, a.re, a.im * a.im); }
static inline nodoff_complex scaled(nodoff_complex a, float factor) { return pair(a.re * factor, a.im * factor); }

static inline nodoff_complex times(nodoff_complex a, nodoff_complex b) {
    return pair(NODOFF_FMA(-a.im, b.im, a.re * b.re), NODOFF_FMA(a.im, b.re, a.re * b.im));
}

static inline nodoff_complex turn_of(const nodoff_hum *hum) {
    const nodoff_complex turn = hum->nominal_turn;
    const float drift = hum->drift, half = -0.5f * drift;
    const nodoff_complex change = pair(NODOFF_FMA(half, turn.re, -turn.im), NODOFF_FMA(half, turn.im, turn.re));
    return pair(NODOFF_FMA(drift, change.re, turn.re), NODOFF_FMA(drift, change.im, turn.im));
}

/* What the correction needs from the prediction. `size` is the wave's, squared. */
typedef struct {
    float size;
    nodoff_complex wave, harmonics[NODOFF_HARMONICS];
} nodoff_hum_sample;

/* Each harmonic is the last one turned by the fundamental's phase. From the second on, Chebyshev's recurrence will do. */
static inline float next_hum(nodoff_hum *hum, nodoff_hum_sample *now) {
    nodoff_complex before = now->wave = hum->wave = times(hum->wave, turn_of(hum));
    now->size = NODOFF_FMA(before.re, before.re, NODOFF_FMA(before.im, before.im, NODOFF_TINY_POWER));
    const nodoff_complex phase = scaled(before, 1.0f / nodoff_root(now->size));
    nodoff_complex wave = times(before, phase);
    const float twice = phase.re + phase.re;
    float expected = before.re;
    NODOFF_UNROLLED(4) for (int k = 0; k < NODOFF_HARMONICS; k++) {
        const nodoff_complex next = pair(NODOFF_FMA(twice, wave.re, -before.re), NODOFF_FMA(twice, wave.im, -before.im));
        now->harmonics[k].re = wave.re, now->harmonics[k].im = wave.im;
        expected = NODOFF_FMA(-hum->multiples[k].im, wave.im, NODOFF_FMA(hum->multiples[k].re, wave.re, expected));
        before = wave, wave = next;
    }
    return expected;
}

static inline void learn_hum(nodoff_hum *hum, const nodoff_hum_sample *now, float step) {
    const nodoff_complex wave = now->wave, gain = hum->gains[0];
    const float error = step / nodoff_max(now->size, hum->power), pull = NODOFF_HUM_PULL * step;
    const float slip = NODOFF_FMA(-gain.re, wave.im, gain.im * wave.re) * error;
    float drift = NODOFF_FMA(NODOFF_HUM_PULL * NODOFF_HUM_PULL / 8.0f, slip, hum->drift);
    if (fabsf(drift) > NODOFF_HUM_MAX_DRIFT) drift = drift > 0.0f ? NODOFF_HUM_MAX_DRIFT : -NODOFF_HUM_MAX_DRIFT;
    hum->drift = drift;
    hum->wave.re = NODOFF_FMA(gain.re, pull, wave.re), hum->wave.im = NODOFF_FMA(gain.im, pull, wave.im);
    if (hum->age < NODOFF_HUM_HARMONIC_SAMPLES && ++hum->age <= 3 * NODOFF_HUM_LISTEN_SAMPLES) return; /* It is settling. */
    NODOFF_UNROLLED(4) for (int k = 0; k < NODOFF_HARMONICS; k++) {
        hum->owed[k].re = NODOFF_FMA(now->harmonics[k].re, error, hum->owed[k].re);
        hum->owed[k].im = NODOFF_FMA(-now->harmonics[k].im, error, hum->owed[k].im);
    }
    if (++hum->owed_samples == NODOFF_HUM_BATCH_SAMPLES) nodoff_learn_harmonics(hum);
}

/* Goertzel's recurrence at both frequencies, over the first steps of each second. */
static inline void listen_for_hum(nodoff_hum *hum, float step) {
    hum->heard_samples++;
    for (int mains = 0; mains < 2; mains++) {
        float *heard = hum->heard[mains];
        const float next = NODOFF_FMA(2.0f * turns[mains].re, heard[0], step - heard[1]);
        heard[1] = heard[0];
        heard[0] = next;
    }
}

#endif

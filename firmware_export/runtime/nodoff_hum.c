/* Follows mains hum and its harmonics, wherever sampling has folded them, so that they can be subtracted. */
#include <string.h>

#include "nodoff_stages.h"

static const nodoff_complex turns[2] = NODOFF_HUM_TURNS;
static const char distinct[2][1 + NODOFF_HARMONICS] = NODOFF_HUM_DISTINCT, in_band[2][NODOFF_HARMONICS] = NODOFF_HUM_IN_BAND;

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
    return times(turns[hum->mains], pair(NODOFF_FMA(-0.5f * hum->drift, hum->drift, 1.0f), hum->drift));
}

/* Each harmonic is the last one turned by the fundamental's phase. From the second on, Chebyshev's recurrence will do. */
float nodoff_next_hum(nodoff_hum *hum) {
    nodoff_complex before = hum->wave = times(hum->wave, turn_of(hum));
    const nodoff_complex phase = scaled(before, 1.0f / nodoff_root(squared(before) + NODOFF_TINY_POWER));
    nodoff_complex wave = times(before, phase);
    const float twice = phase.re + phase.re;
    float expected = before.re;
    NODOFF_UNROLLED(4) for (int k = 0; k < NODOFF_HARMONICS; k++) {
        const nodoff_complex next = pair(NODOFF_FMA(twice, wave.re, -before.re), NODOFF_FMA(twice, wave.im, -before.im));
        hum->harmonics[k].re = wave.re, hum->harmonics[k].im = wave.im;
        expected = NODOFF_FMA(-hum->multiples[k].im, wave.im, NODOFF_FMA(hum->multiples[k].re, wave.re, expected));
        before = wave, wave = next;
    }
    return expected;
}

static void learn_harmonics(nodoff_hum *hum) {
    const float share = 4.0f / (float)hum->age;
    hum->owed_samples = 0;
    for (int k = 0; k < NODOFF_HARMONICS; k++) {
        const nodoff_complex change = times(hum->gains[1 + k], hum->owed[k]), old = hum->multiples[k];
        const nodoff_complex multiple = pair(NODOFF_FMA(change.re, share, old.re), NODOFF_FMA(change.im, share, old.im));
        hum->owed[k].re = hum->owed[k].im = 0.0f;
        hum->multiples[k] = squared(multiple) < 1.0f ? multiple : pair(0.0f, 0.0f);
    }
}

void nodoff_learn_hum(nodoff_hum *hum, float step) {
    const nodoff_complex wave = hum->wave, gain = hum->gains[0];
    const float error = step / (nodoff_max(squared(wave), hum->power) + NODOFF_TINY_POWER), pull = NODOFF_HUM_PULL * step;
    const float slip = NODOFF_FMA(-gain.re, wave.im, gain.im * wave.re) * error;
    float drift = NODOFF_FMA(NODOFF_HUM_PULL * NODOFF_HUM_PULL / 8.0f, slip, hum->drift);
    if (fabsf(drift) > NODOFF_HUM_MAX_DRIFT) drift = drift > 0.0f ? NODOFF_HUM_MAX_DRIFT : -NODOFF_HUM_MAX_DRIFT;
    hum->drift = drift;
    hum->wave.re = NODOFF_FMA(gain.re, pull, wave.re), hum->wave.im = NODOFF_FMA(gain.im, pull, wave.im);
    if (hum->age < NODOFF_HUM_HARMONIC_SAMPLES && ++hum->age <= 3 * NODOFF_HUM_LISTEN_SAMPLES) return; /* It is settling. */
    NODOFF_UNROLLED(4) for (int k = 0; k < NODOFF_HARMONICS; k++) {
        hum->owed[k].re = NODOFF_FMA(hum->harmonics[k].re, error, hum->owed[k].re);
        hum->owed[k].im = NODOFF_FMA(-hum->harmonics[k].im, error, hum->owed[k].im);
    }
    if (++hum->owed_samples == NODOFF_HUM_BATCH_SAMPLES) learn_harmonics(hum);
}

/* Goertzel's recurrence at both frequencies, over the first steps of each second. */
void nodoff_listen(nodoff_hum *hum, float step) {
    hum->heard_samples++;
    for (int mains = 0; mains < 2; mains++) {
        float *heard = hum->heard[mains];
        const float next = NODOFF_FMA(2.0f * turns[mains].re, heard[0], step - heard[1]);
        heard[1] = heard[0];
        heard[0] = next;
    }
}

static float heard_power(const nodoff_hum *hum, int mains) {
    const nodoff_complex turn = turns[mains];
    const float newer = hum->heard[mains][0], older = hum->heard[mains][1];
    const float size = squared(pair(newer - turn.re * older, turn.im * older)) / squared(pair(1.0f - turn.re, turn.im));
    return 2.0f * size / nodoff_square(NODOFF_HUM_LISTEN_SAMPLES);
}

static void set_gains(nodoff_hum *hum) {
    const nodoff_complex turn = turn_of(hum);
    nodoff_complex harmonic = turn;
    for (int k = 0; k <= NODOFF_HARMONICS; k++, harmonic = times(harmonic, turn)) {
        const nodoff_complex back = pair(1.0f - harmonic.re, -harmonic.im);
        hum->gains[k] = scaled(back, distinct[hum->mains][k] / (squared(back) + nodoff_square(NODOFF_HUM_LEAST_TURN)));
    }
}

void nodoff_steer_hum(nodoff_hum *hum, float eeg_power, int broken) {
    const float heard[2] = {heard_power(hum, 0), heard_power(hum, 1)};
    memset(hum->heard, 0, sizeof hum->heard);
    hum->heard_samples = 0;
    hum->power = hum->following ? squared(hum->wave) / 2.0f : 0.0f;
    hum->quiet_run = hum->following && hum->power < NODOFF_RELEASE_RATIO * eeg_power ? hum->quiet_run + 1 : 0;
    for (int mains = 0; mains < 2; mains++) {
        if (!(heard[mains] > nodoff_max(NODOFF_FOLLOW_RATIO * eeg_power, hum->power))) continue;
        memset(hum, 0, sizeof *hum);
        hum->following = 1;
        hum->mains = mains;
        hum->power = heard[mains];
    }
    if (broken || hum->quiet_run >= NODOFF_RELEASE_S) {
        hum->following = 0;
        hum->power = 0.0f;
    }
    if (hum->following) set_gains(hum);
}

int nodoff_is_learning(const nodoff_hum *hum) { return 3 * hum->age <= 2 * NODOFF_HUM_HARMONIC_SAMPLES; }

/* Whether harmonics that rival the EEG lie among its rhythms, and are not yet learned. */
int nodoff_spoils_eeg(const nodoff_hum *hum, float eeg_power) {
    float share = 0.0f;
    for (int k = 0; k < NODOFF_HARMONICS; k++) share += in_band[hum->mains][k] * squared(hum->multiples[k]);
    return 3 * hum->age <= NODOFF_HUM_HARMONIC_SAMPLES && share * hum->power > NODOFF_SPOILING_RATIO * eeg_power;
}

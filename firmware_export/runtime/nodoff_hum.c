/* Follows mains hum and its harmonics, wherever sampling has folded them, so that they can be subtracted. */
#include <string.h>

#include "nodoff_hum.h"

static const char distinct[2][1 + NODOFF_HARMONICS] = NODOFF_HUM_DISTINCT, in_band[2][NODOFF_HARMONICS] = NODOFF_HUM_IN_BAND;

void nodoff_learn_harmonics(nodoff_hum *hum) {
    const float share = 4.0f / (float)hum->age;
    hum->owed_samples = 0;
    for (int k = 0; k < NODOFF_HARMONICS; k++) {
        const nodoff_complex change = times(hum->gains[1 + k], hum->owed[k]);
        nodoff_complex *multiple = &hum->multiples[k];
        multiple->re = NODOFF_FMA(change.re, share, multiple->re);
        multiple->im = NODOFF_FMA(change.im, share, multiple->im);
        hum->owed[k].re = hum->owed[k].im = 0.0f;
        if (!(squared(*multiple) < 1.0f)) multiple->re = multiple->im = 0.0f; /* None outgrows its fundamental. */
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
        hum->nominal_turn = turns[mains];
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

/* The `epoch` set's nine levels: four wavelet energies and five band powers of the trailing 30 s at most. */
#include "nodoff_stages.h"

#define RATE NODOFF_FEATURE_RATE_HZ
#define WAVELET_LEVELS 5
#define BAND_COUNT 5

static const float db4_low[8] = NODOFF_DB4_LOW, db4_high[8] = NODOFF_DB4_HIGH;
static const int band_bins[BAND_COUNT][2] = NODOFF_BAND_BINS; /* Both ends included. */

/* One level of the wavelet transform, with mirrored edges. Returns the energy of the detail. */
static float halve(const float *signal, int length, float *approximation) {
    float energy = 0.0f;
    for (int k = 0; k < (length + 7) / 2; k++) {
        float edge[8];
        const float *samples = edge;
        if (k >= 3 && 2 * k + 1 < length) {
            samples = signal + 2 * k - 6;
        } else {
            for (int j = 0; j < 8; j++) {
                const int i = 2 * k - 6 + j;
                edge[j] = signal[i < 0 ? -1 - i : i >= length ? 2 * length - 1 - i : i];
            }
        }
        approximation[k] = nodoff_dot(db4_low, samples, 8);
        energy += nodoff_square(nodoff_dot(db4_high, samples, 8));
    }
    return energy;
}

/* D5 to D1, scaled to a full epoch. */
static void wavelet_energies(const float *signal, int length, float *scratch, float *energies) {
    const float stretch = (float)NODOFF_SIGNAL_SAMPLES / (float)length;
    for (int level = 0; level < WAVELET_LEVELS; level++) {
        float *approximation = scratch + level % 2 * (NODOFF_SIGNAL_SAMPLES / 2 + 4);
        energies[WAVELET_LEVELS - 1 - level] = stretch * halve(signal, length, approximation);
        signal = approximation;
        length = (length + 7) / 2;
    }
}

/* Summed over 2-s frames centred on each whole second, with zeros beyond the ends. */
static void band_powers(const float *signal, int length, float *scratch, float *powers) {
    for (int band = 0; band < BAND_COUNT; band++) powers[band] = NODOFF_TINY_POWER;
    for (int centre = 0; centre <= length; centre += RATE) {
        for (int i = 0; i < NODOFF_FFT_SAMPLES; i++) {
            const int at = centre - RATE + i;
            scratch[i] = at >= 0 && at < length ? signal[at] : 0.0f;
        }
        nodoff_taper(scratch);
        const float *power = nodoff_power_spectrum(scratch);
        for (int band = 0; band < BAND_COUNT; band++) {
            const int count = band_bins[band][1] - band_bins[band][0] + 1;
            powers[band] += (float)count * nodoff_mean_of(power + band_bins[band][0], count);
        }
    }
}

void nodoff_features(const float *end, int calm_s, nodoff_line *lines, float *scratch, float *levels) {
    (void)lines;
    const int length = (calm_s > NODOFF_WINDOW_S ? calm_s : NODOFF_WINDOW_S) * RATE;
    float energies[WAVELET_LEVELS], powers[BAND_COUNT];
    wavelet_energies(end - length, length, scratch, energies);
    band_powers(end - length, length, scratch, powers);
    /* D4 and D3 span about the same frequencies as theta and alpha, which puts the bands on their scale. */
    const float scale = nodoff_log_power(energies[1] + energies[2]) - nodoff_log_power(powers[1] + powers[2]);
    for (int i = 0; i < 4; i++) levels[i] = nodoff_log_power(energies[i]);
    for (int band = 0; band < BAND_COUNT; band++) levels[4 + band] = nodoff_log_power(powers[band]) + scale;
}

/* The `spectrum` set: log10 of the mean power density within 0.5 Hz of each whole frequency from 0 to 30 Hz. */
#include "nodoff_stages.h"

void nodoff_features(const float *end, int calm_s, nodoff_line *lines, float *scratch, float *levels) {
    (void)lines;
    const float *window = end - NODOFF_WINDOW_SAMPLES;
    const float mean = nodoff_mean_of(window, NODOFF_WINDOW_SAMPLES);
    (void)calm_s;
    for (int i = 0; i < NODOFF_WINDOW_SAMPLES; i++) scratch[i] = window[i] - mean;
    nodoff_taper(scratch);
    float *power = nodoff_power_spectrum(scratch);
    power[0] /= 2.0f; /* 0 Hz has no mirror image to fold in. */
    for (int hz = 0; hz < NODOFF_LEVEL_COUNT; hz++) {
        const int first = hz ? NODOFF_WINDOW_S * hz - 2 : 0;
        levels[hz] = nodoff_log_power(NODOFF_DENSITY * nodoff_mean_of(power + first, NODOFF_WINDOW_S * hz + 3 - first));
    }
}

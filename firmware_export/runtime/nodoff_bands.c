/* The `bands` set: band powers of a window in which blinks and jolts have been turned down. */
#include "nodoff_stages.h"

#define BLOCK_SAMPLES (NODOFF_WINDOW_SAMPLES / NODOFF_BLOCKS)

static const unsigned char band_bins[NODOFF_LEVEL_COUNT][2] = NODOFF_BAND_BINS;

static void sort(const float *values, float *sorted) {
    for (int i = 0; i < NODOFF_BLOCKS; i++) {
        int at = i;
        for (; at > 0 && sorted[at - 1] > values[i]; at--) sorted[at] = sorted[at - 1];
        sorted[at] = values[i];
    }
}

/* Limit each block's loudness, and return the loudest block's over the median block's. */
static float limit_bursts(float *frame, float *scratch) {
    float *gains = scratch, *loudness = scratch + NODOFF_BLOCKS, *sorted = scratch + 2 * NODOFF_BLOCKS;
    for (int block = 0; block < NODOFF_BLOCKS; block++) {
        const float *part = frame + block * BLOCK_SAMPLES;
        float energy = NODOFF_TINY_POWER;
        NODOFF_UNROLLED(4) for (int i = 0; i < BLOCK_SAMPLES - 1; i++) {
            const float pair = part[i] + part[i + 1]; /* No 50 Hz. */
            energy = NODOFF_FMA(pair, pair, energy);
        }
        loudness[block] = nodoff_root(energy);
    }
    sort(loudness, sorted);
    const float typical = (sorted[NODOFF_BLOCKS / 2 - 1] + sorted[NODOFF_BLOCKS / 2]) / 2.0f;
    for (int block = 0; block < NODOFF_BLOCKS; block++) {
        gains[block] = nodoff_min(1.0f, NODOFF_LOUDNESS_LIMIT * typical / loudness[block]);
    }
    /* The gain runs in straight lines from the middle of one block to the middle of the next. */
    for (int block = 0; block < NODOFF_BLOCKS - 1; block++) {
        float *part = frame + block * BLOCK_SAMPLES + BLOCK_SAMPLES / 2;
        const float gain = gains[block], slope = (gains[block + 1] - gain) / BLOCK_SAMPLES;
        if (gain == 1.0f && slope == 0.0f) continue;
        for (int i = 0; i < BLOCK_SAMPLES; i++) part[i] *= gain + slope * (float)i;
    }
    for (int i = 0; i < BLOCK_SAMPLES / 2; i++) frame[i] *= gains[0];
    for (int i = 1; i <= BLOCK_SAMPLES / 2 + 1; i++) frame[NODOFF_WINDOW_SAMPLES - i] *= gains[NODOFF_BLOCKS - 1];
    return sorted[NODOFF_BLOCKS - 1] / typical;
}

void nodoff_features(const float *end, int calm_s, nodoff_line *lines, float *scratch, float *levels) {
    const float *window = end - NODOFF_WINDOW_SAMPLES;
    const float mean = nodoff_mean_of(window, NODOFF_WINDOW_SAMPLES);
    (void)calm_s;
    NODOFF_UNROLLED(4) for (int i = 0; i < NODOFF_WINDOW_SAMPLES; i++) scratch[i] = window[i] - mean;
    levels[NODOFF_LEVEL_COUNT] = nodoff_log_power(limit_bursts(scratch, scratch + NODOFF_WINDOW_SAMPLES));
    nodoff_taper(scratch);
    float *power = nodoff_power_spectrum(scratch);
    nodoff_remove_lines(lines, power);
    for (int band = 0; band < NODOFF_LEVEL_COUNT; band++) {
        const int first = band_bins[band][0];
        levels[band] = nodoff_log_power(nodoff_mean_of(power + first, band_bins[band][1] - first));
    }
}

/* Measures how unlike white noise the latest signal is, as a sum of squared standard scores. */
#include "nodoff_stages.h"

#define COUNT NODOFF_NOISE_SAMPLES
#define QUARTER NODOFF_QUARTER_SAMPLES

/* Of slow waves, drift, unsteadiness and spikiness. */
static const float white_means[4] = NODOFF_WHITE_MEANS, white_deviations[4] = NODOFF_WHITE_DEVIATIONS;

/* Sums of two samples, which cancel 50 Hz, with the high-pass undone and the mean removed. */
static void add_neighbours(const float *samples, float *sums) {
    float integral = 0.0f, total = 0.0f;
    for (int i = 0; i < COUNT; i++) {
        const float pair = samples[i] + samples[i + 1];
        sums[i] = NODOFF_FMA(NODOFF_UNDO_HIGH_PASS, integral, pair);
        integral += pair;
        total += sums[i];
    }
    NODOFF_UNROLLED(5) for (int i = 0; i < COUNT; i++) sums[i] -= total / COUNT;
}

static float energy_of_means(const float *sums, int length) {
    float energy = 0.0f;
    for (int start = 0; start < COUNT; start += length) energy += nodoff_square(nodoff_mean_of(sums + start, length));
    return energy * (float)length;
}

static float unsteadiness(const float *sums, float energy) {
    float logs = 0.0f, squares = 0.0f;
    for (int start = 0; start < COUNT; start += QUARTER) {
        const float level = nodoff_log(nodoff_energy(sums + start, QUARTER) / energy + NODOFF_TINY_POWER);
        logs += level;
        squares += level * level;
    }
    return nodoff_root(nodoff_max(squares / NODOFF_QUARTERS - nodoff_square(logs / NODOFF_QUARTERS), 0.0f));
}

static float spikiness(const float *samples, float energy) {
    const float scale = 1.0f / energy;
    float squares = 0.0f, fourths = 0.0f;
    for (int i = 0; i < COUNT; i++) {
        const float square = nodoff_square(samples[i + 1] - samples[i]) * scale;
        squares += square;
        fourths += square * square;
    }
    return COUNT * fourths / (squares * squares + NODOFF_TINY_POWER);
}

float nodoff_noise_distance(const float *samples, float *sums, float limit) {
    add_neighbours(samples, sums);
    const float energy = nodoff_energy(sums, COUNT) + NODOFF_TINY_POWER;
    float distance = 0.0f;
    for (int lag = 1; lag <= NODOFF_LAGS; lag++) {
        const float white = lag == 1 ? 0.5f : 0.0f; /* Neighbouring sums share a sample. */
        const float correlation = nodoff_dot(sums + lag, sums, COUNT - lag) / energy;
        distance += nodoff_square((correlation - white) / NODOFF_CORRELATION_DEVIATION);
        if (distance >= limit) return distance;
    }
    const float statistics[4] = {
        nodoff_root(energy_of_means(sums, QUARTER) / energy),
        nodoff_root(energy_of_means(sums, NODOFF_GROUP_QUARTERS * QUARTER) / energy),
        unsteadiness(sums, energy),
        spikiness(samples, energy),
    };
    for (int i = 0; i < 4; i++) {
        distance += nodoff_square(nodoff_max(statistics[i] - white_means[i], 0.0f) / white_deviations[i]);
    }
    return distance;
}

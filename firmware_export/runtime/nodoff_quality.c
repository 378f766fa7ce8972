/* Judges each second of signal. Every test compares the signal with itself, so gain does not matter. */
#include "nodoff_stages.h"

#define RATE NODOFF_FEATURE_RATE_HZ
#define QUARTER (RATE / 4)

/* For colour, delta, unsteadiness, drift and spikiness. They widen once noise has been seen. */
static const float noise_limits[2][5] = {NODOFF_NOISE_LIMITS, NODOFF_NOISE_HOLD_LIMITS};
static const float white_correlations[3] = NODOFF_WHITE_CORRELATIONS;

/* Fill in one second's statistics, and return its EEG power. `leaked` undoes the high-pass filter. */
static float describe(nodoff_second *second, const float *recent, float *leaked, float *sums) {
    float smooth_total = 0.0f, smooth_energy = 0.0f, step_squares = 0.0f, step_fourths = 0.0f;
    for (int i = 0; i < RATE; i++) {
        /* `smooth` cancels 40 and 50 Hz, and the sum 50 Hz. */
        const float smooth = 0.1382f * (recent[i] + recent[i + 3]) + 0.3618f * (recent[i + 1] + recent[i + 2]);
        const float square = nodoff_square(recent[i + 3] - recent[i + 2]);
        sums[i] = recent[i + 3] + recent[i + 2] + *leaked;
        *leaked += NODOFF_FEATURE_LEAK * (recent[i + 3] + recent[i + 2]);
        smooth_total += smooth;
        smooth_energy += smooth * smooth;
        step_squares += square;
        step_fourths += square * square;
    }
    second->kurtosis = step_squares > 0.0f ? RATE * (step_fourths / step_squares) / step_squares : 0.0f;
    for (int q = 0; q < 4; q++) second->quarter_means[q] = nodoff_mean_of(sums + q * QUARTER, QUARTER);
    const float mean = nodoff_mean_of(second->quarter_means, 4);
    for (int i = 0; i < RATE; i++) sums[i] -= mean;
    second->energy = 0.0f;
    for (int q = 0; q < 4; q++) {
        const float energy = NODOFF_TINY_POWER + nodoff_dot(sums + q * QUARTER, sums + q * QUARTER, QUARTER);
        second->quarter_log_energies[q] = logf(energy);
        second->energy += energy;
    }
    for (int lag = 1; lag <= 3; lag++) {
        second->correlations[lag - 1] = nodoff_dot(sums + lag, sums, RATE - lag) / second->energy;
    }
    return smooth_energy / RATE - nodoff_square(smooth_total / RATE);
}

/* Whether the last seconds are as uncorrelated, as steady and as poor in slow waves as white noise. */
static int is_noise(const nodoff_second *seconds, const float *limits) {
    float colour = 0.0f, delta = 0.0f, energy = 0.0f, logs = 0.0f, log_squares = 0.0f;
    float halves = 0.0f, half_squares = 0.0f, kurtosis = 0.0f;
    for (int lag = 0; lag < 3; lag++) {
        float error = 0.0f;
        for (int age = 0; age < NODOFF_NOISE_S; age++) error += seconds[age].correlations[lag] - white_correlations[lag];
        colour += nodoff_square(error / NODOFF_NOISE_S);
    }
    if (colour >= limits[0]) return 0;
    for (int age = 0; age < NODOFF_NOISE_S; age++) {
        const nodoff_second *second = &seconds[age];
        const float *means = second->quarter_means;
        const float first_mean = seconds[0].quarter_means[0];
        const float early = (means[0] + means[1]) / 2.0f - first_mean, late = (means[2] + means[3]) / 2.0f - first_mean;
        halves += early + late;
        half_squares += early * early + late * late;
        energy += second->energy;
        kurtosis += second->kurtosis / NODOFF_NOISE_S;
        for (int q = 0; q < 4; q++) {
            const float log_energy = second->quarter_log_energies[q] - seconds[0].quarter_log_energies[0];
            delta += nodoff_square(means[q] - first_mean - (early + late) / 2.0f) / second->energy;
            logs += log_energy;
            log_squares += log_energy * log_energy;
        }
    }
    /* The two variance ratios are scaled to be near 1 for white noise. */
    delta *= QUARTER * RATE / 6.0f / NODOFF_NOISE_S;
    const float spread = half_squares / 8.0f - nodoff_square(halves / 8.0f);
    const float drift = spread * 2500.0f * NODOFF_NOISE_S / energy;
    const float unsteadiness = log_squares / 16.0f - nodoff_square(logs / 16.0f);
    return delta < limits[1] && unsteadiness < nodoff_square(limits[2]) && drift < limits[3] && kurtosis < limits[4];
}

static int count_up(int count, int limit) { return count < limit ? count + 1 : limit; }

static int verdict_of(nodoff_quality *q, const nodoff_conditioning *c, const float *recent, float *scratch) {
    nodoff_second *second = &q->seconds[0];
    float lost = 0.0f, clipped = 0.0f;
    if (c->second.gap || c->second.flat) {
        q->count = q->mains_run = q->noise_run = 0;
        q->leaked = 0.0f;
        return c->second.gap ? NODOFF_MISSING : NODOFF_FLAT;
    }
    q->count = count_up(q->count, NODOFF_WINDOW_S);
    for (int age = NODOFF_WINDOW_S - 1; age > 0; age--) q->seconds[age] = q->seconds[age - 1];
    second->lost_share = (float)c->second.lost / (float)c->second.samples;
    second->clipped_share = (float)(c->second.at_top + c->second.at_bottom) / (float)c->second.samples;
    const float eeg_power = describe(second, recent, &q->leaked, scratch);
    for (int age = 0; age < q->count; age++) {
        lost += q->seconds[age].lost_share / NODOFF_WINDOW_S;
        clipped += q->seconds[age].clipped_share / NODOFF_WINDOW_S;
    }
    const int swamped = nodoff_mains_power(c) > NODOFF_MAX_MAINS_RATIO * eeg_power;
    const int noisy = q->count >= NODOFF_NOISE_S && is_noise(q->seconds, noise_limits[q->noise_run > 0]);
    q->mains_run = swamped ? count_up(q->mains_run, NODOFF_MAINS_S) : 0;
    q->noise_run = noisy ? count_up(q->noise_run, NODOFF_LASTING_NOISE_S) : 0;
    /* The newest second must share the blame, or a fault would outlast its cause by two windows. */
    if (lost > NODOFF_MAX_LOST_SHARE + 1e-4f && second->lost_share > NODOFF_MAX_LOST_SHARE / 2.0f) return NODOFF_MISSING;
    if (clipped > NODOFF_MAX_CLIPPED_SHARE + 1e-4f && second->clipped_share > NODOFF_MAX_CLIPPED_SHARE / 2.0f) {
        return NODOFF_CLIPPED;
    }
    if (q->mains_run >= NODOFF_MAINS_S) return NODOFF_MAINS;
    return noisy ? NODOFF_NOISE : NODOFF_GOOD;
}

/* A fault stands until a whole window has passed without one. Brief noise is usually muscle, and ends at once. */
void nodoff_judge(nodoff_quality *q, const nodoff_conditioning *c, const float *recent, float *scratch) {
    const int verdict = verdict_of(q, c, recent, scratch);
    const int brief_noise = verdict == NODOFF_NOISE && q->noise_run < NODOFF_LASTING_NOISE_S;
    q->clean_s = verdict == NODOFF_GOOD || brief_noise ? count_up(q->clean_s, NODOFF_LONGEST_WINDOW_S) : 0;
    if (verdict != NODOFF_GOOD || q->clean_s >= NODOFF_WINDOW_S) q->fault = verdict;
}

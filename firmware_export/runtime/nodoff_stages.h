/* The stages between a sample and a decision. Each mirrors the Python function of the same name. */
#ifndef NODOFF_STAGES_H
#define NODOFF_STAGES_H

#include <math.h>

#include "nodoff.h"

#define NODOFF_WINDOW_SAMPLES (NODOFF_WINDOW_S * NODOFF_FEATURE_RATE_HZ)

void nodoff_start_second(nodoff_conditioning *conditioning);
float nodoff_condition(nodoff_conditioning *conditioning, float sample);
float nodoff_mains_power(const nodoff_conditioning *conditioning);

/* Returns 1 and sets the output when a 100-Hz sample is due. */
int nodoff_resample(nodoff_resampling *resampling, float sample, float *output);

/* Whether NODOFF_NOISE_SAMPLES + 1 samples lie within this distance of white noise. `sums` is scratch. */
int nodoff_is_noise(const float *samples, float *sums, float limit);

/* `recent` holds the newest NODOFF_JUDGED_SAMPLES. */
void nodoff_judge(nodoff_quality *quality, const nodoff_conditioning *conditioning, const float *recent,
                  float *scratch);

/* Transforms the first NODOFF_FFT_SAMPLES of the scratch, which needs room for twice as many.
 * Returns |DFT|^2, which lies in the scratch too. */
float *nodoff_power_spectrum(float *scratch);

/* `end` is one past the newest sample, and `clean_s` the seconds since the last fault. */
void nodoff_features(const float *end, int clean_s, float *scratch, float *levels);

void nodoff_age_context(nodoff_context *context, int fault);
void nodoff_update_context(nodoff_context *context, const float *levels, float *inputs);

/* The probability of sleep, from scaled inputs. */
float nodoff_classify(const float *input);

nodoff_state nodoff_decide(nodoff_rule *rule, float probability);

static inline float nodoff_square(float x) { return x * x; }
static inline float nodoff_logistic(float x) { return x < -80.0f ? 0.0f : 1.0f / (1.0f + expf(-x)); }
static inline float nodoff_min(float a, float b) { return a < b ? a : b; }
static inline float nodoff_max(float a, float b) { return a > b ? a : b; }
static inline float nodoff_log_power(float power) { return 0.43429448f * logf(power + NODOFF_TINY_POWER); }

static inline float nodoff_mean_of(const float *values, int count) {
    float total = 0.0f;
    for (int i = 0; i < count; i++) total += values[i];
    return total / (float)count;
}

static inline float nodoff_dot(const float *left, const float *right, int count) {
    float total = 0.0f;
    for (int fours = count / 4; fours > 0; fours--, left += 4, right += 4) {
        total += left[0] * right[0] + left[1] * right[1] + left[2] * right[2] + left[3] * right[3];
    }
    for (int i = 0; i < count % 4; i++) total += left[i] * right[i];
    return total;
}

#endif

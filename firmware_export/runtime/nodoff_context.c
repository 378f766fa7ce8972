/* Turns log powers into gain-free inputs: the spectrum's recent shape, and how it differs from baselines. */
#include "nodoff_stages.h"

#if NODOFF_HAS_CONTEXT

#define FIRST_BASELINE 2 /* After the fast and the slow mean. */

static const float forgetting[NODOFF_MEAN_COUNT] = NODOFF_FORGETTING;
static const float wake_powers[NODOFF_MEAN_COUNT] = NODOFF_WAKE_POWERS;
static const float arousal_range[2] = NODOFF_AROUSAL_RANGE;
static const int middle[2] = NODOFF_MIDDLE, fast_waves[2] = NODOFF_FAST_WAVES, slow_waves[2] = NODOFF_SLOW_WAVES;

static float range_mean(const float *values, const int *bounds) {
    return nodoff_mean_of(values + bounds[0], bounds[1] - bounds[0]);
}

/* A lasting contact fault drops the past: the electrode may have been refitted. */
void nodoff_age_context(nodoff_context *context, int fault) {
    const int run = context->contact_run;
    context->contact_run = fault >= NODOFF_CLIPPED ? run + (run < NODOFF_RESTART_STEPS) : 0;
    const int restart = context->contact_run == NODOFF_RESTART_STEPS;
    for (int index = 0; index < NODOFF_MEAN_COUNT; index++) {
        context->weights[index] -= context->weights[index] * (restart ? 1.0f : forgetting[index]);
    }
}

/* In a baseline, each window counts by how awake it looks. */
void nodoff_update_context(nodoff_context *context, const float *levels, float *inputs) {
    const float *fast = context->means[0];
    float arousal = 0.0f;
    for (int index = 0; index < NODOFF_MEAN_COUNT; index++) {
        float *mean = context->means[index];
        const float weight = expf(2.3025851f * wake_powers[index] * arousal);
        context->weights[index] += weight;
        const float share = weight / context->weights[index];
        for (int i = 0; i < NODOFF_LEVEL_COUNT + NODOFF_EXTRA_COUNT; i++) mean[i] += share * (levels[i] - mean[i]);
        if (index == 0) {
            arousal = range_mean(fast, fast_waves) - range_mean(fast, slow_waves);
            arousal = nodoff_min(nodoff_max(arousal, arousal_range[0]), arousal_range[1]);
        }
        for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) inputs[i] = index < FIRST_BASELINE ? mean[i] : fast[i] - mean[i];
        const float centre = range_mean(inputs, middle);
        for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) *inputs++ -= centre;
        if (index >= FIRST_BASELINE) *inputs++ = centre;
    }
    for (int i = NODOFF_LEVEL_COUNT; i < NODOFF_LEVEL_COUNT + NODOFF_EXTRA_COUNT; i++) *inputs++ = fast[i];
}

#else /* The features are the inputs. */

void nodoff_age_context(nodoff_context *context, int fault) {
    (void)context;
    (void)fault;
}

void nodoff_update_context(nodoff_context *context, const float *levels, float *inputs) {
    (void)context;
    for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) inputs[i] = levels[i];
}

#endif

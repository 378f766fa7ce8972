/* Turns log powers into gain-free inputs: the spectrum's recent shape, and how it differs from baselines. */
#include "nodoff_stages.h"

#if NODOFF_HAS_CONTEXT

static const float forgetting[NODOFF_MEAN_COUNT] = NODOFF_FORGETTING;
static const float wake_powers[NODOFF_MEAN_COUNT] = NODOFF_WAKE_POWERS;
static const float arousal_range[2] = NODOFF_AROUSAL_RANGE;
static const int middle[2] = NODOFF_MIDDLE, fast_waves[2] = NODOFF_FAST_WAVES, slow_waves[2] = NODOFF_SLOW_WAVES;

static float range_mean(const float *values, const int *bounds) {
    return nodoff_mean_of(values + bounds[0], bounds[1] - bounds[0]);
}

void nodoff_restart_baselines(nodoff_context *context) {
    context->steps_since_fitted = 0;
    context->refitted = 0;
    context->has_copies = 0;
    context->patience_s = 0;
    for (int index = 0; index < NODOFF_MEAN_COUNT; index++) context->means[index].weight = 0.0f;
}

/* A refitted electrode restarts the baselines only while the headset is being put on. Movement is no refit. */
void nodoff_age_context(nodoff_context *context, int fault, int steadiness) {
    const int run = nodoff_count_up(context->contact_run, NODOFF_REFIT_STEPS);
    if (fault != NODOFF_LARGE) context->contact_run = fault >= NODOFF_CLIPPED ? run : 0;
    if (context->contact_run == NODOFF_REFIT_STEPS || steadiness == NODOFF_SETTLED) {
        context->refitted = 1;
        if (context->steps_since_fitted < NODOFF_FITTING_S) nodoff_restart_baselines(context);
    }
    if (context->steps_since_fitted || fault == NODOFF_GOOD) {
        context->steps_since_fitted = nodoff_count_up(context->steps_since_fitted, NODOFF_FITTING_S);
    }
    context->gap_steps = fault == NODOFF_GOOD ? 0 : nodoff_count_up(context->gap_steps, NODOFF_REFIT_STEPS);
    if (NODOFF_GUARDED && context->gap_steps == NODOFF_REFIT_STEPS) context->refitted = 1;
    int ageing_count = NODOFF_MEAN_COUNT;
    if (NODOFF_GUARDED && context->gap_steps > NODOFF_AGEING_GAP_S) {
        ageing_count = context->patience_s ? NODOFF_FIRST_BASELINE : 0; /* A doze must not outlast a gap in these. */
    }
    for (int index = 0; index < ageing_count; index++) {
        context->means[index].weight -= context->means[index].weight * forgetting[index];
    }
}

static void shift(float *levels, float change) {
    for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) levels[i] += change;
}

/* Moves every mean to the size of a refitted electrode's signal. Their shapes, which tell of sleep, are kept. */
static void resize_means(nodoff_context *context, const float *levels) {
    const float change = range_mean(levels, middle) - range_mean(context->means[1].levels, middle);
    context->refitted = 0;
    if (fabsf(change) <= NODOFF_RESIZE_DECADES) return;
    for (int index = 0; index < NODOFF_MEAN_COUNT; index++) shift(context->means[index].levels, change);
#if NODOFF_GUARDED
    for (int index = 0; index < NODOFF_BASELINE_COUNT; index++) {
        shift(context->newest[index].levels, change);
        shift(context->trusted[index].levels, change);
    }
    shift(context->doze, change);
#endif
}

/* In a baseline, each window counts by how awake it looks. An artefact joins only the fast mean. */
void nodoff_update_context(nodoff_context *context, int steadiness, const float *levels, float *inputs) {
    const float *fast = context->means[0].levels;
    float arousal = 0.0f;
    if (context->refitted && steadiness != NODOFF_ARTEFACT) resize_means(context, levels);
    for (int index = 0; index < NODOFF_MEAN_COUNT; index++) {
        float *mean = context->means[index].levels;
        const int left_out = steadiness == NODOFF_ARTEFACT && index > 0;
        const float weight = left_out ? NODOFF_ARTEFACT_WEIGHT : nodoff_exp(2.3025851f * wake_powers[index] * arousal);
        context->means[index].weight += weight;
        const float share = weight / context->means[index].weight;
        for (int i = 0; i < NODOFF_LEVEL_COUNT + NODOFF_EXTRA_COUNT; i++) mean[i] += share * (levels[i] - mean[i]);
        if (index == 0) {
            arousal = range_mean(fast, fast_waves) - range_mean(fast, slow_waves);
            arousal = nodoff_clamp(arousal, arousal_range[0], arousal_range[1]);
        }
        for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) inputs[i] = index < NODOFF_FIRST_BASELINE ? mean[i] : fast[i] - mean[i];
        const float centre = range_mean(inputs, middle);
        for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) *inputs++ -= centre;
        if (index >= NODOFF_FIRST_BASELINE) *inputs++ = centre;
    }
    for (int i = NODOFF_LEVEL_COUNT; i < NODOFF_LEVEL_COUNT + NODOFF_EXTRA_COUNT; i++) *inputs++ = fast[i];
}

#else /* The features are the inputs. */

void nodoff_restart_baselines(nodoff_context *context) { (void)context; }

void nodoff_age_context(nodoff_context *context, int fault, int steadiness) {
    (void)context;
    (void)fault;
    (void)steadiness;
}

void nodoff_update_context(nodoff_context *context, int steadiness, const float *levels, float *inputs) {
    (void)context;
    (void)steadiness;
    for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) inputs[i] = levels[i];
}

#endif

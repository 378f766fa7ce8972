/* Keeps dozes and their run-up from wearing the waking baselines down, by putting an earlier copy back. */
#include "nodoff_stages.h"

#if NODOFF_GUARDED

static const float wake_powers[NODOFF_MEAN_COUNT] = NODOFF_WAKE_POWERS;

static void note_doze(nodoff_context *context) {
    context->doze_s = context->patience_s ? nodoff_count_up(context->doze_s, NODOFF_DOZE_MEMORY_S) : 1;
    context->patience_s = NODOFF_PATIENCE_S;
    for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) {
        context->doze[i] += (context->means[0].levels[i] - context->doze[i]) / (float)context->doze_s;
    }
}

/* Whether the recent EEG is nearer to the wake before the doze than to the doze. */
static int is_as_before(const nodoff_context *context) {
    float lead = 0.0f;
    for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) {
        const float recent = context->means[0].levels[i];
        lead += nodoff_square(recent - context->doze[i]);
        lead -= nodoff_square(recent - context->trusted[0].levels[i]);
    }
    return lead > 0.0f;
}

static void copy(const nodoff_mean *source, nodoff_mean *target) {
    for (int index = 0; index < NODOFF_BASELINE_COUNT; index++) target[index] = source[index];
}

int nodoff_guard_baselines(nodoff_context *context, float p, int alarm) {
    nodoff_mean *baselines = context->means + NODOFF_FIRST_BASELINE;
    context->sleepy_s = p >= NODOFF_SLEEPY_P ? nodoff_count_up(context->sleepy_s, NODOFF_DOZE_S) : 0;
    if (context->sleepy_s == NODOFF_DOZE_S && context->has_copies) {
        note_doze(context);
    } else if (context->patience_s && !context->sleepy_s && is_as_before(context)) {
        /* The shortest baseline stays if it weighs wake: it has learned this waking, which may be unlike the last. */
        if (wake_powers[NODOFF_FIRST_BASELINE] != 0.0f) context->trusted[0] = baselines[0];
        copy(context->trusted, baselines);
        copy(context->trusted, context->newest);
        context->patience_s = 0;
    } else if (context->patience_s) {
        if (context->patience_s > 1 || !alarm) context->patience_s--; /* Time alone must not end an alarm. */
    } else if (p < NODOFF_AWAKE_P && ++context->awake_s >= NODOFF_COPY_S) {
        copy(context->has_copies ? context->newest : baselines, context->trusted);
        copy(baselines, context->newest);
        context->has_copies = 1;
        context->awake_s = 0;
    }
    return context->patience_s > 0;
}

#else

int nodoff_guard_baselines(nodoff_context *context, float p, int alarm) {
    (void)context;
    (void)p;
    (void)alarm;
    return 0;
}

#endif

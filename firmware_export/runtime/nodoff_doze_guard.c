/* Keeps dozes and their run-up from wearing the waking baselines down, by putting an earlier copy back. */
#include "nodoff_stages.h"

#if NODOFF_GUARDED

static void note_doze(nodoff_context *context) {
    context->doze_s = context->patience_s ? nodoff_count_up(context->doze_s, NODOFF_DOZE_MEMORY_S) : 1;
    context->patience_s = NODOFF_PATIENCE_S;
    for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) {
        context->doze[i] += (context->means[0].levels[i] - context->doze[i]) / (float)context->doze_s;
    }
}

static float distance(const float *levels, const float *others) {
    float total = 0.0f;
    for (int i = 0; i < NODOFF_LEVEL_COUNT; i++) total += nodoff_square(levels[i] - others[i]);
    return total;
}

/* Whether the recent EEG is nearer to the wake before the doze than to the doze. */
static int is_as_before(const nodoff_context *context) {
    const float *recent = context->means[0].levels;
    return distance(recent, context->trusted[0].levels) < distance(recent, context->doze);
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
        /* The shortest baseline stays if it is further from the doze than its copy: it has learned this waking. */
        if (distance(baselines[0].levels, context->doze) > distance(context->trusted[0].levels, context->doze)) {
            context->trusted[0] = baselines[0];
        }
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

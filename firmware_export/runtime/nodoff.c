/* The path from a sample to a decision. */
#include <string.h>

#include "nodoff_stages.h"

#define SIGNAL(detector) ((detector)->memory + NODOFF_SCRATCH_SAMPLES - NODOFF_SHARED_SAMPLES)
#define NEWEST_SECOND (NODOFF_SIGNAL_SAMPLES - NODOFF_FEATURE_RATE_HZ)

static const float input_mean[NODOFF_INPUT_COUNT] = NODOFF_INPUT_MEAN;
static const float input_scale[NODOFF_INPUT_COUNT] = NODOFF_INPUT_SCALE;

void nodoff_init(nodoff_detector *detector) {
    memset(detector, 0, sizeof *detector);
    nodoff_start_second(&detector->conditioning);
}

void nodoff_init_calibrated(nodoff_detector *detector) {
    nodoff_init(detector);
    detector->quality.amplitude.in_microvolts = 1;
}

static float probability_of_sleep(nodoff_detector *detector) {
    float levels[NODOFF_LEVEL_COUNT + NODOFF_EXTRA_COUNT];
    float *inputs = detector->memory; /* The features are done with the scratch before these are written. */
    const float *end = SIGNAL(detector) + NODOFF_SIGNAL_SAMPLES;
    nodoff_features(end, detector->quality.calm_s, detector->lines, detector->memory, levels);
    nodoff_update_context(&detector->context, detector->quality.steadiness, levels, inputs);
    for (int i = 0; i < NODOFF_INPUT_COUNT; i++) inputs[i] = (inputs[i] - input_mean[i]) / input_scale[i];
    return nodoff_classify(inputs);
}

static void judge_second(nodoff_detector *detector) {
    nodoff_conditioning *conditioning = &detector->conditioning;
    const float *window = SIGNAL(detector) + NODOFF_SIGNAL_SAMPLES - NODOFF_WINDOW_SAMPLES;
    const float *powers = detector->rhythms.powers;
    nodoff_measure_rhythms(&detector->rhythms, SIGNAL(detector) + NEWEST_SECOND);
    nodoff_steer_hum(&conditioning->hum, powers[NODOFF_WHOLE], conditioning->second.gap || conditioning->second.flat);
    nodoff_judge(&detector->quality, conditioning, window, powers, detector->memory);
    nodoff_start_second(conditioning);
    if (detector->policy.alarm) detector->context.steps_since_fitted = NODOFF_FITTING_S; /* The wearer may sleep. */
    nodoff_age_context(&detector->context, detector->quality.fault, detector->quality.steadiness);
}

static void finish_second(nodoff_detector *detector, nodoff_window *window) {
    judge_second(detector);
    window->t = ++detector->t;
    window->fault = (nodoff_fault)detector->quality.fault;
    if (window->fault != NODOFF_GOOD) {
        window->state = nodoff_update_policy(&detector->policy, nodoff_nan(), 0);
    } else if (detector->t < NODOFF_WINDOW_S) {
        window->state = NODOFF_WARMING_UP;
    } else {
        const float p = probability_of_sleep(detector);
        const int dozing = nodoff_guard_baselines(&detector->context, p, detector->policy.alarm);
        window->state = nodoff_update_policy(&detector->policy, p, dozing);
    }
    const int decided = window->state != NODOFF_NO_SIGNAL && window->state != NODOFF_WARMING_UP;
    window->p = decided ? detector->policy.p : nodoff_nan();
    window->alarm = detector->policy.alarm;

    for (int i = 0; i < NEWEST_SECOND; i += NODOFF_FEATURE_RATE_HZ) { /* In pieces that do not overlap. */
        memcpy(SIGNAL(detector) + i, SIGNAL(detector) + i + NODOFF_FEATURE_RATE_HZ, sizeof(float[NODOFF_FEATURE_RATE_HZ]));
    }
    detector->filled = 0;
}

int nodoff_push(nodoff_detector *detector, float microvolts, nodoff_window *window) {
    if (!nodoff_keep_sample(&detector->resampling, nodoff_condition(&detector->conditioning, microvolts))) return 0;
    const float resampled = nodoff_resample(&detector->resampling);
    SIGNAL(detector)[NEWEST_SECOND + detector->filled] = resampled;
    if (++detector->filled < NODOFF_FEATURE_RATE_HZ) return 0;
    finish_second(detector, window);
    return 1;
}

const char *nodoff_state_name(nodoff_state state) {
    static const char names[][11] = {"warming_up", "awake", "drowsy", "asleep", "no_signal"};
    return names[(unsigned)state < NODOFF_NO_SIGNAL ? state : NODOFF_NO_SIGNAL];
}

/* Takes each electrode through its own stages, and hands the evidence of all of them to the alarm policy. */
#include <string.h>

#include "nodoff_stages.h"

static const unsigned char columns[NODOFF_SITE_COUNT] = NODOFF_COLUMNS;

/* An electrode's latest samples at 100 Hz. The first one's oldest second is also the end of the scratch. */
static float *signal_of(nodoff_detector *detector, int index) {
    return detector->memory + NODOFF_SCRATCH_SAMPLES - NODOFF_SHARED_SAMPLES + index * NODOFF_SIGNAL_SAMPLES;
}

NODOFF_SELDOM void nodoff_init(nodoff_detector *detector) {
    memset(detector, 0, sizeof *detector);
    for (int index = 0; index < NODOFF_SITE_COUNT; index++) nodoff_start_second(&detector->electrodes[index].conditioning);
    detector->policy.sensitivity = NODOFF_FIRST_SENSITIVITY;
}

NODOFF_SELDOM void nodoff_init_calibrated(nodoff_detector *detector) {
    nodoff_init(detector);
    for (int index = 0; index < NODOFF_SITE_COUNT; index++) detector->electrodes[index].quality.amplitude.in_microvolts = 1;
}

/* Returns whether some electrode is good, but has not had a whole window yet. */
static int weigh_electrodes(nodoff_detector *detector, nodoff_evidence *evidence) {
    nodoff_verdict verdicts[NODOFF_CLASSIFIED];
    const nodoff_policy *policy = &detector->policy;
    int is_warming_up = 0;
    for (int index = 0; index < NODOFF_SITE_COUNT; index++) {
        nodoff_electrode *electrode = &detector->electrodes[index];
        const nodoff_quality *quality = &electrode->quality;
        nodoff_judge_second(electrode, signal_of(detector, index), detector->memory);
        if (index >= NODOFF_CLASSIFIED) continue;
        /* The headset is no longer being put on. */
        if (policy->alarm || policy->break_phase) electrode->context.steps_since_fitted = NODOFF_FITTING_S;
        nodoff_age_context(&electrode->context, quality->fault, quality->steadiness);
        evidence->worn |= quality->clean_s && !quality->content.noise_run;
        verdicts[index].is_good = 0;
        if (quality->fault != NODOFF_GOOD) continue;
        is_warming_up = detector->t < NODOFF_WINDOW_S;
        if (is_warming_up) continue;
        nodoff_classify_window(electrode, signal_of(detector, index), detector->memory, policy->alarm, &verdicts[index]);
    }
    nodoff_fuse_electrodes(detector, verdicts, evidence);
    return is_warming_up;
}

#if NODOFF_SIDE_COUNT
static void weigh_eyes(nodoff_detector *detector, nodoff_evidence *evidence) {
    static const unsigned char electrodes[NODOFF_SIDE_COUNT] = NODOFF_SIDE_ELECTRODES;
    const float *seconds[NODOFF_SIDE_COUNT];
    unsigned char faults[NODOFF_SIDE_COUNT];
    for (int side = 0; side < NODOFF_SIDE_COUNT; side++) {
        seconds[side] = signal_of(detector, electrodes[side]) + NODOFF_NEWEST_SECOND;
        faults[side] = detector->electrodes[electrodes[side]].quality.fault;
    }
    nodoff_follow_lids(&detector->eyes.lids, seconds, faults, detector->memory);
    nodoff_judge_eyes(&detector->eyes, evidence);
}
#endif

NODOFF_SELDOM NODOFF_APART static void finish_second(nodoff_detector *detector, nodoff_window *window) {
    nodoff_policy *policy = &detector->policy;
    nodoff_evidence evidence = {0};
    window->t = ++detector->t;
    const int is_warming_up = weigh_electrodes(detector, &evidence);
#if NODOFF_SIDE_COUNT
    weigh_eyes(detector, &evidence);
#endif
    window->state = is_warming_up ? NODOFF_WARMING_UP : nodoff_update_policy(policy, &evidence);
    window->fault = window->state == NODOFF_NO_SIGNAL ? (nodoff_fault)detector->electrodes[0].quality.fault : NODOFF_GOOD;
    window->p = evidence.has_p ? policy->p : nodoff_nan();
    window->alarm = policy->alarm;
    window->cause = (nodoff_cause)(policy->alarm + policy->by_eyes); /* The eyes' flag stands only with the alarm's. */

    /* Each signal drops its oldest second. What moves into its newest is overwritten before it is read. */
    float *signals = signal_of(detector, 0);
    nodoff_move_down(signals, NODOFF_SITE_COUNT * NODOFF_SIGNAL_SAMPLES - NODOFF_FEATURE_RATE_HZ, NODOFF_FEATURE_RATE_HZ);
    detector->filled = 0;
}

int nodoff_push_frame(nodoff_detector *detector, const float *microvolts, nodoff_window *window) {
    int is_due = 0;
    for (int index = 0; index < NODOFF_SITE_COUNT; index++) {
        nodoff_electrode *electrode = &detector->electrodes[index];
        const float sample = nodoff_condition(&electrode->conditioning, microvolts[columns[index]]);
        is_due = nodoff_keep_sample(&electrode->resampling, sample);
        if (!is_due) continue;
        signal_of(detector, index)[NODOFF_NEWEST_SECOND + detector->filled] = nodoff_resample(&electrode->resampling);
    }
    if (!is_due || ++detector->filled < NODOFF_FEATURE_RATE_HZ) return 0;
    finish_second(detector, window);
    return 1;
}

int nodoff_push(nodoff_detector *detector, float microvolts, nodoff_window *window) {
    float frame[NODOFF_SITE_COUNT];
    nodoff_first_alone(microvolts, frame);
    return nodoff_push_frame(detector, frame, window);
}

const char *nodoff_state_name(nodoff_state state) {
    static const char names[][11] = {"warming_up", "awake", "drowsy", "asleep", "no_signal"};
    return names[(unsigned)state < NODOFF_NO_SIGNAL ? state : NODOFF_NO_SIGNAL];
}

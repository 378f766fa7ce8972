/* One electrode's work at the end of a second: its contact, and then its probability of sleep. */
#include "nodoff_stages.h"

static const float input_mean[NODOFF_INPUT_COUNT] = NODOFF_INPUT_MEAN;
static const float input_scale[NODOFF_INPUT_COUNT] = NODOFF_INPUT_SCALE;

void nodoff_judge_second(nodoff_electrode *electrode, const float *signal, float *scratch) {
    nodoff_conditioning *conditioning = &electrode->conditioning;
    const float *window = signal + NODOFF_SIGNAL_SAMPLES - NODOFF_WINDOW_SAMPLES;
    const float *powers = electrode->rhythms.powers;
    nodoff_measure_rhythms(&electrode->rhythms, signal + NODOFF_NEWEST_SECOND);
    nodoff_steer_hum(&conditioning->hum, powers[NODOFF_WHOLE], conditioning->second.gap || conditioning->second.flat);
    nodoff_judge(&electrode->quality, conditioning, window, powers, scratch);
    nodoff_start_second(conditioning);
}

void nodoff_classify_window(nodoff_electrode *electrode, const float *signal, float *scratch, int alarm,
                            nodoff_verdict *verdict) {
    float levels[NODOFF_LEVEL_COUNT + NODOFF_EXTRA_COUNT];
    float *inputs = scratch; /* The features are done with the scratch before these are written. */
    nodoff_features(signal + NODOFF_SIGNAL_SAMPLES, electrode->quality.calm_s, electrode->lines, scratch, levels);
    nodoff_update_context(&electrode->context, electrode->quality.steadiness, levels, inputs);
    for (int i = 0; i < NODOFF_INPUT_COUNT; i++) inputs[i] = (inputs[i] - input_mean[i]) / input_scale[i];
    verdict->is_good = 1;
    verdict->p = nodoff_classify(inputs);
    verdict->is_dozing = (char)nodoff_guard_baselines(&electrode->context, verdict->p, alarm);
#if NODOFF_CLASSIFIED > 1 && NODOFF_POWER_COUNT
    verdict->power = nodoff_mean_of(levels + NODOFF_FIRST_POWER, NODOFF_POWER_COUNT);
#endif
}

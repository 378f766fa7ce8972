#include "nodoff_selftest.h"

#include "nodoff_stages.h"
#include "nodoff_vectors.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof(array)[0]))
#define TOLERANCE 0.001f

static int agree(float got, float expected) {
    if (nodoff_is_nan(expected) || nodoff_is_nan(got)) return nodoff_is_nan(expected) && nodoff_is_nan(got);
    return fabsf(got - expected) <= TOLERANCE;
}

/* The script gives each second of the test signal: a row of the stored samples, a flat line or a gap. */
static float sample_at(int second, int i, int site) {
    const int row = script[second];
    if (row == SCRIPT_FLAT) return 0.0f;
    if (row == SCRIPT_MISSING) return nodoff_nan();
    return (float)samples[row / STORED_S * STORED_S + (row + site) % STORED_S][i] * MICROVOLTS_PER_STEP;
}

int nodoff_selftest(nodoff_detector *detector) {
    int wrong_outputs = 0, wrong_windows = 0;
    for (int row = 0; row < COUNT(classifier_outputs); row++) {
        wrong_outputs += !agree(nodoff_classify(classifier_inputs[row]), classifier_outputs[row]);
    }
#if NODOFF_SIDE_COUNT
    for (int row = 0; row < COUNT(eyes_outputs); row++) {
        wrong_outputs += !agree(nodoff_classify_eyes(eyes_inputs[row]), eyes_outputs[row]);
    }
#endif
    nodoff_init(detector);
    for (int second = 0; second < COUNT(script); second++) {
        nodoff_window window = {0, 0.0f, NODOFF_WARMING_UP, NODOFF_GOOD, 0, NODOFF_CAUSE_NONE};
        int windows = 0;
        for (int i = 0; i < NODOFF_RATE_HZ; i++) {
            float frame[NODOFF_SITE_COUNT];
            for (int site = 0; site < NODOFF_SITE_COUNT; site++) frame[site] = sample_at(second, i, site);
            windows += nodoff_push_frame(detector, frame, &window);
        }
        wrong_windows += windows != 1 || (int)window.state != expected_states[second] || !agree(window.p, expected_p[second]);
    }
    nodoff_init(detector);
    return wrong_outputs + (wrong_windows > ALLOWED_WRONG_WINDOWS ? wrong_windows : 0);
}

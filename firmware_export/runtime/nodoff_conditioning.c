/* Removes the offset from raw samples, bridges lost ones, and notes what was wrong with them. */
#include <string.h>

#include "nodoff_stages.h"

#ifdef __FAST_MATH__
#error "The detector relies on NaN: compile it without -ffast-math and -Ofast."
#endif

static const float mains_coefficients[2] = NODOFF_MAINS_COEFFICIENTS;

void nodoff_start_second(nodoff_conditioning *c) {
    const int unknown = c->second.gap || c->second.flat || c->second.activity == 0.0f;
    c->jump_limit = unknown ? INFINITY : NODOFF_JUMP_RATIO * c->second.activity / (float)c->second.moves;
    memset(&c->second, 0, sizeof c->second);
    c->second.top = -INFINITY;
    c->second.bottom = INFINITY;
}

/* The step from the last sample, or zero where there is no step to believe. */
static float take_step(nodoff_conditioning *c, float sample) {
    float step = sample - c->previous;
    if (!(fabsf(sample) < NODOFF_LARGEST_SAMPLE)) {
        c->second.lost++;
        if (c->missing_run < NODOFF_BRIDGE_SAMPLES) {
            c->missing_run++;
        } else {
            c->second.gap = 1;
            c->previous = NAN;
            c->settling = c->flat_run = 0;
        }
        return 0.0f;
    }
    c->missing_run = 0;
    if (step == 0.0f) {
        c->second.at_top += sample >= c->second.top;
        c->second.at_bottom += sample <= c->second.bottom;
        if (c->flat_run < NODOFF_FLAT_SAMPLES) c->flat_run++;
        if (c->flat_run >= NODOFF_FLAT_SAMPLES) {
            c->second.flat = 1;
            c->settling = 0;
        }
        return 0.0f;
    }
    if (isnan(step) || c->flat_run >= NODOFF_FLAT_SAMPLES) {
        step = 0.0f;
        c->settling = 0;
    }
    c->second.activity += nodoff_min(fabsf(step), c->jump_limit);
    c->second.moves++;
    if (fabsf(step) > c->jump_limit) {
        step = 0.0f;
        if (++c->second.jumps > NODOFF_MAX_JUMPS) { /* The signal itself has changed. */
            c->jump_limit = INFINITY;
            c->settling = 0;
        }
    } else if (NODOFF_JUMP_HEADROOM * fabsf(step) > c->jump_limit) {
        c->jump_limit = NODOFF_JUMP_HEADROOM * fabsf(step);
        if (c->second.jumps) c->settling = 0;
    }
    if (sample > c->second.top) {
        c->second.top = sample;
        c->second.at_top = 0;
    }
    if (sample < c->second.bottom) {
        c->second.bottom = sample;
        c->second.at_bottom = 0;
    }
    c->previous = sample;
    c->flat_run = 0;
    return step;
}

/* The high-pass filter integrates the steps, so a step that is left out leaves no transient. */
float nodoff_condition(nodoff_conditioning *c, float sample) {
    const float step = take_step(c, sample);
    if (c->settling < NODOFF_SETTLED_SAMPLES) { /* Subtract the mean so far. */
        c->level = (c->level + step) * (float)c->settling / (float)(c->settling + 1);
        c->settling++;
    } else {
        c->level += (1.0f - NODOFF_LEAK / 2.0f) * step - NODOFF_LEAK * c->level;
    }
    for (int i = 0; i < 2; i++) { /* Goertzel's recurrence at 50 and 60 Hz. */
        float *mains = c->second.mains[i];
        const float next = mains_coefficients[i] * mains[0] + (c->level - mains[1]);
        mains[1] = mains[0];
        mains[0] = next;
    }
    c->second.samples++;
    return c->level;
}

float nodoff_mains_power(const nodoff_conditioning *c) {
    float larger = 0.0f;
    for (int i = 0; i < 2; i++) {
        const float a = c->second.mains[i][0], b = c->second.mains[i][1];
        larger = nodoff_max(larger, a * a + b * b - mains_coefficients[i] * a * b);
    }
    return 2.0f * larger / nodoff_square((float)c->second.samples);
}

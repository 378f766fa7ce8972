/* Removes offset and hum from raw samples, bridges lost ones, and notes what was wrong with them. */
#include <string.h>

#include "nodoff_hum.h"

void nodoff_start_second(nodoff_conditioning *c) {
    const int unknown = c->second.gap || c->second.flat || c->second.activity == 0.0f;
    c->jump_limit = unknown ? NODOFF_HUGE : NODOFF_JUMP_RATIO * c->second.activity / (float)c->second.moves;
    memset(&c->second, 0, sizeof c->second);
    c->second.top = -NODOFF_HUGE;
    c->second.bottom = NODOFF_HUGE;
    c->second.last = c->previous;
    c->second.has_last = c->has_previous;
}

/* Note whether a raw sample sits at the second's extremes, and how it moved. */
static void inspect(nodoff_second *second, float sample) {
    if (sample >= second->top) {
        second->at_top = sample > second->top ? 0 : second->at_top + 1;
        second->top = sample;
    }
    if (sample <= second->bottom) {
        second->at_bottom = sample < second->bottom ? 0 : second->at_bottom + 1;
        second->bottom = sample;
    }
    const float last = second->last, step = sample - last, size = fabsf(step);
    second->last = sample;
    if (!second->has_last) {
        second->has_last = 1;
    } else if (nodoff_size_bits(step)) {
        second->moved[nodoff_bits_of(step) >> 31]++;
        if (!nodoff_size_bits(sample * last)) return;
        if (size > second->edge) second->edge = size;
        second->travel += size;
    }
}

static void bridge(nodoff_conditioning *c) {
    c->second.lost++;
    if (c->missing_run <= NODOFF_BRIDGE_SAMPLES) c->missing_run++;
    if (c->missing_run <= NODOFF_BRIDGE_SAMPLES) return;
    c->second.gap = 1;
    c->has_previous = c->settling = c->flat_run = 0;
}

/* The step from the last sample, less the hum's, or zero where there is no step to believe. */
static float take_step(nodoff_conditioning *c, float sample, float expected_hum) {
    const int restarts = !c->has_previous || c->flat_run >= NODOFF_FLAT_SAMPLES;
    float step = (sample - c->previous) - (expected_hum - c->previous_hum);
    if (sample == c->previous && c->has_previous) {
        c->flat_run = nodoff_count_up(c->flat_run, NODOFF_FLAT_SAMPLES);
        c->second.flat |= c->flat_run >= NODOFF_FLAT_SAMPLES;
    } else {
        c->flat_run = 0;
        c->second.moves++;
    }
    if (restarts || c->flat_run >= NODOFF_FLAT_SAMPLES) {
        step = 0.0f;
        c->settling = 0;
    }
    const float size = fabsf(step);
    if (NODOFF_JUMP_HEADROOM * size <= c->jump_limit) {
        c->second.activity += size;
    } else if (size <= c->jump_limit) {
        c->second.activity += size;
        c->jump_limit = NODOFF_JUMP_HEADROOM * size;
        if (c->second.jumps) c->settling = 0;
    } else {
        c->second.activity += c->jump_limit;
        step = 0.0f;
        if (++c->second.jumps > NODOFF_MAX_JUMPS) { /* The signal itself has changed. */
            c->jump_limit = NODOFF_HUGE;
            c->settling = 0;
        }
    }
    c->previous = sample;
    c->has_previous = 1;
    c->previous_hum = expected_hum;
    return step;
}

/* The high-pass filter integrates the steps, so a step that is left out leaves no transient. */
float nodoff_condition(nodoff_conditioning *c, float sample) {
    const int following = c->hum.following;
    nodoff_complex harmonics[NODOFF_HARMONICS];
    const float expected_hum = following ? next_hum(&c->hum, harmonics) : 0.0f;
    float step = 0.0f;
    if (nodoff_size_bits(sample) < nodoff_bits_of(NODOFF_LARGEST_SAMPLE)) {
        inspect(&c->second, sample);
        step = take_step(c, sample, expected_hum);
        if (following && !c->missing_run) learn_hum(&c->hum, harmonics, step);
        c->missing_run = 0;
    } else {
        bridge(c);
    }
    if (c->hum.heard_samples < NODOFF_HUM_LISTEN_SAMPLES) listen_for_hum(&c->hum, step);
    if (c->settling < NODOFF_SETTLED_SAMPLES) { /* Subtract the mean so far. */
        c->level = (c->level + step) * (float)c->settling / (float)(c->settling + 1);
        c->settling++;
    } else {
        c->level += NODOFF_FMA(1.0f - NODOFF_LEAK / 2.0f, step, -NODOFF_LEAK * c->level);
    }
    return following ? c->level - NODOFF_HUM_PULL / 2.0f * step : c->level;
}

/* Removes offset and hum from raw samples, bridges lost ones, and notes what was wrong with them. */
#include <string.h>

#include "nodoff_hum.h"

void nodoff_start_second(nodoff_conditioning *c) {
    const int unknown = c->second.gap || c->second.flat || c->second.activity == 0.0f;
    const float moves = (float)(NODOFF_RATE_HZ - c->second.lost - c->second.repeated);
    c->jump_limit = unknown ? NODOFF_HUGE : NODOFF_JUMP_RATIO * c->second.activity / moves;
    memset(&c->second, 0, sizeof c->second);
    c->second.top = -NODOFF_HUGE;
    c->second.bottom = NODOFF_HUGE;
    c->second.has_last = c->has_previous;
}

static void note_extremes(nodoff_second *second, float sample) {
    if (sample >= second->top) {
        second->at_top = sample > second->top ? 0 : second->at_top + 1;
        second->top = sample;
    }
    if (sample <= second->bottom) {
        second->at_bottom = sample < second->bottom ? 0 : second->at_bottom + 1;
        second->bottom = sample;
    }
}

/* Of a sample that differs from the last. Steps to and from a zeroed packet have no size. */
static inline void note_move(nodoff_second *second, float sample, float last) {
    const float size = fabsf(sample - last);
    second->falls += (int)(nodoff_bits_of(sample - last) >> 31);
    if (!nodoff_size_bits(sample * last)) return;
    if (size > second->edge) second->edge = size;
    second->travel += size;
}

static void bridge(nodoff_conditioning *c) {
    c->second.lost++;
    c->running = 0;
    if (c->missing_run <= NODOFF_BRIDGE_SAMPLES) c->missing_run++;
    if (c->missing_run <= NODOFF_BRIDGE_SAMPLES) return;
    c->second.gap = 1;
    c->has_previous = c->settling = c->flat_run = 0;
}

/* For a sample that repeats the last one, or follows a repeated or a lost one: whether the filter starts again. */
static int restarts(nodoff_conditioning *c, float sample) {
    const int repeats = sample == c->previous, was_flat = c->flat_run >= NODOFF_FLAT_SAMPLES, had_previous = c->has_previous;
    c->second.unmoved += repeats || !c->second.has_last;
    c->second.repeated += repeats && had_previous;
    c->flat_run = repeats && had_previous ? nodoff_count_up(c->flat_run, NODOFF_FLAT_SAMPLES) : 0;
    c->second.flat |= c->flat_run >= NODOFF_FLAT_SAMPLES;
    c->running = !c->flat_run;
    c->second.has_last = c->has_previous = 1;
    c->missing_run = 0;
    return !had_previous || was_flat || c->flat_run >= NODOFF_FLAT_SAMPLES;
}

/* The step, or zero if it is too large to believe. */
static float drop_jump(nodoff_conditioning *c, float step) {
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
    return step;
}

/* The high-pass filter integrates the steps, so a step that is left out leaves no transient. */
float nodoff_condition(nodoff_conditioning *c, float sample) {
    const int following = c->hum.following;
    nodoff_hum_sample now = {0};
    const float expected_hum = following ? next_hum(&c->hum, &now) : 0.0f;
    float step = 0.0f;
    if (nodoff_size_bits(sample) < nodoff_bits_of(NODOFF_LARGEST_SAMPLE)) {
        int learns = following, moved = 1;
        step = (sample - c->previous) - (expected_hum - c->previous_hum);
        if (!c->running || sample == c->previous) { /* Seldom. */
            learns = following && !c->missing_run;
            moved = c->second.has_last && sample != c->previous;
            if (restarts(c, sample)) step = 0.0f, c->settling = 0;
        }
        if (moved) note_move(&c->second, sample, c->previous);
        note_extremes(&c->second, sample);
        c->previous = sample;
        c->previous_hum = expected_hum;
        step = drop_jump(c, step);
        if (learns) learn_hum(&c->hum, &now, step);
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

/* Judges each second of signal. Every test compares the signal with itself, so gain does not matter. */
#include "nodoff_stages.h"

#define RATE NODOFF_FEATURE_RATE_HZ

/* The newest second's power without 40 and 50 Hz. */
static float eeg_power(const float *recent) {
    const float *x = recent + NODOFF_JUDGED_SAMPLES - RATE - 3;
    float total = 0.0f, energy = 0.0f;
    for (int i = 0; i < RATE; i++) {
        const float smooth = 0.1382f * (x[i] + x[i + 3]) + 0.3618f * (x[i + 1] + x[i + 2]);
        total += smooth;
        energy += smooth * smooth;
    }
    return energy / RATE - nodoff_square(total / RATE);
}

static int count_up(int count, int limit) { return count < limit ? count + 1 : limit; }

static int verdict_of(nodoff_quality *q, const nodoff_conditioning *c, const float *recent, float *scratch) {
    float lost = 0.0f, clipped = 0.0f;
    if (c->second.gap || c->second.flat) {
        q->count = q->mains_run = q->noise_run = 0;
        return c->second.gap ? NODOFF_MISSING : NODOFF_FLAT;
    }
    q->count = count_up(q->count, NODOFF_WINDOW_S + 1);
    for (int age = NODOFF_WINDOW_S - 1; age > 0; age--) {
        q->lost_shares[age] = q->lost_shares[age - 1];
        q->clipped_shares[age] = q->clipped_shares[age - 1];
    }
    q->lost_shares[0] = (float)c->second.lost / (float)c->second.samples;
    q->clipped_shares[0] = (float)(c->second.at_top + c->second.at_bottom) / (float)c->second.samples;
    for (int age = 0; age < q->count && age < NODOFF_WINDOW_S; age++) {
        lost += q->lost_shares[age] / NODOFF_WINDOW_S;
        clipped += q->clipped_shares[age] / NODOFF_WINDOW_S;
    }
    const int swamped = nodoff_mains_power(c) > NODOFF_MAX_MAINS_RATIO * eeg_power(recent);
    const float limit = q->noise_run || q->count == NODOFF_WINDOW_S ? NODOFF_NOISE_HOLD_LIMIT : NODOFF_NOISE_LIMIT;
    const int noisy = q->count >= NODOFF_NOISE_S && nodoff_is_noise(recent, scratch, limit);
    q->mains_run = swamped ? count_up(q->mains_run, NODOFF_MAINS_S) : 0;
    q->noise_run = noisy ? count_up(q->noise_run, NODOFF_LASTING_NOISE_S) : 0;
    /* The newest second must share the blame, or a fault would outlast its cause by two windows. */
    if (lost > NODOFF_MAX_LOST_SHARE + 1e-4f && q->lost_shares[0] > NODOFF_MAX_LOST_SHARE / 2.0f) return NODOFF_MISSING;
    if (clipped > NODOFF_MAX_CLIPPED_SHARE + 1e-4f && q->clipped_shares[0] > NODOFF_MAX_CLIPPED_SHARE / 2.0f) {
        return NODOFF_CLIPPED;
    }
    if (q->mains_run >= NODOFF_MAINS_S) return NODOFF_MAINS;
    return noisy ? NODOFF_NOISE : NODOFF_GOOD;
}

/* A fault stands until a whole window has passed without one. Brief noise is usually muscle, and ends at once. */
void nodoff_judge(nodoff_quality *q, const nodoff_conditioning *c, const float *recent, float *scratch) {
    const int verdict = verdict_of(q, c, recent, scratch);
    const int brief_noise = verdict == NODOFF_NOISE && q->noise_run < NODOFF_LASTING_NOISE_S;
    q->clean_s = verdict == NODOFF_GOOD || brief_noise ? count_up(q->clean_s, NODOFF_LONGEST_WINDOW_S) : 0;
    if (verdict != NODOFF_GOOD || q->clean_s >= NODOFF_WINDOW_S) q->fault = verdict;
}

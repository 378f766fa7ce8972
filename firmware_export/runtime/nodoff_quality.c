/* Judges each second of signal, and keeps a fault standing until its window is clean. */
#include "nodoff_stages.h"

/* The newest second must share the blame, or a fault would outlast its cause. */
static int exceeds(float *shares, int count, float share, float limit) {
    float total = 0.0f;
    for (int age = NODOFF_WINDOW_S - 1; age > 0; age--) shares[age] = shares[age - 1];
    shares[0] = share;
    for (int age = 0; age < count && age < NODOFF_WINDOW_S; age++) total += shares[age] / NODOFF_WINDOW_S;
    return total > limit + 1e-4f && share > limit / 2.0f;
}

static void weigh_slow_waves(nodoff_quality *q, const float *powers) {
    const float limit = q->filtered ? NODOFF_UNFILTERED_DECADES : NODOFF_FILTERED_DECADES;
    q->balance_s = nodoff_count_up(q->balance_s, NODOFF_BALANCE_S);
    q->balance += (nodoff_log_power(powers[NODOFF_SLOW] / powers[NODOFF_THETA]) - q->balance) / (float)q->balance_s;
    q->filtered = q->balance_s >= NODOFF_WINDOW_S - 1 && q->balance < limit;
}

static int verdict_of(nodoff_quality *q, const nodoff_conditioning *c, const float *window, const float *powers,
                      float *scratch) {
    const float lost = (float)c->second.lost / NODOFF_RATE_HZ;
    const float clipped = (float)(c->second.at_top + c->second.at_bottom) / NODOFF_RATE_HZ;
    q->count = c->second.gap || c->second.flat ? 0 : nodoff_count_up(q->count, NODOFF_LONGEST_WINDOW_S);
    if (!q->count) return c->second.gap ? NODOFF_MISSING : NODOFF_FLAT;
    const int size = q->count > 1 ? nodoff_judge_amplitude(&q->amplitude, powers) : NODOFF_GOOD;
    int verdict = nodoff_judge_content(q, c, window, powers, scratch);
    const float limit = nodoff_hums_strongly(&c->hum, powers) ? NODOFF_MAX_CLIPPED_HUM_SHARE : NODOFF_MAX_CLIPPED_SHARE;
    if (exceeds(q->clipped_shares, q->count, clipped, limit)) verdict = NODOFF_CLIPPED;
    if (exceeds(q->lost_shares, q->count, lost, NODOFF_MAX_LOST_SHARE)) verdict = NODOFF_MISSING;
    if (q->count > 1) {
        nodoff_remember_amplitude(&q->amplitude, verdict == NODOFF_GOOD);
        const int steady = size == NODOFF_GOOD && q->amplitude.steadiness == NODOFF_STEADY;
        if (verdict == NODOFF_GOOD && steady) weigh_slow_waves(q, powers);
    }
    const int vague = size != NODOFF_COLLAPSED && (verdict == NODOFF_NOISE || verdict == NODOFF_TEST_WAVE);
    if (size != NODOFF_GOOD && (verdict == NODOFF_GOOD || vague)) return size;
    return verdict == NODOFF_GOOD && q->filtered ? NODOFF_FILTERED : verdict;
}

/* A fault stands until a whole window has passed without one. Brief noise and a jolt are over with their second. */
void nodoff_judge(nodoff_quality *q, const nodoff_conditioning *c, const float *window, const float *powers,
                  float *scratch) {
    q->amplitude.steadiness = NODOFF_STEADY;
    q->amplitude.jolt = 0;
    const int verdict = verdict_of(q, c, window, powers, scratch), steadiness = q->amplitude.steadiness;
    const int brief_noise = verdict == NODOFF_NOISE && q->content.noise_run < NODOFF_LASTING_NOISE_S;
    const int stands = verdict != NODOFF_GOOD && !brief_noise;
    const int longest_s = steadiness == NODOFF_SETTLED ? NODOFF_WINDOW_S : NODOFF_LONGEST_WINDOW_S;
    q->clean_s = stands ? 0 : nodoff_count_up(q->clean_s, NODOFF_LONGEST_WINDOW_S);
    const int disturbed = stands || steadiness == NODOFF_ARTEFACT || nodoff_spoils_eeg(&c->hum, powers[NODOFF_WHOLE]);
    q->calm_s = disturbed ? 0 : nodoff_count_up(q->calm_s, longest_s);
    q->steadiness = q->calm_s < NODOFF_WINDOW_S && steadiness == NODOFF_STEADY ? NODOFF_ARTEFACT : steadiness;
    if (verdict != NODOFF_GOOD || q->clean_s >= NODOFF_WINDOW_S) {
        q->fault = verdict == NODOFF_GOOD && q->amplitude.jolt ? NODOFF_LARGE : verdict;
    }
}

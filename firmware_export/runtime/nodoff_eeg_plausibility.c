/* Judges whether what is left without the hum is EEG, and not white noise or a wave that a machine made. */
#include "nodoff_stages.h"

int nodoff_hums_strongly(const nodoff_hum *hum, const float *powers) {
    return hum->power > NODOFF_STRONG_HUM_RATIO * powers[NODOFF_WHOLE];
}

static int is_only_hum(const nodoff_hum *hum, const float *powers) {
    const float whole = powers[NODOFF_WHOLE], theta = powers[NODOFF_THETA];
    if (!nodoff_is_learning(hum)) return hum->power > NODOFF_MAX_HUM_RATIO * theta;
    if (powers[NODOFF_FAST] > NODOFF_WHITE_FAST_SHARE * whole && hum->power > NODOFF_HUGE_HUM_RATIO * whole) return 1;
    return hum->power > NODOFF_STARTING_HUM_RATIO * theta;
}

static int is_noisy(nodoff_quality *q, const float *window, const float *powers, int humming, float *scratch) {
    nodoff_content *content = &q->content;
    if (q->count < NODOFF_NOISE_S) return content->noise_run = content->credit = 0;
    const float *recent = window + NODOFF_WINDOW_SAMPLES - NODOFF_NOISE_SAMPLES - 1;
    const float distance = nodoff_noise_distance(recent, scratch, NODOFF_NOISE_HOLD_LIMIT);
    const int wary = humming || content->noise_run || q->count == NODOFF_WINDOW_S;
    const int white = distance < (wary ? NODOFF_NOISE_HOLD_LIMIT : NODOFF_NOISE_LIMIT);
    const int clearly_not = distance >= NODOFF_NOISE_HOLD_LIMIT;
    const int alike = fabsf(q->amplitude.fast - q->amplitude.past_fast) < NODOFF_MUSCLE_DECADES;
    const int muscle = content->credit > NODOFF_MUSCLE_NEEDS && alike;
    content->noise_run = white && !muscle ? nodoff_count_up(content->noise_run, NODOFF_LASTING_NOISE_S) : 0;
    if (clearly_not && powers[NODOFF_FAST] > NODOFF_WHITE_FAST_SHARE * powers[NODOFF_WHOLE]) {
        content->credit = nodoff_count_up(content->credit + NODOFF_MUSCLE_EARNS - 1, NODOFF_MAX_MUSCLE_CREDIT);
    } else if ((white || clearly_not) && content->credit) {
        content->credit--;
    }
    return content->noise_run > 0;
}

static int is_artificial(nodoff_quality *q, const nodoff_second *second, const float *window, const float *powers,
                         float *sharp) {
    nodoff_content *content = &q->content;
    const int count = NODOFF_WINDOW_SAMPLES - 2, start = q->count == NODOFF_WINDOW_S ? NODOFF_FEATURE_RATE_HZ : 0;
    const float moves = (float)(NODOFF_RATE_HZ - second->lost - second->unmoved);
    nodoff_sharpen(window, sharp);
    const int tone = nodoff_is_tone(sharp + count - NODOFF_FEATURE_RATE_HZ);
    const int edge = second->edge * moves > NODOFF_MAX_EDGE_RATIO * (second->travel + NODOFF_TINY_POWER);
    content->tone_run = tone ? nodoff_count_up(content->tone_run, NODOFF_TONE_S) : 0;
    content->edge_run = edge ? nodoff_count_up(content->edge_run, NODOFF_EDGES_S) : 0;
    if (content->tone_run == NODOFF_TONE_S || content->edge_run == NODOFF_EDGES_S) return 1;
    if (fabsf(moves - 2.0f * (float)second->falls) > NODOFF_MAX_ONE_WAY_SHARE * moves) return 1;
    if (powers[NODOFF_FAST] < NODOFF_LEAST_FAST_SHARE * powers[NODOFF_WHOLE]) return 1;
    return q->count >= NODOFF_WINDOW_S && nodoff_repeats(sharp + start, count - start);
}

int nodoff_judge_content(nodoff_quality *q, const nodoff_conditioning *c, const float *window, const float *powers,
                         float *scratch) {
    const int humming = nodoff_hums_strongly(&c->hum, powers);
    const int noisy = is_noisy(q, window, powers, humming, scratch);
    const int artificial = is_artificial(q, &c->second, window, powers, scratch);
    if (is_only_hum(&c->hum, powers) || (humming && (noisy || artificial))) return NODOFF_MAINS;
    return artificial ? NODOFF_TEST_WAVE : noisy ? NODOFF_NOISE : NODOFF_GOOD;
}

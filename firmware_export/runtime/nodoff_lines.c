/* Takes narrow, steady lines out of a window's spectrum, such as a vibration puts there. */
#include "nodoff_stages.h"

/* The higher of the mean powers on the two sides of a peak's lobe. */
static float flank(const float *peak) {
    const float below = nodoff_mean_of(peak - NODOFF_LOBE_BINS - 3, 3);
    const float above = nodoff_mean_of(peak + NODOFF_LOBE_BINS + 1, 3);
    return nodoff_max(below, above) + NODOFF_TINY_POWER;
}

/* The bin of the peak that stands highest above its flanks, or 0 if none stands `least` times above them. */
static int most_prominent(const float *power, int first, int end, float least) {
    int best = 0;
    for (const float *peak = power + first; peak < power + end; peak++) {
        if (*peak < peak[-1] || *peak < peak[1]) continue;
        const float glance = peak[-NODOFF_LOBE_BINS - 1] + peak[NODOFF_LOBE_BINS + 1];
        if (6.0f * *peak <= least * glance) continue;
        const float prominence = *peak / flank(peak);
        if (prominence > least) {
            best = (int)(peak - power);
            least = prominence;
        }
    }
    return best;
}

static void follow(nodoff_line *line, const float *power, int peak) {
    const float lobe = power[peak - 1] + power[peak] + power[peak + 1];
    const float pitch_change = (float)peak + (power[peak + 1] - power[peak - 1]) / lobe - line->pitch;
    const float size_change = nodoff_log(lobe) - line->size;
    const int steady = fabsf(pitch_change) < NODOFF_MAX_PITCH_CHANGE && fabsf(size_change) < NODOFF_MAX_SIZE_CHANGE;
    const float share = steady ? NODOFF_FOLLOWING : 1.0f;
    line->steady_s = steady ? nodoff_count_up(line->steady_s, NODOFF_STEADY_S) : 1;
    line->pitch += share * pitch_change;
    line->size += share * size_change;
}

static void flatten(float *peak) {
    const float floor = flank(peak);
    for (int i = -NODOFF_LOBE_BINS; i <= NODOFF_LOBE_BINS; i++) peak[i] = nodoff_min(peak[i], floor);
}

/* Follows one line, and returns whether it was removed. */
static int remove_line(nodoff_line *line, float *power) {
    int first = NODOFF_FIRST_BIN;
    int end = NODOFF_END_BIN;
    float least = NODOFF_LEAST_PROMINENCE;
    if (line->kept_s) { /* A known line may drift, and may be half hidden by the EEG. */
        const int known = (int)(line->pitch + 0.5f);
        if (known > first) first = known - 1;
        if (first + 3 < end) end = first + 3;
        least = NODOFF_KEPT_PROMINENCE;
    }
    const int peak = most_prominent(power, first, end, least);
    if (peak) {
        follow(line, power, peak);
        if (line->kept_s || line->steady_s == NODOFF_STEADY_S) line->kept_s = NODOFF_KEEPING_S;
    } else {
        line->steady_s = 0;
        if (line->kept_s) line->kept_s--;
    }
    if (line->kept_s) flatten(power + (int)(line->pitch + 0.5f));
    return line->kept_s;
}

void nodoff_remove_lines(nodoff_line *lines, float *power) {
    for (int index = 0; index < NODOFF_MAX_LINES; index++) {
        if (!remove_line(&lines[index], power)) return;
    }
}

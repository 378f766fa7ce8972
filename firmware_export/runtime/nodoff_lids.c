/* Follows the eyelids. After a high-pass like a Muse's, each movement is a lobe, whose area is how far they went. */
#include "nodoff_eyes.h"

#define THINNING (NODOFF_FEATURE_RATE_HZ / NODOFF_LID_RATE_HZ)
#define NEWEST (NOW - SECOND)

static const signed char signs[NODOFF_SIDE_COUNT] = NODOFF_SIDE_SIGNS;

/* Turns a conditioned second into lobes. The mean of eight samples leaves little alpha, and no hum. */
static void filter_side(nodoff_side *side, int sign, const float *samples, float *lobes) {
    for (int index = 0; index < SECOND; index++) {
        float total = 0.0f;
        for (int offset = 0; offset < THINNING; offset++) {
            const float sample = *samples++;
            side->level = NODOFF_LIDS_ARE_HIGH_PASSED ? sample : NODOFF_HIGH_PASS_POLE * (side->level + sample - side->previous);
            side->previous = sample;
            total += side->level;
        }
        lobes[index] = (float)sign * (total + side->previous_sum) / (2 * THINNING);
        side->previous_sum = total;
    }
}

/* The typical size of a quiet second. Lobes only add to a second, so it falls faster than it rises. */
static void follow_background(nodoff_lids *lids) {
    float size = NODOFF_TINY_POWER;
    for (int index = NEWEST; index < NOW; index++) size += fabsf(lids->lobes[index]) * (1.0f / SECOND);
    if (lids->background == 0.0f) lids->background = size;
    const float ratio = nodoff_min(size / lids->background, 3.0f);
    lids->background *= nodoff_exp((ratio > 1.0f ? NODOFF_BACKGROUND_RISE : NODOFF_BACKGROUND_FALL) * nodoff_log(ratio));
}

static void add_up_travel(nodoff_lids *lids) {
    lids->travel[0] = 0.0f;
    for (int index = 0; index < NOW; index++) {
        lids->travel[index + 1] = lids->travel[index] + NODOFF_TRAVEL_PER_SAMPLE * lids->lobes[index];
    }
}

void nodoff_follow_lids(nodoff_lids *lids, const float *const *seconds, const unsigned char *faults, float *scratch) {
    const float *one = 0;
    const float *other = 0;
    for (int side = 0; side < NODOFF_SIDE_COUNT; side++) {
        float *lobes = scratch + side * SECOND;
        filter_side(&lids->sides[side], lids->turned ? -signs[side] : signs[side], seconds[side], lobes);
        if (faults[side] != NODOFF_GOOD && faults[side] != NODOFF_LARGE) continue; /* The lids can make it large. */
        other = lobes;
        if (!one) one = lobes;
    }
    nodoff_move_down(lids->lobes, NEWEST, SECOND);
    nodoff_move_down(lids->difference, NEWEST, SECOND);
    for (int index = 0; index < SECOND; index++) {
        lids->lobes[NEWEST + index] = one ? (one[index] + other[index]) / 2.0f : 0.0f;
        lids->difference[NEWEST + index] = one ? (one[index] - other[index]) / 2.0f : 0.0f;
    }
    lids->travel = scratch;
    add_up_travel(lids);
    lids->seen_s = one ? nodoff_count_up(lids->seen_s, NOW / SECOND) : 0;
    if (one) follow_background(lids);
}

void nodoff_turn_over(nodoff_lids *lids) {
    lids->turned = !lids->turned;
    for (int index = 0; index < NOW; index++) lids->lobes[index] = -lids->lobes[index];
    add_up_travel(lids);
}

float nodoff_moved(const nodoff_lids *lids, int start, int end) { return lids->travel[end] - lids->travel[start]; }

float nodoff_furthest(const nodoff_lids *lids, int start, int end, int length, int direction) {
    float most = 0.0f;
    for (int first = start; first + length <= end; first++) {
        most = nodoff_max(most, (float)direction * (lids->travel[first + length] - lids->travel[first]));
    }
    return most;
}

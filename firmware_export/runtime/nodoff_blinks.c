/* Learns the sign and the size of a wearer's lid movements from their blinks. */
#include "nodoff_eyes.h"

/* A median of the positive values, in which each weighs its size. So small, doubtful ones count for little. */
static float typical(const float *values) {
    const float *const end = values + NODOFF_REMEMBERED;
    float found = 0.0f;
    for (const float *value = values; value < end; value++) {
        float total = 0.0f;
        float below = 0.0f;
        for (const float *other = values; other < end; other++) {
            if (*other <= 0.0f) continue;
            total += *other;
            if (*other <= *value) below += *other;
        }
        if (*value > 0.0f && below >= 0.45f * total && (*value < found || found == 0.0f)) found = *value;
    }
    return found;
}

static void sum_up(nodoff_lids *lids, nodoff_blinks *blinks) {
    int agreeing_count = 0;
    int opposed_count = 0;
    float lead = 0.0f;
    for (int index = 0; index < NODOFF_REMEMBERED; index++) {
        const float size = blinks->sizes[index];
        agreeing_count += size > 0.0f;
        opposed_count += size < 0.0f;
        lead += size < 0.0f ? size : 2.0f * size;
    }
    if (opposed_count >= NODOFF_LEAST_TO_TURN && lead < 0.0f) {
        nodoff_turn_over(lids);
        agreeing_count = opposed_count;
        for (int index = 0; index < NODOFF_REMEMBERED; index++) {
            blinks->sizes[index] = -blinks->sizes[index];
            blinks->heights[index] = -blinks->heights[index];
        }
    }
    if (agreeing_count < NODOFF_LEAST_BLINKS) return;
    blinks->size = typical(blinks->sizes);
    blinks->height = typical(blinks->heights);
}

/* How far a blink that peaks here closed the lids, with its sign; or 0 if this is no blink. */
static float blink_size(const nodoff_lids *lids, int peak) {
    const float height = lids->lobes[peak];
    const int direction = height > 0.0f ? 1 : -1;
    const int start = peak - NODOFF_BLINK_RISE;
    const int end = peak + NODOFF_BLINK_RISE;
    if (fabsf(height) <= NODOFF_BLINK_LEAST_PROMINENCE * lids->background) return 0.0f;
    if (fabsf(lids->difference[peak]) >= fabsf(height)) return 0.0f;
    for (int index = peak - NODOFF_BLINK_CALM; index < end; index++) {
        const float share = lids->lobes[index] / height;
        /* This is no peak, or is an earlier lobe's return. */
        if (index != peak && (share > 1.0f || (index < peak && share < -0.5f))) return 0.0f;
    }
    const float slow = nodoff_furthest(lids, start, end, 2 * NODOFF_BLINK_RISE - 2, direction);
    const float size = nodoff_max(slow, nodoff_furthest(lids, start, end, NODOFF_BLINK_QUICK + 1, direction));
    const float back = nodoff_furthest(lids, peak, peak + NODOFF_BLINK_FALL, 2 * NODOFF_BLINK_RISE - 1, -direction);
    return back > NODOFF_BLINK_LEAST_RETURN * size ? (float)direction * size : 0.0f;
}

int nodoff_learn_blinks(nodoff_lids *lids, nodoff_blinks *blinks) {
    int blinked = 0;
    for (int peak = NOW - NODOFF_BLINK_FALL - SECOND; peak < NOW - NODOFF_BLINK_FALL; peak++) {
        const float size = blink_size(lids, peak);
        if (size == 0.0f) continue;
        const int place = (blinks->newest + 1) % NODOFF_REMEMBERED;
        blinks->newest = (unsigned char)place;
        blinks->sizes[place] = size;
        blinks->heights[place] = lids->lobes[peak];
        sum_up(lids, blinks);
        blinked |= 2.0f * blinks->sizes[place] > blinks->size;
    }
    return blinked;
}

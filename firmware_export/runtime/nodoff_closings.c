/* Finds the lobes that may be the lids closing, and describes each to the classifier. Every input is a ratio. */
#include "nodoff_eyes.h"

#define HALF NODOFF_HALF_CLOSING

static float lobe_at(const nodoff_lids *lids, int middle) {
    return lids->travel[middle + NODOFF_HALF_LOBE + 1] - lids->travel[middle - NODOFF_HALF_LOBE];
}

float nodoff_closing_step(const nodoff_eyes *eyes, int peak) {
    const nodoff_lids *lids = &eyes->lids;
    const float lobe = lobe_at(lids, peak);
    if (lobe <= lobe_at(lids, peak - 1)) return 0.0f;
    const float step = nodoff_max(lobe, nodoff_moved(lids, peak - HALF, peak + HALF));
    if (step < NODOFF_LEAST_OF_BLINK * eyes->blinks.size || step < NODOFF_LEAST_OF_BACKGROUND * lids->background) return 0.0f;
    for (int middle = peak - HALF; middle < peak + HALF; middle++) {
        if (lobe_at(lids, middle) > lobe) return 0.0f;
    }
    return step;
}

int nodoff_is_long_blink(const nodoff_eyes *eyes, int peak, float step) {
    const int later = peak + NODOFF_UNDERSHOOT;
    const float needed = NODOFF_LONG_BLINK_RETURN * step;
    if (eyes->blinks.size == 0.0f || step < NODOFF_LONG_BLINK_SIZE * eyes->blinks.size) return 0;
    if (nodoff_furthest(&eyes->lids, peak, later, 6, -1) > needed / 2.0f) return 0;
    return nodoff_furthest(&eyes->lids, later, peak + NODOFF_YOUNGEST, 8, -1) > needed;
}

/* The most that a fifth of a second stands out from the time on either side. Drift is too slow to count. */
static float sharpest(const nodoff_lids *lids, int start, int end, int direction) {
    float most = 0.0f;
    for (int middle = start; middle < end && middle < NOW - 5; middle++) {
        const float *travel = lids->travel + middle;
        const float lobe = 2.0f * (travel[3] - travel[-2]) - (travel[5] - travel[-5]);
        most = nodoff_max(most, (float)direction * lobe);
    }
    return most;
}

/* Most inputs are one measure of a span, as a share of the closing. As a table they take a third of the flash. */
enum { MOVED, SHARPEST, TO_NOW = 127 };

static const struct {
    signed char input, start, end, measure, direction; /* The span is from the peak. Other measures are lengths. */
} shares[] = {
    {5, -HALF, HALF, SHARPEST, 1},
    {6, -HALF, 0, MOVED, 1},
    /* Whether the lids stayed down */
    {8, -HALF, 15, MOVED, 1},
    {9, -HALF, 2 * SECOND, MOVED, 1},
    {10, -HALF, TO_NOW, MOVED, 1},
    {11, 0, NODOFF_UNDERSHOOT + 6, 4, -1},
    {12, 0, NODOFF_UNDERSHOOT, SHARPEST, -1},
    {13, NODOFF_UNDERSHOOT, TO_NOW, 5, -1},
    {14, NODOFF_UNDERSHOOT, TO_NOW, SHARPEST, -1},
    {15, 0, TO_NOW, 16, -1},
    /* Shut eyes neither blink nor glance. */
    {17, HALF, TO_NOW, 4, 1},
    {18, NODOFF_UNDERSHOOT, TO_NOW, SHARPEST, 1},
    /* A glance that comes back is a closing too. */
    {20, -NODOFF_BEFORE, 0, 6, -1},
    {21, -NODOFF_BEFORE, -HALF, SHARPEST, -1},
    {22, -HALF - 2 * SECOND, -HALF, MOVED, 1},
    {23, -HALF - 20, -HALF + 2, 4, 1},
};

static float measured(const nodoff_lids *lids, int start, int end, int measure, int direction) {
    if (measure == MOVED) return nodoff_moved(lids, start, end);
    if (measure == SHARPEST) return sharpest(lids, start, end, direction);
    return nodoff_furthest(lids, start, end, measure, direction);
}

/* In the order of INPUT_NAMES in closings.py. */
void nodoff_describe_closing(const nodoff_eyes *eyes, int peak, float step, float *inputs) {
    const nodoff_lids *lids = &eyes->lids;
    const int knows_blinks = eyes->blinks.size != 0.0f;
    const int settled = peak + NODOFF_UNDERSHOOT + 6;
    const float height = nodoff_furthest(lids, peak - HALF, peak + HALF, 1, 1) / NODOFF_TRAVEL_PER_SAMPLE;
    inputs[0] = (float)(NOW - peak) / SECOND;
    inputs[1] = NODOFF_LIDS_ARE_HIGH_PASSED;
    inputs[2] = nodoff_log(step / lids->background);
    inputs[3] = knows_blinks ? height / eyes->blinks.height : 0.0f;
    inputs[4] = height / step;
    inputs[7] = nodoff_rms(lids->difference + peak - HALF, 2 * HALF) / height;
    inputs[16] = knows_blinks ? nodoff_furthest(lids, peak, NOW, 6, -1) / eyes->blinks.size : 0.0f;
    inputs[19] = nodoff_rms(lids->lobes + settled, NOW - settled) / lids->background;
    for (unsigned row = 0; row < sizeof shares / sizeof shares[0]; row++) {
        const int end = shares[row].end == TO_NOW ? NOW : peak + shares[row].end;
        inputs[shares[row].input] = measured(lids, peak + shares[row].start, end, shares[row].measure, shares[row].direction) / step;
    }
    for (int index = 0; index < NODOFF_EYES_INPUT_COUNT; index++) {
        inputs[index] = nodoff_clamp(inputs[index], -NODOFF_LARGEST_INPUT, NODOFF_LARGEST_INPUT);
    }
}

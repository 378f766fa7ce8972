/* A causal polyphase filter that makes NODOFF_UP samples from every NODOFF_DOWN, which gives 100 Hz. */
#include "nodoff_stages.h"

/* Row r serves an output that fell due r / NODOFF_PHASES input samples before the newest one. */
static const float taps[][NODOFF_TAP_COUNT / (1 + NODOFF_TAPS_ARE_FOLDED)] = NODOFF_TAPS;

#if NODOFF_TAPS_ARE_FOLDED /* Each row is symmetric, so half is kept, and two samples share each product. */

#define PAIR(i) total = NODOFF_FMA(tap[i], early[i] + late[-(i)], total)

static float filter(const float *recent, int lateness) {
    const float *tap = taps[lateness], *early = recent + !lateness, *late = recent + NODOFF_TAP_COUNT - 1;
    float total = 0.0f;
    for (int eights = NODOFF_TAP_COUNT / 16; eights > 0; eights--, tap += 8, early += 8, late -= 8) {
        PAIR(0), PAIR(1), PAIR(2), PAIR(3), PAIR(4), PAIR(5), PAIR(6), PAIR(7);
    }
    return total;
}

#else

static float filter(const float *recent, int lateness) {
    const int row = lateness * NODOFF_PHASES / NODOFF_UP, rest = lateness * NODOFF_PHASES % NODOFF_UP;
    const float early = nodoff_dot(taps[row], recent, NODOFF_TAP_COUNT);
    return rest ? early + (float)rest / NODOFF_UP * (nodoff_dot(taps[row + 1], recent, NODOFF_TAP_COUNT) - early) : early;
}

#endif

float nodoff_resample(const nodoff_resampling *r) { return filter(r->history + r->oldest, r->lateness); }

/* A causal polyphase filter that makes NODOFF_UP samples from every NODOFF_DOWN, which gives 100 Hz. */
#include "nodoff_stages.h"

/* Row r serves an output that fell due r / NODOFF_PHASES input samples before the newest one. */
static const float taps[NODOFF_PHASES + 1][NODOFF_TAP_COUNT] = NODOFF_TAPS;

int nodoff_resample(nodoff_resampling *r, float sample, float *output) {
    r->history[r->oldest] = r->history[r->oldest + NODOFF_TAP_COUNT] = sample;
    if (++r->oldest == NODOFF_TAP_COUNT) r->oldest = 0;
    r->lateness += NODOFF_UP;
    if (r->lateness < NODOFF_DOWN) return 0;
    r->lateness -= NODOFF_DOWN;

    const float *recent = r->history + r->oldest;
    const int row = r->lateness * NODOFF_PHASES / NODOFF_UP, rest = r->lateness * NODOFF_PHASES % NODOFF_UP;
    *output = nodoff_dot(taps[row], recent, NODOFF_TAP_COUNT);
    if (rest) *output += (float)rest / NODOFF_UP * (nodoff_dot(taps[row + 1], recent, NODOFF_TAP_COUNT) - *output);
    return 1;
}

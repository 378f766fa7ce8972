/* Turns the lids' trace into a second's evidence: that the eyes are shut, have opened, or blinked slowly. */
#include "nodoff_eyes.h"

static void weigh_closing(nodoff_eyes *eyes, int peak, float step, nodoff_evidence *evidence) {
    float inputs[NODOFF_EYES_INPUT_COUNT];
    const float age_s = (float)(NOW - peak) / SECOND;
    nodoff_describe_closing(eyes, peak, step, inputs);
    float odds = nodoff_log_odds(nodoff_classify_eyes(inputs));
    odds += NODOFF_GROWTH * nodoff_max(age_s - NODOFF_GROWING_FROM_S, 0.0f);
    if (!NODOFF_LIDS_ARE_HIGH_PASSED) odds += NODOFF_DRIFT_ALLOWANCE;
    if (evidence->has_closing && odds <= evidence->shut_odds) return;
    evidence->has_closing = 1;
    evidence->shut_odds = odds;
    evidence->shut_s = age_s;
    if (odds >= NODOFF_FOLLOWED_ODDS) eyes->shut_step = step;
}

void nodoff_judge_eyes(nodoff_eyes *eyes, nodoff_evidence *evidence) {
    nodoff_lids *lids = &eyes->lids;
    const int blinked = nodoff_learn_blinks(lids, &eyes->blinks);
    const float opening = nodoff_furthest(lids, NOW - SECOND - NODOFF_OPENING_SAMPLES, NOW, NODOFF_OPENING_SAMPLES, -1);
    const int seen = SECOND * lids->seen_s - NODOFF_UNDERSHOOT;
    evidence->opened = blinked || opening > NODOFF_OPENING_SHARE * eyes->shut_step;
    for (int peak = NOW - (seen < NODOFF_OLDEST ? seen : NODOFF_OLDEST); peak < NOW - NODOFF_YOUNGEST; peak++) {
        const float step = nodoff_closing_step(eyes, peak);
        if (step == 0.0f) continue;
        if (peak >= NOW - NODOFF_YOUNGEST - SECOND && nodoff_is_long_blink(eyes, peak, step)) evidence->long_blink = 1;
        const int has_reopened = nodoff_furthest(lids, peak, NOW, 5, -1) > NODOFF_PLAIN_RETURN * step;
        if (!has_reopened) weigh_closing(eyes, peak, step, evidence);
    }
}

/* Turns a noisy probability into a steady state: smoothing, a hold time and hysteresis. */
#include "nodoff_stages.h"

/* Losing the signal leaves a raised alarm raised. */
nodoff_state nodoff_decide(nodoff_rule *rule, float probability) {
    if (isnan(probability)) {
        rule->held = 0;
        if (!rule->alarm) rule->p = 0.0f;
        return NODOFF_NO_SIGNAL;
    }
    probability = nodoff_min(nodoff_max(probability, 0.0f), 1.0f);
    rule->p += NODOFF_RULE_SMOOTHING * (probability - rule->p);
    rule->held = rule->p >= NODOFF_RULE_ON ? rule->held + (rule->held < NODOFF_RULE_HOLD_STEPS) : 0;
    if (rule->held >= NODOFF_RULE_HOLD_STEPS) {
        rule->alarm = 1;
    } else if (rule->p < NODOFF_RULE_OFF) {
        rule->alarm = 0;
    }
    return rule->alarm ? NODOFF_ASLEEP : rule->p >= NODOFF_RULE_DROWSY ? NODOFF_DROWSY : NODOFF_AWAKE;
}

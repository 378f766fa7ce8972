/* The alarm policy: all that lies between a probability and what the driver hears. It mirrors alarm_policy.py for
 * one electrode, without its chime and its breaks. For a break, call nodoff_init when the headset is back on. */
#include "nodoff_stages.h"

static float log_odds(float probability) {
    const float p = nodoff_min(nodoff_max(probability, NODOFF_PROBABILITY_EPSILON), 1.0f - NODOFF_PROBABILITY_EPSILON);
    return nodoff_log(p / (1.0f - p));
}

static void raise_alarm(nodoff_policy *policy) {
    policy->alarm = 1;
    policy->evidence = 0.0f;
    policy->alarm_s = policy->left_s[NODOFF_QUIET] = policy->left_s[NODOFF_SUSPECT] = 0;
    policy->recent_alerts = nodoff_count_up(policy->recent_alerts, NODOFF_REPEATED_ALERTS);
    policy->left_s[NODOFF_MEMORY] = NODOFF_ALERT_MEMORY_S;
}

static void end_alarm(nodoff_policy *policy) {
    policy->alarm = policy->held = 0;
    policy->evidence = 0.0f;
    if (policy->alarm_s >= NODOFF_SLOW_ANSWER_S || policy->recent_alerts == NODOFF_REPEATED_ALERTS) {
        policy->advises_rest = 1;
        policy->left_s[NODOFF_MEMORY] = NODOFF_ALERT_MEMORY_S;
    }
}

/* Whether the wearer has left the state that the alarm says: by Page's cumulative sum, or else by a hold time. */
static int changes_mind(nodoff_policy *policy, float probability) {
    if (NODOFF_RULE_IS_SEQUENTIAL) {
        const float odds = log_odds(probability);
        const float added = policy->alarm ? NODOFF_RULE_OFF_ODDS - odds : odds - NODOFF_RULE_ON_ODDS - policy->backoff;
        policy->evidence = nodoff_max(policy->evidence + added, 0.0f);
        return policy->evidence >= (policy->alarm ? NODOFF_RULE_FALL : NODOFF_RULE_RISE);
    }
    if (policy->alarm) return policy->p < NODOFF_RULE_OFF && probability < NODOFF_RULE_ON;
    const int above = policy->backoff > 0.0f ? log_odds(policy->p) >= NODOFF_RULE_ON_ODDS + policy->backoff
                                             : policy->p >= NODOFF_RULE_ON;
    policy->held = above ? policy->held + 1 : 0;
    return policy->held >= NODOFF_RULE_HOLD_STEPS;
}

static void judge(nodoff_policy *policy, float probability, int dozing) {
    probability = nodoff_min(nodoff_max(probability, 0.0f), 1.0f);
    policy->p += NODOFF_RULE_SMOOTHING * (probability - policy->p);
    const int seems_awake = log_odds(NODOFF_UNWOKEN_P) - log_odds(probability) > NODOFF_HOLDING_DISSENT;
    if (policy->alarm && dozing && seems_awake) probability = NODOFF_UNWOKEN_P;
    const int unsure = policy->alarm && policy->good_s <= NODOFF_SUSPECT_S && policy->good_s < policy->alarm_s;
    if (policy->left_s[NODOFF_REST] || unsure || !changes_mind(policy, probability)) return;
    if (policy->alarm) {
        end_alarm(policy);
        policy->left_s[NODOFF_SUSPECT] = NODOFF_SUSPECT_S;
    } else {
        raise_alarm(policy);
    }
}

/* A raised alarm stays raised. One that has just ended is raised again, since the fault may have ended it. */
static void wait_blind(nodoff_policy *policy) {
    if (policy->left_s[NODOFF_SUSPECT]) policy->alarm = 1;
    policy->left_s[NODOFF_SUSPECT] = 0;
    if (policy->alarm || policy->blind_s > NODOFF_EVIDENCE_GAP_S) {
        policy->held = 0;
        policy->evidence = 0.0f;
    }
    if (!policy->alarm && !policy->held && policy->evidence == 0.0f) policy->p = 0.0f;
}

static void sound_faults(nodoff_policy *policy, int blind) {
    policy->blind_share += ((float)blind - policy->blind_share) / NODOFF_BLIND_MEMORY_S;
    if (blind && (policy->blind_s >= NODOFF_LASTING_S || policy->blind_share > NODOFF_MAX_BLIND_SHARE)) {
        policy->fault_sounds = 1;
    } else if (policy->good_s >= NODOFF_CALM_S) {
        policy->fault_sounds = 0;
        policy->left_s[NODOFF_QUIET] = 0; /* The answer was to that loss, and not to the next. */
    }
}

static void count_down(nodoff_policy *policy, nodoff_state state) {
    for (int timer = 0; timer < NODOFF_TIMER_COUNT; timer++) policy->left_s[timer] -= policy->left_s[timer] > 0;
    if (!policy->left_s[NODOFF_MEMORY]) policy->recent_alerts = policy->advises_rest = 0;
    const float decay = state == NODOFF_AWAKE ? NODOFF_RULE_AWAKE_BACKOFF_DECAY : NODOFF_RULE_BACKOFF_DECAY;
    policy->backoff = policy->backoff > 0.01f ? policy->backoff * decay : 0.0f;
}

static nodoff_state decided_state(const nodoff_policy *policy) {
    if (policy->alarm) return NODOFF_ASLEEP;
    return policy->p >= NODOFF_RULE_DROWSY ? NODOFF_DROWSY : NODOFF_AWAKE;
}

nodoff_state nodoff_update_policy(nodoff_policy *policy, float probability, int dozing) {
    const int blind = nodoff_is_nan(probability);
    policy->blind_s = blind ? nodoff_count_up(policy->blind_s, NODOFF_BLIND_MEMORY_S) : 0;
    policy->good_s = blind ? 0 : nodoff_count_up(policy->good_s, NODOFF_BLIND_MEMORY_S);
    if (policy->alarm) policy->alarm_s = nodoff_count_up(policy->alarm_s, NODOFF_ALERT_MEMORY_S);
    if (blind) {
        wait_blind(policy);
    } else {
        judge(policy, probability, dozing);
    }
    sound_faults(policy, blind);
    const nodoff_state state = blind ? NODOFF_NO_SIGNAL : decided_state(policy);
    count_down(policy, state);
    return state;
}

int nodoff_acknowledge(nodoff_detector *detector) {
    nodoff_policy *policy = &detector->policy;
    if (!policy->alarm) {
        if (policy->fault_sounds || policy->blind_s) policy->left_s[NODOFF_QUIET] = NODOFF_QUIET_S;
        return 0;
    }
    end_alarm(policy);
    policy->left_s[NODOFF_REST] = NODOFF_RULE_REST_S;
    policy->backoff = nodoff_min(policy->backoff + NODOFF_RULE_BACKOFF, NODOFF_RULE_MAX_BACKOFF);
    if (policy->alarm_s >= NODOFF_SLOW_ANSWER_S) policy->backoff = 0.0f; /* Then the alert was true. */
    return 1;
}

int nodoff_urgency(const nodoff_detector *detector) {
    const int steps = detector->policy.alarm_s / NODOFF_ESCALATE_S;
    return !detector->policy.alarm ? 0 : 1 + (steps < NODOFF_TOP_URGENCY ? steps : NODOFF_TOP_URGENCY);
}

int nodoff_fault_sounds(const nodoff_detector *detector) {
    return detector->policy.fault_sounds && !detector->policy.left_s[NODOFF_QUIET];
}

int nodoff_advises_rest(const nodoff_detector *detector) { return detector->policy.advises_rest; }

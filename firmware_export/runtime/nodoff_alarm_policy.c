/* The alarm policy: all that lies between a second's evidence and what the driver hears. It mirrors alarm_policy.py,
 * without what only a computer has: a stream that can be lost, and the eye check. */
#include "nodoff_stages.h"

#define HAS_EYES (NODOFF_SIDE_COUNT > 0)

enum { NO_BREAK, BREAK_ASKED, HEADSET_OFF };

static const nodoff_rule rules[] = NODOFF_RULES;

static int by_eyes(const nodoff_policy *policy) { return HAS_EYES && policy->by_eyes; }

static void drop_evidence(nodoff_policy *policy) {
    policy->surplus = 0.0f;
    policy->held = 0;
}

static void raise_alarm(nodoff_policy *policy) {
    policy->alarm = 1;
    policy->alarm_s = 0;
    policy->left_s[NODOFF_QUIET] = 0;
    policy->left_s[NODOFF_SUSPECT] = 0;
    policy->recent_alerts = nodoff_count_up(policy->recent_alerts, NODOFF_REPEATED_ALERTS);
    policy->left_s[NODOFF_MEMORY] = NODOFF_ALERT_MEMORY_S;
}

static void end_alarm(nodoff_policy *policy) {
    policy->alarm = 0;
    policy->by_eyes = 0;
    policy->since_alarm_s = 0;
    if (policy->alarm_s >= NODOFF_SLOW_ANSWER_S || policy->recent_alerts == NODOFF_REPEATED_ALERTS) {
        policy->advises_rest = 1;
        policy->left_s[NODOFF_MEMORY] = NODOFF_ALERT_MEMORY_S;
        policy->advice_count++;
    }
}

/* Page's cumulative sum. */
static int adds_up(nodoff_policy *policy, float evidence, float needed) {
    policy->surplus = nodoff_max(policy->surplus + evidence, 0.0f);
    return policy->surplus >= needed;
}

static int is_sequential(const nodoff_rule *rule) { return NODOFF_ALL_RULES_ARE_SEQUENTIAL || rule->rise > 0.0f; }

static int shows_sleep(nodoff_policy *policy, const nodoff_rule *rule, float odds) {
    const float threshold_odds = rule->on_odds + policy->backoff;
    if (is_sequential(rule)) return adds_up(policy, odds - threshold_odds, rule->rise);
    const int above = policy->backoff > 0.0f ? nodoff_log_odds(policy->p) >= threshold_odds : policy->p >= NODOFF_HELD(rule, on);
    policy->held = above ? policy->held + 1 : 0;
    return policy->held >= NODOFF_HELD(rule, hold_steps);
}

static int shows_waking(nodoff_policy *policy, const nodoff_rule *rule, float odds, float sleepiest) {
    if (!is_sequential(rule)) return policy->p < NODOFF_HELD(rule, off) && sleepiest < NODOFF_HELD(rule, on);
    const float sleepiest_odds = nodoff_log_odds(sleepiest);
    if (sleepiest_odds - odds > NODOFF_HOLDING_DISSENT) odds = sleepiest_odds;
    return adds_up(policy, rule->off_odds - odds, rule->fall);
}

static void judge(nodoff_policy *policy, const nodoff_rule *rule, const nodoff_evidence *evidence) {
    const float odds = nodoff_log_odds(evidence->p);
    policy->p += rule->smoothing * (nodoff_clamp(evidence->p, 0.0f, 1.0f) - policy->p);
    if (by_eyes(policy) || !policy->alarm) {
        if (policy->left_s[NODOFF_REST] || !shows_sleep(policy, rule, odds)) return;
        if (!policy->alarm) raise_alarm(policy);
        policy->by_eyes = 0;
    } else {
        const int just_recovered = policy->good_s <= NODOFF_SUSPECT_S && policy->good_s < policy->alarm_s;
        if (just_recovered || !shows_waking(policy, rule, odds, evidence->sleepiest)) return;
        end_alarm(policy);
        policy->left_s[NODOFF_SUSPECT] = NODOFF_SUSPECT_S;
    }
    drop_evidence(policy);
}

#if HAS_EYES
/* A closing from before the last alarm ended has been dealt with. A new one needs no rest. */
static int eyes_are_shut(const nodoff_policy *policy, const nodoff_rule *rule, const nodoff_evidence *evidence) {
    if (!evidence->has_closing || evidence->shut_s > (float)policy->since_alarm_s) return 0;
    const float above_drowsy = nodoff_log_odds(policy->p) - nodoff_log_odds(rule->drowsy);
    const float agreement = NODOFF_AGREEMENT * nodoff_clamp(above_drowsy, 0.0f, NODOFF_MAX_AGREEING_ODDS);
    return evidence->shut_odds + agreement >= rule->shut_odds;
}

static void judge_eyes(nodoff_policy *policy, const nodoff_rule *rule, const nodoff_evidence *evidence) {
    policy->long_blinks += (float)evidence->long_blink - policy->long_blinks / NODOFF_LONG_BLINK_MEMORY_S;
    policy->since_alarm_s = nodoff_count_up(policy->since_alarm_s, NODOFF_ALERT_MEMORY_S);
    if (!evidence->has_p && policy->break_phase == HEADSET_OFF) return;
    const int are_shut = eyes_are_shut(policy, rule, evidence);
    if (are_shut && !policy->alarm) {
        raise_alarm(policy);
        policy->by_eyes = 1;
        policy->lids_open = 0;
    } else if (policy->by_eyes) {
        const int has_closed_anew = are_shut && evidence->shut_s < (float)policy->alarm_s;
        policy->lids_open = evidence->opened || (policy->lids_open && !has_closed_anew);
        const int says_wake = evidence->has_p && nodoff_log_odds(policy->p) < rule->on_odds;
        if (policy->lids_open && says_wake && policy->alarm_s >= NODOFF_LEAST_EYES_ALARM_S) end_alarm(policy);
    }
}
#endif

/* A raised alarm stays raised. One that has just ended is raised again, since the fault may have ended it. */
static void wait_blind(nodoff_policy *policy) {
    if (policy->left_s[NODOFF_SUSPECT]) policy->alarm = 1;
    policy->left_s[NODOFF_SUSPECT] = 0;
    if ((policy->alarm && !by_eyes(policy)) || policy->blind_s > NODOFF_EVIDENCE_GAP_S) drop_evidence(policy);
    if (!policy->alarm && !policy->held && policy->surplus == 0.0f) policy->p = 0.0f;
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

static void chime(nodoff_policy *policy, nodoff_state state) {
    if (state == NODOFF_DROWSY) {
        policy->drowsy_lead_s = nodoff_count_up(policy->drowsy_lead_s, NODOFF_DROWSY_S);
    } else if (policy->drowsy_lead_s) {
        policy->drowsy_lead_s--;
    }
    if (policy->drowsy_lead_s == NODOFF_DROWSY_S && !policy->left_s[NODOFF_CHIME]) {
        policy->left_s[NODOFF_CHIME] = NODOFF_CHIME_REST_S;
        policy->chimes++;
    }
}

static void end_break(nodoff_policy *policy) {
    if (policy->break_phase == HEADSET_OFF) {
        policy->backoff = 0.0f;
        policy->recent_alerts = 0;
        policy->advises_rest = 0;
        policy->blind_s = 0;
        policy->blind_share = 0.0f;
    }
    policy->break_phase = NO_BREAK;
    policy->fault_sounds = 0;
}

/* For one second, the lost signal says that nodoff is still not watching. The headset may have died. */
static void remind(nodoff_policy *policy, int blind) {
    policy->fault_sounds = blind && policy->break_s >= NODOFF_REMINDER_S;
    if (policy->fault_sounds) policy->break_s = 0;
}

static void follow_break(nodoff_policy *policy, int blind, int worn) {
    policy->break_s = nodoff_count_up(policy->break_s, NODOFF_REMINDER_S);
    if (policy->break_phase == BREAK_ASKED) {
        if (policy->blind_s >= NODOFF_LASTING_S) {
            policy->break_phase = HEADSET_OFF;
        } else if (policy->break_s > NODOFF_LAPSE_S && !blind) {
            end_break(policy);
        }
        return;
    }
    if (!blind) {
        policy->returned_s += 1.0f;
    } else if (worn) {
        policy->returned_s += NODOFF_WORN_SHARE;
    } else {
        policy->returned_s -= policy->returned_s / NODOFF_BLIND_MEMORY_S;
    }
    if (policy->returned_s >= NODOFF_RETURN_S) {
        end_break(policy);
    } else {
        remind(policy, blind);
    }
}

static void count_down(nodoff_policy *policy, const nodoff_rule *rule, nodoff_state state) {
    for (int timer = 0; timer < NODOFF_TIMER_COUNT; timer++) policy->left_s[timer] -= policy->left_s[timer] > 0;
    if (!policy->left_s[NODOFF_MEMORY]) {
        policy->recent_alerts = 0;
        policy->advises_rest = 0;
    }
    const float decay = state == NODOFF_AWAKE ? rule->awake_backoff_decay : rule->backoff_decay;
    policy->backoff = policy->backoff > 0.01f ? policy->backoff * decay : 0.0f;
}

static nodoff_state decided_state(const nodoff_policy *policy, const nodoff_rule *rule) {
    if (policy->alarm) return NODOFF_ASLEEP;
    const int blinks_slowly = HAS_EYES && policy->long_blinks >= NODOFF_FREQUENT_LONG_BLINKS;
    return policy->p >= rule->drowsy || blinks_slowly ? NODOFF_DROWSY : NODOFF_AWAKE;
}

nodoff_state nodoff_update_policy(nodoff_policy *policy, const nodoff_evidence *evidence) {
    const nodoff_rule *rule = &rules[policy->sensitivity];
    const int blind = !evidence->has_p;
    if (policy->alarm) policy->alarm_s = nodoff_count_up(policy->alarm_s, NODOFF_ALERT_MEMORY_S);
    if (blind) {
        policy->blind_s = nodoff_count_up(policy->blind_s, NODOFF_BLIND_MEMORY_S);
        policy->good_s = 0;
        wait_blind(policy);
    } else {
        policy->blind_s = 0;
        policy->good_s = nodoff_count_up(policy->good_s, NODOFF_BLIND_MEMORY_S);
        judge(policy, rule, evidence);
    }
#if HAS_EYES
    judge_eyes(policy, rule, evidence);
#endif
    const nodoff_state state = blind ? NODOFF_NO_SIGNAL : decided_state(policy, rule);
    if (policy->break_phase) {
        follow_break(policy, blind, evidence->worn);
    } else {
        sound_faults(policy, blind);
    }
    count_down(policy, rule, state);
    chime(policy, state);
    return state;
}

NODOFF_SELDOM int nodoff_acknowledge(nodoff_detector *detector) {
    static const nodoff_answer_rule answer_rules[] = NODOFF_ANSWER_RULES;
    nodoff_policy *policy = &detector->policy;
    const nodoff_answer_rule *rule = &answer_rules[policy->sensitivity];
    if (!policy->alarm) {
        if (!policy->break_phase && (policy->fault_sounds || policy->blind_s)) policy->left_s[NODOFF_QUIET] = NODOFF_QUIET_S;
        return 0;
    }
    if (policy->alarm_s >= NODOFF_SLOW_ANSWER_S) { /* Then the alert was true, and the next doze must be caught as soon. */
        policy->backoff = 0.0f;
    } else if (!by_eyes(policy)) {
        policy->backoff = nodoff_min(policy->backoff + rule->backoff, rule->max_backoff);
    }
    end_alarm(policy);
    drop_evidence(policy);
    policy->left_s[NODOFF_REST] = rule->rest_s;
    return 1;
}

/* The evidence is kept, so that asking for breaks cannot deafen the detector. */
NODOFF_SELDOM void nodoff_start_break(nodoff_detector *detector) {
    nodoff_policy *policy = &detector->policy;
    nodoff_acknowledge(detector);
    if (policy->break_phase) return;
    policy->break_phase = BREAK_ASKED;
    policy->break_s = 0;
    policy->returned_s = 0.0f;
    policy->fault_sounds = 0;
    policy->left_s[NODOFF_SUSPECT] = 0;
    policy->left_s[NODOFF_QUIET] = 0;
}

NODOFF_SELDOM void nodoff_resume(nodoff_detector *detector) {
    if (detector->policy.break_phase) end_break(&detector->policy);
}

void nodoff_set_sensitivity(nodoff_detector *detector, nodoff_sensitivity sensitivity) {
    if ((unsigned)sensitivity <= NODOFF_SENSITIVITY_HIGH) detector->policy.sensitivity = (unsigned char)sensitivity;
}

int nodoff_urgency(const nodoff_detector *detector) {
    const int steps = detector->policy.alarm_s / NODOFF_ESCALATE_S;
    if (!detector->policy.alarm) return 0;
    return 1 + (steps < NODOFF_TOP_URGENCY ? steps : NODOFF_TOP_URGENCY);
}

int nodoff_fault_sounds(const nodoff_detector *detector) {
    return detector->policy.fault_sounds && !detector->policy.left_s[NODOFF_QUIET];
}

int nodoff_advises_rest(const nodoff_detector *detector) { return detector->policy.advises_rest; }
int nodoff_chimes(const nodoff_detector *detector) { return detector->policy.chimes; }
int nodoff_on_break(const nodoff_detector *detector) { return detector->policy.break_phase != NO_BREAK; }

nodoff_sensitivity nodoff_get_sensitivity(const nodoff_detector *detector) {
    return (nodoff_sensitivity)detector->policy.sensitivity;
}

"""The alarm policy: all that lies between a second's evidence and what the driver hears.

It is a state machine with no I/O. Three things hold whatever the faults, and whatever was pressed:

1. A sleeper who has been alarmed is never left in silence for over 20 s by a fault of contact.
2. A detector that is blind for much of the time says so aloud.
3. No state that the driver can enter is silent for good while the headset is worn.
"""

import math
from enum import IntEnum

import numpy as np

from edge.base.arrays import Struct
from edge.compiling.kernels import entry_point, kernel
from edge.decision.odds import to_log_odds
from edge.models.operating_points import AlertRule, log_odds

WARMING_UP, AWAKE, DROWSY, ASLEEP, NO_SIGNAL = range(5)
NO_BREAK, BREAK_ASKED, HEADSET_OFF = range(3)


class Action(IntEnum):
    """What the driver can do to the policy."""

    ANSWER = 0
    BREAK = 1
    RESUME = 2
    UNWATCHED_BREAK = 3  # Only in drives that release 0.3.0 recorded, which judged nothing until it had ended.
    EYE_CHECK = 4  # The wearer is about to be asked to shut their eyes.


# The alarm
ESCALATE_S = 4
TOP_URGENCY = 2
EVIDENCE_GAP_S = 20  # Evidence of sleep outlasts a loss of signal of this length.
SUSPECT_S = 10  # Bad contact can look like waking for this long before it is noticed, and after it has gone.
HOLDING_DISSENT = 1.0  # An alarm goes by the sleepiest electrode if that lies this far above the rest, in log-odds.

# The eyes
AGREEMENT = 0.5  # Each unit of the EEG's log-odds above drowsy adds this much to those of shut eyes,
MAX_AGREEING_ODDS = 2.0  # for up to this many units.
LEAST_EYES_ALARM_S = 2
EYE_CHECK_S = 8
LONG_BLINK_MEMORY_S = 90
FREQUENT_LONG_BLINKS = 3.0  # In that memory, they make the state drowsy.

# The lost signal sounds once it has lasted, or once its share of the recent past is too large.
LASTING_S = 10
BLIND_MEMORY_S = 60
MAX_BLIND_SHARE = 0.2
CALM_S = 5  # The sound ends after this many good seconds in a row.
QUIET_S = 60

# The chime is due when drowsy seconds have outrun the others by DROWSY_S.
DROWSY_S = 30
CHIME_REST_S = 300

# Rest is advised after a slow answer, or after several alerts that each came soon after the last.
SLOW_ANSWER_S = 6
REPEATED_ALERTS = 3
ALERT_MEMORY_S = 600

# A break lapses unless the signal goes for LASTING_S within LAPSE_S. It ends on RETURN_S good seconds in the recent
# past, which need not come in a row. A second that only looks like EEG counts for WORN_SHARE of one.
LAPSE_S = 60
RETURN_S = 10
WORN_SHARE = 0.25
REMINDER_S = 1200

RULE = np.dtype(
    [
        ("on", "f8"),
        ("off", "f8"),
        ("drowsy", "f8"),
        ("on_odds", "f8"),
        ("off_odds", "f8"),
        ("smoothing", "f8"),
        ("rise", "f8"),
        ("fall", "f8"),
        ("backoff", "f8"),
        ("max_backoff", "f8"),
        ("backoff_decay", "f8"),
        ("awake_backoff_decay", "f8"),
        ("shut_odds", "f8"),
        ("hold_steps", "i8"),
        ("rest_s", "i8"),
    ],
    align=True,
)
POLICY = np.dtype(
    [
        ("rule", RULE),
        ("state", "i8"),
        ("p", "f8"),  # Smoothed.
        # The alarm
        ("alarm", "i8"),
        ("alarm_s", "i8"),
        ("surplus", "f8"),  # Page's cumulative sum of the evidence against the present state.
        ("held", "i8"),
        ("backoff", "f8"),
        ("rest_left_s", "i8"),
        ("suspect_left_s", "i8"),
        # The eyes
        ("by_eyes", "i8"),  # Whether the alarm rests on them alone.
        ("lids_open", "i8"),
        ("since_alarm_s", "i8"),
        ("check_left_s", "i8"),
        ("long_blinks", "f8"),
        # The lost signal
        ("blind_s", "i8"),
        ("good_s", "i8"),
        ("blind_share", "f8"),
        ("stream_lost", "i8"),
        ("fault_sounds", "i8"),
        ("quiet_left_s", "i8"),
        # The chime and the advice
        ("drowsy_lead_s", "i8"),
        ("chime_left_s", "i8"),
        ("recent_alerts", "i8"),
        ("memory_left_s", "i8"),
        ("advises_rest", "i8"),
        # The break
        ("break_phase", "i8"),
        ("break_s", "i8"),
        ("returned_s", "f8"),
        ("unwatched", "i8"),
        # Totals, for the outputs
        ("chimes", "i8"),
        ("advice_count", "i8"),
        ("audible_faults", "i8"),
        ("reminders", "i8"),
        ("lapsed_breaks", "i8"),
    ],
    align=True,
)


def set_rule(policy: Struct, rule: AlertRule, shut_on: float = 1.0) -> None:
    """Give a POLICY struct its thresholds, the EEG's and the eyes'. A new one is otherwise all zeros."""
    stored = policy["rule"]
    for name in ("on", "off", "drowsy", "smoothing", "rise", "fall", "backoff", "max_backoff", "hold_steps"):
        stored[name] = getattr(rule, name)
    stored["on_odds"] = log_odds(rule.on)
    stored["off_odds"] = log_odds(rule.off)
    stored["shut_odds"] = log_odds(shut_on)
    stored["rest_s"] = round(rule.rest_s)
    stored["backoff_decay"] = math.exp(-1 / rule.backoff_s)
    stored["awake_backoff_decay"] = math.exp(-1 / (rule.awake_backoff_s or rule.backoff_s))


@kernel
def _drop_evidence(policy: Struct) -> None:
    policy.surplus = 0.0
    policy.held = 0


@kernel
def _raise_alarm(policy: Struct) -> None:
    policy.alarm = 1
    policy.alarm_s = 0
    policy.quiet_left_s = 0
    policy.suspect_left_s = 0
    policy.recent_alerts = min(policy.recent_alerts + 1, REPEATED_ALERTS)
    policy.memory_left_s = ALERT_MEMORY_S


@kernel
def _end_alarm(policy: Struct) -> None:
    policy.alarm = 0
    policy.by_eyes = 0
    policy.since_alarm_s = 0
    if policy.alarm_s >= SLOW_ANSWER_S or policy.recent_alerts == REPEATED_ALERTS:
        policy.advises_rest = 1
        policy.memory_left_s = ALERT_MEMORY_S
        policy.advice_count += 1


@kernel
def _shows_sleep(policy: Struct, p: float) -> bool:
    """By Page's cumulative sum, or else by a hold time."""
    rule = policy.rule
    threshold_odds = rule.on_odds + policy.backoff
    if rule.rise:
        policy.surplus = max(policy.surplus + to_log_odds(p) - threshold_odds, 0.0)
        return bool(policy.surplus >= rule.rise)
    above = to_log_odds(policy.p) >= threshold_odds if policy.backoff else policy.p >= rule.on
    policy.held = policy.held + 1 if above else 0
    return bool(policy.held >= rule.hold_steps)


@kernel
def _shows_waking(policy: Struct, p: float, sleepiest: float) -> bool:
    rule = policy.rule
    if not rule.rise:
        return bool(policy.p < rule.off and sleepiest < rule.on)
    odds = to_log_odds(p)
    if to_log_odds(sleepiest) - odds > HOLDING_DISSENT:
        odds = to_log_odds(sleepiest)
    policy.surplus = max(policy.surplus + rule.off_odds - odds, 0.0)
    return bool(policy.surplus >= rule.fall)


@kernel
def _judge(policy: Struct, evidence: Struct) -> None:
    p = min(max(evidence.p, 0.0), 1.0)
    policy.p += policy.rule.smoothing * (p - policy.p)
    if policy.by_eyes or not policy.alarm:
        if not policy.rest_left_s and _shows_sleep(policy, p):
            if not policy.alarm:
                _raise_alarm(policy)
            policy.by_eyes = 0
            _drop_evidence(policy)
        return
    just_recovered = policy.good_s <= SUSPECT_S and policy.good_s < policy.alarm_s
    if not just_recovered and _shows_waking(policy, p, evidence.sleepiest):
        _end_alarm(policy)
        _drop_evidence(policy)
        policy.suspect_left_s = SUSPECT_S


@kernel
def _eyes_are_shut(policy: Struct, evidence: Struct) -> bool:
    """A closing from before the last alarm ended has been dealt with. A new one needs no rest."""
    if not evidence.shut_p or evidence.shut_s > policy.since_alarm_s or policy.check_left_s:
        return False
    above_drowsy = to_log_odds(policy.p) - to_log_odds(policy.rule.drowsy)
    agreement = AGREEMENT * min(max(above_drowsy, 0.0), MAX_AGREEING_ODDS)
    return bool(to_log_odds(evidence.shut_p) + agreement >= policy.rule.shut_odds)


@kernel
def _judge_eyes(policy: Struct, evidence: Struct, blind: bool) -> None:
    policy.long_blinks += evidence.long_blink - policy.long_blinks / LONG_BLINK_MEMORY_S
    policy.since_alarm_s = min(policy.since_alarm_s + 1, ALERT_MEMORY_S)
    if blind and policy.break_phase == HEADSET_OFF:
        return
    are_shut = _eyes_are_shut(policy, evidence)
    if are_shut and not policy.alarm:
        _raise_alarm(policy)
        policy.by_eyes = 1
        policy.lids_open = 0
    elif policy.by_eyes:
        has_closed_anew = are_shut and evidence.shut_s < policy.alarm_s
        policy.lids_open = evidence.opened or (policy.lids_open and not has_closed_anew)
        says_wake = not blind and policy.p < policy.rule.on
        if policy.lids_open and says_wake and policy.alarm_s >= LEAST_EYES_ALARM_S:
            _end_alarm(policy)


@kernel
def _wait_blind(policy: Struct) -> None:
    """A raised alarm stays raised. One that has just ended is raised again, since the fault may have ended it."""
    if policy.suspect_left_s:
        policy.alarm = 1
        policy.suspect_left_s = 0
    if (policy.alarm and not policy.by_eyes) or policy.blind_s > EVIDENCE_GAP_S:
        _drop_evidence(policy)
    if not (policy.alarm or policy.held or policy.surplus):
        policy.p = 0.0


@kernel
def _sound_faults(policy: Struct, blind: bool) -> None:
    policy.blind_share += (blind - policy.blind_share) / BLIND_MEMORY_S
    if blind:
        is_due = policy.stream_lost or policy.blind_s >= LASTING_S or policy.blind_share > MAX_BLIND_SHARE
        if is_due and not policy.fault_sounds:
            policy.fault_sounds = 1
            policy.audible_faults += 1
    elif policy.good_s >= CALM_S or policy.stream_lost:
        policy.fault_sounds = 0
        policy.stream_lost = 0
        policy.quiet_left_s = 0  # The answer was to that loss, and not to the next.


@kernel
def _chime(policy: Struct) -> None:
    step = 1 if policy.state == DROWSY else -1
    policy.drowsy_lead_s = min(max(policy.drowsy_lead_s + step, 0), DROWSY_S)
    if policy.drowsy_lead_s == DROWSY_S and not policy.chime_left_s:
        policy.chime_left_s = CHIME_REST_S
        policy.chimes += 1


@kernel
def _start_break(policy: Struct) -> None:
    """The evidence is kept, so that asking for breaks cannot deafen the detector."""
    policy.break_phase = BREAK_ASKED
    policy.break_s = 0
    policy.returned_s = 0.0
    policy.suspect_left_s = 0
    policy.fault_sounds = 0
    policy.quiet_left_s = 0


@kernel
def _end_break(policy: Struct) -> None:
    if policy.break_phase == HEADSET_OFF:
        policy.backoff = 0.0
        policy.recent_alerts = 0
        policy.advises_rest = 0
        policy.blind_s = 0
        policy.blind_share = 0.0
    policy.break_phase = NO_BREAK
    policy.unwatched = 0
    policy.fault_sounds = 0
    policy.stream_lost = 0


@kernel
def _remind(policy: Struct, blind: bool) -> None:
    """For one second, the lost signal says that nodoff is still not watching. The headset may have died."""
    policy.fault_sounds = 0
    if blind and policy.break_s >= REMINDER_S:
        policy.break_s = 0
        policy.fault_sounds = 1
        policy.audible_faults += 1
        policy.reminders += 1


@kernel
def _follow_break(policy: Struct, blind: bool, worn: bool) -> None:
    policy.break_s += 1
    if policy.break_phase == BREAK_ASKED:
        if policy.blind_s >= LASTING_S:
            policy.break_phase = HEADSET_OFF
        elif policy.break_s > LAPSE_S and not blind:
            policy.lapsed_breaks += 1
            _end_break(policy)
        return
    if not blind:
        policy.returned_s += 1
    elif worn:
        policy.returned_s += WORN_SHARE
    else:
        policy.returned_s -= policy.returned_s / BLIND_MEMORY_S
    if policy.returned_s >= RETURN_S:
        _end_break(policy)
    else:
        _remind(policy, blind)


@kernel
def _count_down(policy: Struct) -> None:
    policy.rest_left_s = max(policy.rest_left_s - 1, 0)
    policy.quiet_left_s = max(policy.quiet_left_s - 1, 0)
    policy.chime_left_s = max(policy.chime_left_s - 1, 0)
    policy.suspect_left_s = max(policy.suspect_left_s - 1, 0)
    policy.check_left_s = max(policy.check_left_s - 1, 0)
    policy.memory_left_s = max(policy.memory_left_s - 1, 0)
    if not policy.memory_left_s:
        policy.recent_alerts = 0
        policy.advises_rest = 0
    decay = policy.rule.awake_backoff_decay if policy.state == AWAKE else policy.rule.backoff_decay
    policy.backoff = policy.backoff * decay if policy.backoff > 0.01 else 0.0


@kernel
def _decided_state(policy: Struct) -> int:
    if policy.alarm:
        return ASLEEP
    is_drowsy = policy.p >= policy.rule.drowsy or policy.long_blinks >= FREQUENT_LONG_BLINKS
    return DROWSY if is_drowsy else AWAKE


@kernel
def update(policy: Struct, evidence: Struct) -> None:
    """Take one second's evidence, and set `state`."""
    blind = math.isnan(evidence.p)
    policy.blind_s = min(policy.blind_s + 1, BLIND_MEMORY_S) if blind else 0
    policy.good_s = 0 if blind else min(policy.good_s + 1, BLIND_MEMORY_S)
    policy.alarm_s = min(policy.alarm_s + policy.alarm, ALERT_MEMORY_S)
    if blind or policy.unwatched:
        _wait_blind(policy)
    else:
        _judge(policy, evidence)
    _judge_eyes(policy, evidence, blind)
    policy.state = NO_SIGNAL if blind or policy.unwatched else _decided_state(policy)

    if not policy.break_phase:
        _sound_faults(policy, blind)
    elif not policy.unwatched:
        _follow_break(policy, blind, evidence.worn)
    elif policy.blind_s >= LASTING_S:
        policy.break_phase = HEADSET_OFF
    _count_down(policy)
    _chime(policy)


@kernel
def acknowledge(policy: Struct) -> None:
    """An answer ends an alarm. With none standing it quiets a lost signal, and changes no decision."""
    if not policy.alarm:
        if not policy.break_phase and (policy.fault_sounds or policy.blind_s):
            policy.quiet_left_s = QUIET_S
        return
    by_eyes = policy.by_eyes
    _end_alarm(policy)
    _drop_evidence(policy)
    policy.rest_left_s = policy.rule.rest_s
    if policy.alarm_s >= SLOW_ANSWER_S:  # Then the alert was true, and the next doze must be caught as soon.
        policy.backoff = 0.0
    elif not by_eyes:
        policy.backoff = min(policy.backoff + policy.rule.backoff, policy.rule.max_backoff)
    if policy.state == ASLEEP:
        policy.state = _decided_state(policy)


@entry_point
def apply_action(state: Struct, action: int) -> None:
    policy = state[0]
    if action == Action.ANSWER.value:
        acknowledge(policy)
    elif action == Action.EYE_CHECK.value:
        policy.check_left_s = EYE_CHECK_S
    elif action == Action.RESUME.value:
        if policy.unwatched:
            policy.state = WARMING_UP
        if policy.break_phase:
            _end_break(policy)
    elif not policy.break_phase:
        _start_break(policy)
        if action == Action.UNWATCHED_BREAK.value:
            policy.unwatched = 1
            policy.state = NO_SIGNAL
            policy.p = 0.0
            _drop_evidence(policy)

"""The alarm policy: all that lies between the electrodes' probabilities and what the driver hears.

It is a state machine with no I/O, stepped once a second, and nodoff_alarm_policy.c mirrors it for one electrode.
Two things hold whatever the faults. A sleeper who has been alarmed is never left in silence for over 20 s by a fault
of contact. A detector that is blind for much of the time says so aloud.
"""

import math
from enum import IntEnum

import numpy as np

from edge.base.arrays import Floats, Struct
from edge.base.compiling import entry_point, kernel
from edge.features.context import restart_baselines
from edge.features.fft import mean_of
from edge.models.operating_points import PROBABILITY_EPSILON, AlertRule, log_odds
from edge.sources.selection import MAX_ELECTRODES

WARMING_UP, AWAKE, DROWSY, ASLEEP, NO_SIGNAL = range(5)


class Action(IntEnum):
    """What the driver can do to the policy."""

    ANSWER = 0
    BREAK = 1
    RESUME = 2


# Electrodes are fused by the mean of their log-odds. One that has come off can give coloured noise, which looks like
# wake and would outvote a sleeper. So one that says wake, DISSENT below the sleepiest, is left out if its power is as
# steady as noise's. Dissent alone would raise false alerts sixfold, but it may keep an alarm on: one that stands goes
# by the sleepiest electrode if that is HOLDING_DISSENT above the mean, and for STALE_S after its contact has gone.
DISSENT, HOLDING_DISSENT, STALE_S = 2.5, 1.0, 120
# Unrest is how far the log power strays from its own recent mean: 0.03 to 0.06 for noise, and about 0.09 for EEG.
LIFELESS_UNREST, MAX_UNREST, POWER_S, UNREST_S = 0.064, 0.2, 8, 25

ESCALATE_S, TOP_URGENCY = 4, 2
EVIDENCE_GAP_S = 20  # Evidence of sleep outlasts a loss of signal of this length.
SUSPECT_S = 10  # Bad contact can look like waking for this long before it is noticed, and after it has gone.

# Bad contact sounds once it has lasted, or once its share of the recent past is too large.
LASTING_S, BLIND_MEMORY_S, MAX_BLIND_SHARE = 10, 60, 0.2
CALM_S = 5  # The sound ends after this many good seconds in a row.
QUIET_S = 60

DROWSY_S, CHIME_REST_S = 30, 300  # The chime is due when drowsy seconds have outrun the others by DROWSY_S.
# Rest is advised after a slow answer, or after several alerts that each came soon after the last.
SLOW_ANSWER_S, REPEATED_ALERTS, ALERT_MEMORY_S = 6, 3, 600

# A break lapses unless the signal goes for LASTING_S within LAPSE_S. It ends when the signal is back for RETURN_S.
NO_BREAK, BREAK_ASKED, HEADSET_OFF = range(3)
LAPSE_S, RETURN_S = 60, 10

RULE = np.dtype(
    [
        *((name, "f8") for name in ("on", "off", "drowsy", "smoothing", "rise", "fall", "on_odds", "off_odds")),
        *((name, "f8") for name in ("backoff", "max_backoff", "backoff_decay")),
        *((name, "i8") for name in ("hold_steps", "rest_s")),
    ],
    align=True,
)
POLICY = np.dtype(
    [
        ("rule", RULE),
        *((name, "f8") for name in ("p", "sleepiest", "evidence", "backoff", "blind_share")),
        *((name, "i8") for name in ("state", "held", "alarm", "alarm_s", "blind_s", "good_s", "drowsy_lead_s")),
        *((name, "i8") for name in ("rest_left_s", "suspect_left_s", "quiet_left_s", "chime_left_s", "lapse_left_s")),
        *((name, "i8") for name in ("recent_alerts", "memory_left_s", "advises_rest", "break_phase", "refitted")),
        *((name, "i8") for name in ("stream_lost", "fault_sounds")),
        *((name, "i8") for name in ("chimes", "advice_count", "audible_faults")),  # Totals, for the outputs.
        *((name, "f8", MAX_ELECTRODES) for name in ("powers", "unrest", "last_p", "stale_s")),
    ],
    align=True,
)


def set_rule(policy: Struct, rule: AlertRule) -> None:
    """Give a POLICY struct its thresholds. A new one is otherwise all zeros."""
    own = policy["rule"]
    for name in ("on", "off", "drowsy", "smoothing", "rise", "fall", "backoff", "max_backoff", "hold_steps"):
        own[name] = getattr(rule, name)
    own["on_odds"], own["off_odds"] = log_odds(rule.on), log_odds(rule.off)
    own["rest_s"], own["backoff_decay"] = round(rule.rest_s), math.exp(-1 / rule.backoff_s)


@kernel
def _log_odds(probability: float) -> float:
    p = min(max(probability, PROBABILITY_EPSILON), 1 - PROBABILITY_EPSILON)
    return math.log(p / (1 - p))


@kernel
def watch_electrode(policy: Struct, electrode: int, features: Floats) -> None:
    """Follow the unrest of a good electrode's power, from one window's features."""
    power = mean_of(features[2:10])
    strayed = min(max(power - policy.powers[electrode], -MAX_UNREST), MAX_UNREST)
    if not policy.unrest[electrode]:
        policy.unrest[electrode], strayed = MAX_UNREST / 2, 0.0
    policy.powers[electrode] = power - strayed * (1 - 1 / POWER_S)
    policy.unrest[electrode] += (abs(strayed) - policy.unrest[electrode]) / UNREST_S


@kernel
def _fuse_group(policy: Struct, probabilities: Floats, first: int, end: int) -> float:
    sleepiest, lone, count = -math.inf, math.nan, 0
    for i in range(first, end):
        if not math.isnan(probabilities[i]):
            lone, count = probabilities[i], count + 1
            sleepiest = max(sleepiest, lone)
    if count < 2:
        return lone
    total, count, least_odds = 0.0, 0, min(_log_odds(sleepiest) - DISSENT, 0.0)
    for i in range(first, end):
        if not math.isnan(probabilities[i]):
            odds = _log_odds(probabilities[i])
            if odds >= least_odds or policy.unrest[i] >= LIFELESS_UNREST:
                total, count = total + odds, count + 1
    return 1 / (1 + math.exp(-total / count))


@kernel
def fuse_electrodes(policy: Struct, probabilities: Floats, monitored: int) -> float:
    """One probability from the first `monitored` electrodes, or else from the spares after them, or else NaN."""
    policy.sleepiest = 0.0
    for i in range(monitored):
        lost = math.isnan(probabilities[i])
        policy.stale_s[i] = policy.stale_s[i] + 1 if lost else 0
        policy.last_p[i] = probabilities[i] if not lost else policy.last_p[i] * (policy.stale_s[i] <= STALE_S)
        policy.sleepiest = max(policy.sleepiest, policy.last_p[i])
    p = _fuse_group(policy, probabilities, monitored - monitored, monitored)  # A plain 0 would compile it twice.
    return _fuse_group(policy, probabilities, monitored, len(probabilities)) if math.isnan(p) else p


@kernel
def steer_baselines(policy: Struct, context: Struct) -> None:
    """An electrode's baselines start again after a break, and never once the wearer may be asleep."""
    if policy.refitted:
        restart_baselines(context)
    elif policy.alarm:
        context.steps_since_fitted = context.fitting_steps


@kernel
def _advise_rest(policy: Struct) -> None:
    policy.advises_rest, policy.memory_left_s = 1, ALERT_MEMORY_S
    policy.advice_count += 1


@kernel
def _raise_alarm(policy: Struct) -> None:
    policy.alarm, policy.evidence = 1, 0.0
    policy.alarm_s = policy.quiet_left_s = policy.suspect_left_s = 0
    policy.recent_alerts, policy.memory_left_s = min(policy.recent_alerts + 1, REPEATED_ALERTS), ALERT_MEMORY_S


@kernel
def _end_alarm(policy: Struct) -> None:
    policy.alarm, policy.held, policy.evidence = 0, 0, 0.0
    if policy.alarm_s >= SLOW_ANSWER_S or policy.recent_alerts == REPEATED_ALERTS:
        _advise_rest(policy)


@kernel
def _changes_mind(policy: Struct, probability: float) -> bool:
    """Whether the wearer has left the state that the alarm says: by Page's cumulative sum, or else by a hold time."""
    rule = policy.rule
    if rule.rise:
        odds = _log_odds(probability)
        added = rule.off_odds - odds if policy.alarm else odds - rule.on_odds - policy.backoff
        policy.evidence = max(policy.evidence + added, 0.0)
        return bool(policy.evidence >= (rule.fall if policy.alarm else rule.rise))
    if policy.alarm:
        return bool(policy.p < rule.off and policy.sleepiest < rule.on)
    above = _log_odds(policy.p) >= rule.on_odds + policy.backoff if policy.backoff else policy.p >= rule.on
    policy.held = policy.held + 1 if above else 0
    return bool(policy.held >= rule.hold_steps)


@kernel
def _judge(policy: Struct, probability: float) -> None:
    probability = min(max(probability, 0.0), 1.0)
    policy.p += policy.rule.smoothing * (probability - policy.p)
    if policy.alarm and _log_odds(policy.sleepiest) - _log_odds(probability) > HOLDING_DISSENT:
        probability = policy.sleepiest
    unsure = policy.alarm and policy.good_s <= SUSPECT_S and policy.good_s < policy.alarm_s
    if policy.rest_left_s or unsure or not _changes_mind(policy, probability):
        return
    if policy.alarm:
        _end_alarm(policy)
        policy.suspect_left_s = SUSPECT_S
    else:
        _raise_alarm(policy)


@kernel
def _wait_blind(policy: Struct) -> None:
    """A raised alarm stays raised. One that has just ended is raised again, since the fault may have ended it."""
    if policy.suspect_left_s:
        policy.alarm, policy.suspect_left_s = 1, 0
    if policy.alarm or policy.blind_s > EVIDENCE_GAP_S:
        policy.held, policy.evidence = 0, 0.0
    if not (policy.alarm or policy.held or policy.evidence):
        policy.p = 0.0


@kernel
def _sound_faults(policy: Struct, blind: bool) -> None:
    policy.blind_share += (blind - policy.blind_share) / BLIND_MEMORY_S
    if blind and (policy.stream_lost or policy.blind_s >= LASTING_S or policy.blind_share > MAX_BLIND_SHARE):
        policy.audible_faults += 1 - policy.fault_sounds
        policy.fault_sounds = 1
    elif policy.good_s >= CALM_S or (policy.stream_lost and not blind):
        policy.fault_sounds = policy.stream_lost = 0


@kernel
def _chime(policy: Struct) -> None:
    policy.drowsy_lead_s = min(max(policy.drowsy_lead_s + (1 if policy.state == DROWSY else -1), 0), DROWSY_S)
    if policy.drowsy_lead_s == DROWSY_S and not policy.chime_left_s:
        policy.chime_left_s = CHIME_REST_S
        policy.chimes += 1


@kernel
def _end_break(policy: Struct) -> None:
    if policy.break_phase == HEADSET_OFF:
        policy.refitted, policy.backoff = 1, 0.0
        policy.recent_alerts = policy.advises_rest = 0
    policy.break_phase = NO_BREAK
    policy.blind_s = policy.stream_lost = 0


@kernel
def _follow_break(policy: Struct) -> None:
    if policy.blind_s >= LASTING_S:
        policy.break_phase = HEADSET_OFF
    returned = policy.break_phase == HEADSET_OFF and policy.good_s >= RETURN_S
    lapsed = policy.break_phase == BREAK_ASKED and policy.good_s > 0 and not policy.lapse_left_s
    if returned or lapsed:
        _end_break(policy)


@kernel
def _count_down(policy: Struct) -> None:
    policy.rest_left_s, policy.quiet_left_s = max(policy.rest_left_s - 1, 0), max(policy.quiet_left_s - 1, 0)
    policy.chime_left_s, policy.lapse_left_s = max(policy.chime_left_s - 1, 0), max(policy.lapse_left_s - 1, 0)
    policy.suspect_left_s, policy.memory_left_s = max(policy.suspect_left_s - 1, 0), max(policy.memory_left_s - 1, 0)
    if not policy.memory_left_s:
        policy.recent_alerts = policy.advises_rest = 0
    policy.backoff = policy.backoff * policy.rule.backoff_decay if policy.backoff > 0.01 else 0.0


@kernel
def _decided_state(policy: Struct) -> int:
    return ASLEEP if policy.alarm else DROWSY if policy.p >= policy.rule.drowsy else AWAKE


@kernel
def update(policy: Struct, probability: float) -> None:
    """Take one second's probability of sleep, which is NaN where there is no signal, and set `state`."""
    blind = math.isnan(probability)
    policy.blind_s = min(policy.blind_s + 1, BLIND_MEMORY_S) if blind else 0
    policy.good_s = 0 if blind else min(policy.good_s + 1, BLIND_MEMORY_S)
    policy.alarm_s, policy.refitted = min(policy.alarm_s + policy.alarm, ALERT_MEMORY_S), 0
    if policy.break_phase:
        _follow_break(policy)
    if policy.break_phase or policy.refitted:  # The first window after a refit was judged by the old baselines.
        policy.state = NO_SIGNAL if policy.break_phase else WARMING_UP
    else:
        if blind:
            _wait_blind(policy)
        else:
            _judge(policy, probability)
        policy.state = NO_SIGNAL if blind else _decided_state(policy)
        _sound_faults(policy, blind)
    _count_down(policy)
    _chime(policy)


@kernel
def acknowledge(policy: Struct) -> None:
    """An answer ends an alarm. With none standing it quiets a lost signal, and changes no decision."""
    if not policy.alarm:
        policy.quiet_left_s = QUIET_S if policy.fault_sounds or policy.blind_s else policy.quiet_left_s
        return
    _end_alarm(policy)
    policy.rest_left_s = policy.rule.rest_s
    policy.backoff = min(policy.backoff + policy.rule.backoff, policy.rule.max_backoff)
    if policy.state == ASLEEP:
        policy.state = _decided_state(policy)


@kernel
def _start_break(policy: Struct) -> None:
    policy.break_phase, policy.lapse_left_s, policy.state = BREAK_ASKED, LAPSE_S, NO_SIGNAL
    policy.alarm = policy.held = policy.suspect_left_s = policy.fault_sounds = policy.quiet_left_s = 0
    policy.p = policy.evidence = policy.blind_share = 0.0


@entry_point
def apply_action(state: Struct, action: int) -> None:
    policy = state[0]
    if action == Action.ANSWER.value:
        acknowledge(policy)
    elif action == Action.BREAK.value and not policy.break_phase:
        _start_break(policy)
    elif action == Action.RESUME.value and policy.break_phase:
        _end_break(policy)
        policy.state = WARMING_UP

"""Random drives against the alarm policy. The design's three invariants must hold in every one."""

from dataclasses import dataclass

import numpy as np
import pytest

from edge.decision.alarm_policy import POLICY, Action, apply_action, set_rule, update
from edge.decision.alarm_status import read_status
from edge.decision.evidence import EVIDENCE
from nodoff import load_model
from tests.support.scenarios import longest_run

LENGTH_S = 3000
RULES = [rule for name in ("central", "frontal") for rule in load_model(name).task.rules.values()]


@dataclass
class Script:
    """For each second: whether the wearer sleeps, whether the headset is on, and whether its window can be judged."""

    asleep: np.ndarray
    worn: np.ndarray
    judged: np.ndarray
    actions: dict


def random_script(rng):
    asleep = np.zeros(LENGTH_S, bool)
    worn = np.ones(LENGTH_S, bool)
    judged = np.ones(LENGTH_S, bool)
    actions = {}
    start = 0
    while start < LENGTH_S:
        span = slice(start, start + int(10 * 200 ** rng.random()))
        seconds = np.arange(LENGTH_S)[span]
        asleep[span] = rng.random() < 0.4
        contact = rng.choice(["good", "patchy", "hopeless", "off"], p=[0.4, 0.3, 0.1, 0.2])
        if contact == "patchy":
            judged[span] = seconds % rng.integers(6, 30) >= 5
        elif contact != "good":
            judged[span] = False
            worn[span] = contact == "hopeless"
        for t in start + rng.integers(-15, 15, rng.integers(4)):  # Presses cluster where something changes.
            actions[t] = rng.choice([Action.ANSWER, Action.BREAK, Action.BREAK, Action.RESUME])
        start = span.stop
    return Script(asleep, worn, judged, actions)


def play(script, rule):
    """Each second's status, and whether the driver then answered."""
    policy = np.zeros(1, POLICY)
    evidence = np.zeros(1, EVIDENCE)
    set_rule(policy[0], rule)
    statuses = []
    for t in range(LENGTH_S):
        p = 0.995 if script.asleep[t] else 0.01
        evidence["p"] = p if script.judged[t] else np.nan
        evidence["sleepiest"] = p
        evidence["worn"] = script.worn[t]
        update(policy[0], evidence[0])
        statuses.append(read_status(policy[0]))
        if script.actions.get(t) == Action.BREAK:  # As Detector.start_break does.
            apply_action(policy, Action.ANSWER.value)
        if t in script.actions:
            apply_action(policy, int(script.actions[t]))
    return statuses


@pytest.mark.parametrize("seed", range(60))
def test_all_three_invariants_hold_whatever_the_faults_and_whatever_was_pressed(seed):
    script = random_script(np.random.default_rng(seed))
    statuses = play(script, RULES[seed % len(RULES)])
    alarm = np.array([status.alarm for status in statuses])
    heard = alarm | [status.fault_sounds and not status.quieted for status in statuses]
    on_break = np.array([status.on_break for status in statuses])
    pressed = np.isin(np.arange(LENGTH_S), list(script.actions))

    alarmed = np.zeros(LENGTH_S, bool)  # From an alert in sleep, until a press or waking.
    for t in range(1, LENGTH_S):
        alarmed[t] = script.asleep[t] and (alarm[t] or (alarmed[t - 1] and not pressed[t - 1]))
    assert longest_run(alarmed & ~heard) <= 20

    for start in range(0, LENGTH_S - 180, 10):
        span = slice(start, start + 180)
        if script.judged[span].mean() < 0.7 and not (on_break[span].any() or pressed[span].any()):
            assert heard[span].any()

    assert longest_run(script.asleep & script.judged & ~alarm & ~pressed) <= 20
    assert longest_run(script.asleep & script.worn & ~heard & ~pressed) <= 90
    assert longest_run(~script.judged & ~heard & ~pressed) <= 1200

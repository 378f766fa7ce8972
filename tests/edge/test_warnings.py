"""The graded warning, and thresholds that fit one wearer."""

from dataclasses import replace

import numpy as np
import pytest

import nodoff
from edge.decision.adaptation import HIGHEST_THRESHOLD, Wake, adapt_model, cost, vouched_rows
from edge.sources.recording import FALSE_ALERT, Annotation
from edge.sources.simulation import simulate
from nodoff import InputError, load_model
from tests.support.commands import refusal, succeed
from tests.support.signals import awake, changes, falling_asleep, write_edf


def spells(*pairs):
    return np.repeat(*zip(*pairs, strict=True))


def restless(level, hours=1):
    p = spells(*[(0.05, 340), (level, 20)] * round(10 * hours))
    return Wake(p, np.zeros(len(p), bool))


def test_adapting_keeps_a_restless_wearer_within_the_budget_and_never_climbs_further():
    model = load_model("central")
    on = model.task.rules["normal"].on
    wake = restless(on + 0.05)
    personal, changed = adapt_model(model, [wake], "me")
    assert changed["normal"].cost_before.false_alerts_per_hour == 10
    assert cost(personal.task.rules["normal"], [restless(on + 0.05, 2)]).false_alerts_per_hour == 0
    assert adapt_model(personal, [wake], "me")[0].task.rules == personal.task.rules
    assert adapt_model(model, [restless(0.05)], "me")[0].task.rules["normal"].on < on


@pytest.mark.parametrize("name", ["central", "frontal"])
def test_no_wearer_can_make_the_detector_deaf(name):
    model = load_model(name)
    hopeless = replace(restless(0.9999), vouched=np.ones(3600, bool))
    for _ in range(3):
        model = adapt_model(model, [hopeless], "me")[0]
    assert model.task.rules["normal"].on <= HIGHEST_THRESHOLD
    assert changes(falling_asleep(), model=model)[0].kind == "alert"


def test_an_alarm_that_its_wearer_marked_false_counts_as_wake():
    model, p = load_model("central"), spells((0.05, 600), (0.99, 300), (0.01, 300))
    with pytest.raises(InputError, match="looks like sleep"):
        adapt_model(model, [Wake(p, vouched_rows([Annotation(300, None, FALSE_ALERT)], p, model))], "me")
    vouched = vouched_rows([Annotation(620, None, FALSE_ALERT)], p, model)
    assert vouched[605:900].all() and not vouched[:600].any()
    assert adapt_model(model, [Wake(p, vouched)], "me")[0].name == "me"


def test_the_command_writes_a_model_and_refuses_too_little_or_sleep(tmp_path):
    def drive(samples):
        return write_edf(tmp_path / "drive.edf", {"Cz": samples}, 100), "-o", tmp_path / "me.json"

    assert "needs at least 10" in refusal("adapt", *drive(awake(300, 100)))
    assert "looks like sleep" in refusal("adapt", *drive(simulate([(0, 0), (200, 0), (210, 1), (900, 1)], 100)))
    assert not (tmp_path / "me.json").exists()
    assert "threshold" in succeed("adapt", *drive(awake(900, 100))).out
    assert nodoff.detect(falling_asleep(), tmp_path / "me.json", sample_rate=200, channels=["Cz"]).alerts

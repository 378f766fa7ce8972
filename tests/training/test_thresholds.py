"""Alert rules that are fitted to a budget."""

from pathlib import Path

import numpy as np
import pytest

from edge.models.operating_points import HELD, SEQUENTIAL
from edge.scoring.budgets import Cost
from edge.sources.montage import Montage
from training.data.entry import ManifestEntry
from training.data.labelled_recording import LabelledRecording
from training.detection.thresholds import LATEST_RETURN_S, RANGES, RuleFitter
from training.detection.trace import DetectionTrace


def trace(site, p, stages):
    recording = LabelledRecording(
        ManifestEntry(Path("x"), Path("y"), "a", "d"), site, site, 1.0, 5.0, stages, stages, stages > -9, {}
    )
    return DetectionTrace.whole(recording, p, {})


def hour_of_wake(site, level, spells, length_s=20):
    p = np.full(3600, 0.01)
    p[: 200 * spells] = np.tile(np.repeat([0.01, level], [200 - length_s, length_s]), spells)
    return trace(site, p, np.zeros(3600, np.int8))


def rules(traces, kind, site=None):
    return RuleFitter(traces, Cost(), None, site).rules(kind)


@pytest.mark.parametrize("kind", [HELD, SEQUENTIAL], ids=["held", "sequential"])
def test_thresholds_rise_just_above_what_wake_reaches(kind):
    assert all(0.65 <= rule.on <= 0.72 for rule in rules([hour_of_wake("Cz", 0.7, 9)], kind).values())
    calm = rules([hour_of_wake("Cz", 0.7, 0)], kind)
    assert [rule.on for rule in calm.values()] == [lowest for lowest, _ in RANGES.values()]


def test_a_sites_thresholds_come_from_wake_at_that_kind_of_site():
    wake = [hour_of_wake("Cz", 0.8, 9), hour_of_wake("AF7", 0.6, 9)]
    central, frontal = (rules(wake, HELD, site)["normal"].on for site in (Montage.CENTRAL, Montage.FRONTAL))
    assert (central, frontal) == pytest.approx((0.8, 0.6), abs=0.02)


def test_more_evidence_is_asked_for_where_wake_has_brief_sure_spells():
    stages = np.tile(np.repeat([0, 1], [100, 150]), 12)
    traces = [hour_of_wake("Cz", 0.99, 9, 2), trace("Cz", np.where(stages, 0.9, 0.01), stages)]
    fitter = RuleFitter(traces, Cost(), None, None)
    rule = fitter.rules(SEQUENTIAL)["normal"]
    assert rule.rise > SEQUENTIAL.rise and rule.on < 0.9 and rule.rest_s < fitter.return_s(rule) <= LATEST_RETURN_S
    assert not fitter.misses(rule)


def test_a_budget_that_no_threshold_meets_is_a_miss():
    fitter = RuleFitter([hour_of_wake("Cz", 0.9999, 9)], Cost(), None, None)
    assert (
        "false alerts an hour of out-of-bed wake, where the budget is 1"
        in fitter.misses(fitter.rules(SEQUENTIAL)["normal"])[0]
    )

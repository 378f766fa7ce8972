"""What users stored with a release opens, whole, in every later one. Never change a folder of tests/fixtures."""

import json

import numpy as np
import pytest

from tests.support.commands import succeed
from tests.support.needs import ROOT
from tests.support.signals import read_signal

RELEASES = sorted((ROOT / "tests/fixtures").iterdir())
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def expected(release, part):
    return json.loads((release / "expected.json").read_text())[part]


def test_its_recording_opens_whole(release):
    samples, stored = read_signal(release / "drive.bdf")[0], expected(release, "samples")
    assert (len(samples), np.isnan(samples).sum()) == (stored["count"], stored["missing"])
    np.testing.assert_allclose(samples[::1000], np.array(stored["every_1000th"], float), atol=1e-3)


def test_its_recording_gives_the_events_that_were_stored_with_it(release):
    stored = map(json.loads, (release / "drive.jsonl").read_text().splitlines())
    again = succeed("detect", release / "drive.bdf", "--model", release / "central.json", "--jsonl").events
    assert [(event["kind"], event["t"]) for event in again] == [(event["kind"], event["t"]) for event in stored]


def test_its_detectors_decide_as_they_did(release):
    for name, stored in expected(release, "detect").items():
        events = succeed("detect", release / "drive.bdf", "--model", release / f"{name}.json", "--jsonl").events
        windows = [[event["state"], event["p"]] for event in events if event["kind"] == "window"][::4]
        assert windows == [pytest.approx(window, abs=1e-4) for window in stored]


def test_its_stagers_stage_as_they_did(release, tmp_path):
    for name, stored in expected(release, "stage").items():
        succeed("stage", release / "drive.bdf", "--model", release / f"{name}.json", "-o", tmp_path / "out.csv")
        assert (tmp_path / "out.csv").read_text() == stored

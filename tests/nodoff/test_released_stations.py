"""A station's home folder from any release opens whole. Never change a folder of tests/fixtures."""

import json
import shutil

import pytest

import nodoff
from tests.support.needs import ROOT
from tests.support.station import Wearer, station

HOMES = sorted((ROOT / "tests/fixtures").glob("*/station"))
pytestmark = pytest.mark.parametrize("stored", HOMES, ids=lambda folder: folder.parent.name)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_its_drives_marks_trials_and_personal_model_are_there(stored, tmp_path):
    home = shutil.copytree(stored, tmp_path / "home")
    with station(home) as remote:
        drives = remote.get("drives")
        assert [(drive["alerts"], drive["marked"], drive["problem"]) for drive in drives] == [
            (1, 0, None),
            (1, 1, None),
        ]
        (trial,) = json.loads(remote.post("trials"))
        verdict = json.loads(remote.post(f"verdict?trial={trial['trial']}"))
        assert "would have sounded after" in " ".join(verdict["sentences"])
        personal = json.loads(remote.post("personal"))
        assert personal["in_use"] == "personal-1"
        assert personal["models"][0]["report"]
        with Wearer():
            remote.reach(phase="driving")
            remote.running.wait_for("model personal-1")
    before = contents(stored)
    after = contents(home)
    changed = [name.name for name, content in before.items() if after[name] != content]
    assert changed in ([], ["settings.json"])
    settings = [json.loads((folder / "settings.json").read_text()) | {"web_port": 0} for folder in (stored, home)]
    assert settings[0].items() <= settings[1].items()


def test_each_of_its_drives_replays_to_its_own_alerts(stored):
    for path in stored.glob("drives/*.bdf"):
        events = map(json.loads, path.with_suffix(".jsonl").read_text().splitlines())
        alerts_s = [event["t"] for event in events if event["kind"] == "alert"]
        assert [alert.t for alert in nodoff.detect(path).alerts] == alerts_s != []


def test_its_trial_can_be_scored(stored):
    assert nodoff.evaluate(stored / "trials")["answered_caught_share"] == 1

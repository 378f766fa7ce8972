"""Recorded drives outlive a shared second, a power cut and a clock that was never set."""

from datetime import datetime

import pytest

import nodoff
from edge.drives.bdf_writer import BdfWriter
from edge.drives.drive_review import DriveReview
from edge.drives.marks import marks_path, read_marks, save_mark
from edge.outputs.recorder import Recorder
from tests.support.commands import succeed
from tests.support.drives import record_drive
from tests.support.signals import awake


def test_monitors_that_start_together_get_a_file_each(tmp_path):
    detector = nodoff.Detector(200, channels=["Cz"])
    paths = {Recorder(tmp_path, detector, print).path for _ in range(5)}
    assert len(paths) == 5


@pytest.mark.parametrize(("kept_share", "whole_marks"), [(0, 0), (0.3, 0), (0.8, 1)])
def test_a_marks_file_that_was_cut_blocks_nothing_and_keeps_its_whole_marks(kept_share, whole_marks, tmp_path):
    path, alerts_s = record_drive(tmp_path)
    for alert_s in alerts_s:
        save_mark(path, alert_s, True)
    content = marks_path(path).read_bytes()
    marks_path(path).write_bytes(content[: int(kept_share * len(content))])

    assert "is damaged" in succeed("review", path, "--list").err
    assert "is damaged" in succeed("detect", path).err
    succeed("review", path, "--false", alerts_s[1])
    assert len(read_marks(nodoff.read(path))) == whole_marks + 1
    assert path.with_suffix(".marks.damaged").exists()


def test_events_that_were_cut_are_worked_out_again_with_a_warning(tmp_path):
    path, _ = record_drive(tmp_path)
    whole = [(event.kind, event.t) for event in DriveReview(path).events]
    lines = path.with_suffix(".jsonl")
    lines.write_bytes(lines.read_bytes()[:3000])
    with pytest.warns(nodoff.InputWarning, match="ends at 0:00:"):
        assert [(event.kind, event.t) for event in DriveReview(path).events] == whole


@pytest.mark.parametrize("year", [1970, 1984, 2026, 2085])
def test_a_start_in_any_year_reads_back(year, tmp_path):
    start = datetime(year, 1, 1, 0, 0, 9)
    writer = BdfWriter(tmp_path / "drive.bdf", nodoff.Detector(200, channels=["Cz"]).selection, start, "nodoff")
    writer.append(awake(3)[:, None])
    writer.close()
    assert nodoff.read(tmp_path / "drive.bdf").start == start

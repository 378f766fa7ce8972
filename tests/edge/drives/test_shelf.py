"""A station's folder of drives: their order, their share of the disk, and when their alerts came."""

import shutil
from datetime import datetime

import pytest

from edge.drives.cards import Card, card_path, save_card
from edge.drives.disk_share import keep_within, used_bytes
from edge.drives.drive_review import DriveReview
from edge.drives.marks import save_mark
from edge.drives.outline import Outline, read_outline
from edge.drives.risk import by_hour_of_drive, by_time_of_day
from edge.drives.shelf import Entry, Shelf, finish_drive
from tests.support.drives import record_drive


@pytest.fixture
def shelf(tmp_path):
    """Six drives, numbered 1 to 6, during which the clock went backwards."""
    (tmp_path / "drives").mkdir()
    (tmp_path / "trials").mkdir()
    first, _ = record_drive(tmp_path)
    for number in range(1, 7):
        for file in tmp_path.glob(f"{first.stem}.*"):
            shutil.copy(file, tmp_path / "drives" / file.name.replace(first.stem, f"drive-{9 - number}"))
        finish_drive(tmp_path / "drives" / f"drive-{9 - number}.bdf", Card(number, 2e9 - 1e5 * number))
    return Shelf(tmp_path / "drives")


def numbers(shelf):
    return [entry.card.number for entry in shelf.entries()]


def test_an_outline_agrees_with_the_summary_with_or_without_the_stored_events(tmp_path):
    path, alerts_s = record_drive(tmp_path)
    outline = read_outline(path)
    assert (outline.driven_s, list(outline.alerts_s)) == (DriveReview(path).summary().seconds.total(), alerts_s)
    path.with_suffix(".jsonl").unlink()
    assert read_outline(path) == outline


def test_only_the_oldest_unmarked_drives_of_the_station_s_own_are_removed(shelf, tmp_path):
    assert numbers(shelf) == [1, 2, 3, 4, 5, 6]
    oldest, second, *_ = (entry.path for entry in shelf.entries())
    save_mark(oldest, read_outline(oldest).alerts_s[0], False)
    shutil.copy(second, shelf.folder / "copy.bdf")
    shutil.copy(card_path(second), shelf.folder / "copy.card.json")
    second.with_suffix(".notes.txt").write_text("mine")
    shutil.copy(second, tmp_path / "trials/trial.bdf")
    folders = [shelf.folder, tmp_path / "trials"]

    allowed = 0.8 * used_bytes(folders)
    clearing = keep_within(allowed, shelf, tmp_path / "trials")
    assert (clearing.removed, clearing.is_over, numbers(shelf)) == (2, False, [0, 1, 4, 5, 6])
    assert used_bytes(folders) <= allowed
    assert keep_within(1, shelf, tmp_path / "trials").is_over
    assert numbers(shelf) == [0, 1, 6]
    assert second.with_suffix(".notes.txt").exists()
    assert (tmp_path / "trials/trial.bdf").exists()


@pytest.mark.parametrize("content", ["", "[]", '{"number": 1}', '{"start_s": 1e99}', "[" * 100_000])
def test_a_drive_with_a_damaged_card_is_listed_and_is_never_removed(shelf, tmp_path, content):
    path = shelf.entries()[0].path
    card_path(path).write_text(content)
    keep_within(1, shelf, tmp_path / "trials")
    assert shelf.entry(path).outline.alerts_s


def test_a_drive_under_way_is_never_removed(shelf, tmp_path):
    save_card(shelf.entries()[0].path, Card(1, 2e9))
    keep_within(1, shelf, tmp_path / "trials")
    assert numbers(shelf) == [1, 6]


def test_alerts_are_counted_against_the_time_driven_without_breaks_and_false_ones(tmp_path):
    outline = Outline(((0, 3000), (6600, 9000)), (100, 200, 7300))
    start_s = datetime(2026, 1, 5, 23, 0).timestamp()
    entry = Entry(tmp_path, Card(1, start_s), True, outline, {200: False, 7300: True})
    undated = Entry(tmp_path, Card(2, start_s, is_dated=False), True, outline)
    by_hour = [(part.alerts, part.driven_s) for part in by_hour_of_drive([entry])]
    assert by_hour == [(1, 3600), (1, 1800), (0, 0), (0, 0), (0, 0)]
    by_time = [(part.alerts, part.driven_s) for part in by_time_of_day([entry, undated])]
    assert by_time == [(1, 2400), *[(0, 0)] * 6, (1, 3000)]

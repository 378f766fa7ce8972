"""What reports show, in numbers and in a real browser."""

from datetime import time

import numpy as np
import pytest
from playwright.sync_api import expect

import nodoff
from tests.support import needs
from tests.support.browser import PHONE, browsing, resize
from tests.support.commands import succeed
from tests.support.corpus import night
from tests.support.signals import awake, write_edf
from training.data.simulated import write_simulated
from training.reports.spectrogram import HZ, excerpts, spectrogram_of


@pytest.mark.parametrize("rate_hz", [100, 256, 199.7])
def test_a_spindle_shows_at_its_own_time_and_frequency_and_a_gap_shows_nothing(rate_hz):
    x = np.cumsum(np.random.default_rng(0).normal(size=round(900 * rate_hz)))
    t = np.arange(len(x)) / rate_hz
    x = np.where((t > 100) & (t < 130), np.nan, x + 9 * np.sin(2 * np.pi * 13.5 * t) * (np.abs(t - 700) < 1))
    recording = nodoff.read(x, rate_hz)
    selection = recording.select(None)
    levels = spectrogram_of(recording, selection, 8000).levels
    row, column = np.unravel_index(np.nanargmax(levels), levels.shape)
    assert (row, HZ[column]) == pytest.approx((699.5, 13.5), abs=0.6)
    assert np.isnan(levels[101:129]).all() and abs(np.nanmedian(levels)) < 1
    (around,), (at_the_start,) = excerpts(recording, selection, [700, 5])
    assert np.abs(around[1900:2100]).mean() > 1.5 * np.abs(around[:1800]).mean()
    assert np.isnan(at_the_start[:1499]).all() and np.isfinite(at_the_start[1501:]).all()


@pytest.fixture
def files(tmp_path):
    signal = np.concatenate([night(0), np.zeros(3000), awake(30, 100)])
    (tmp_path / "stages.csv").write_text("onset,duration,stage\n0,260,W\n260,130,N2\n")
    return write_edf(tmp_path / "<b>night.edf", {"Oz </script>": signal}, 100, starttime=time(23, 58)), tmp_path


@needs.browser
def test_a_detection_report_zooms_and_shows_the_eeg_around_an_alert(files):
    path, folder = files
    said = succeed("detect", path, "--hypnogram", folder / "stages.csv", "--report", folder / "r.html")
    with browsing() as page:
        page.goto((folder / "r.html").as_uri())
        expect(page.locator(".lead")).to_contain_text("raised 1 alert")
        expect(page.locator(".lead")).to_contain_text("1 of 1 sleep onsets caught")
        warned = [line.removeprefix("warning: ") for line in said.err.splitlines() if line.startswith("warning")]
        assert len(warned) == 2
        assert sorted(page.locator(".warning").all_inner_texts()) == sorted(f"Warning: {text}" for text in warned)

        def shown():
            return [float(page.locator("#chart").get_attribute(name)) for name in ("data-from", "data-to")]

        assert shown() == [0, 600]
        box = page.locator("#chart").bounding_box()
        page.mouse.move(box["x"] + 300, box["y"] + 100)
        page.mouse.down()
        page.mouse.move(box["x"] + 500, box["y"] + 100)
        page.mouse.up()
        assert 100 < shown()[0] < shown()[1] < 300
        expect(page.locator("#readout")).to_contain_text("00:02:")
        page.get_by_role("row").filter(has_text="sleep onset: caught").get_by_role("button").click()
        expect(page.locator("figcaption")).to_contain_text("The EEG around 00:02:20: sleep onset: caught after")
        assert np.mean(shown()) == pytest.approx(260)
        resize(page, PHONE)
        page.click("#all")
        assert shown() == [0, 600] and page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]
        page.locator("#chart").scroll_into_view_if_needed()
        y = page.locator("#chart").bounding_box()["y"] + 100
        touch = page.context.new_cdp_session(page)
        for kind, apart in [("touchStart", 20), ("touchMove", 40), ("touchMove", 80), ("touchEnd", None)]:
            points = [{"x": 220 + side * apart, "y": y, "id": side + 1} for side in (-1, 1) if apart]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        assert np.ptp(shown()) == pytest.approx(150, rel=0.05)
        assert not page.errors and len(page.fetched) == 1 and page.locator("h1 b").count() == 0


@needs.browser
def test_a_staging_report_has_shares_confidence_and_the_expert(files):
    path, folder = files
    succeed("stage", path, "-o", folder / "s.csv", "--hypnogram", folder / "stages.csv", "--report", folder / "r.html")
    with browsing() as page:
        page.goto((folder / "r.html").as_uri())
        expect(page.locator(".lead")).to_contain_text("of the 13 epochs that both scored")
        expect(page.locator("#chart")).to_be_visible()
        assert all(text in page.inner_text("table") for text in ("% of sleep", "REM latency", "Mean confidence"))
        assert not page.errors and len(page.fetched) == 1


def test_evaluate_fits_100_columns_and_marks_its_operating_points(tmp_path):
    evaluation = nodoff.evaluate(write_simulated(tmp_path, 3, 1), model="central")
    assert max(map(len, str(evaluation).splitlines())) <= 100
    marks = " ".join(text.get_text() for text in evaluation.plot().axes[0].texts)
    assert all(level in marks for level in ("low", "normal", "high"))

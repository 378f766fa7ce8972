"""`nodoff review`, in a terminal and in a browser."""

import signal
import urllib.error
import urllib.request

import mne
import numpy as np
import pytest
from playwright.sync_api import expect

import nodoff
from tests.support import needs
from tests.support.browser import PHONE, assert_fits, browsing
from tests.support.commands import Running, refusal, succeed
from tests.support.drives import record_drive


def test_marks_reach_every_summary_and_leave_the_eeg_alone(tmp_path):
    path, (first, second) = record_drive(tmp_path)
    eeg = path.read_bytes()
    listed = succeed("review", tmp_path, "--false", f"0:0:{first:.0f}", "--true", second).out
    detected = succeed("detect", path, "--report", tmp_path / "report.html").out
    for text in (listed, detected):
        assert "answered after 2.0 s, marked false" in text and "1 marked true" in text
    assert "marked 1 as true and 1 as false" in (tmp_path / "report.html").read_text() and path.read_bytes() == eeg
    assert "has no alert at 7 s; it has 0:01:" in refusal("review", path, "--true", 7)


@pytest.mark.parametrize("name", ["alerts.txt", "alerts.csv"])
def test_mne_puts_saved_alerts_at_their_times(name, tmp_path):
    path, alerts_s = record_drive(tmp_path)
    succeed("review", path, "--false", alerts_s[0], "--annotations", tmp_path / name)
    raw = mne.io.read_raw_bdf(path, verbose="error").set_annotations(mne.read_annotations(tmp_path / name))
    np.testing.assert_allclose(raw.annotations.onset, alerts_s, atol=1e-3)
    assert list(raw.annotations.description) == ["alert/false", "alert"]
    assert nodoff.detect(path).to_annotations().onset.tolist() == alerts_s


def test_a_folder_without_drives_or_with_a_damaged_one(tmp_path):
    assert "no recorded drives" in refusal("review", tmp_path)
    record_drive(tmp_path)
    (tmp_path / "broken.bdf").write_bytes(b"\0" * 300)
    result = succeed("review", tmp_path, "--list")
    assert "alerts: 2" in result.out and "broken.bdf" in result.err


@needs.browser
def test_the_page_lists_drives_and_marks_their_alerts(tmp_path):
    record_drive(tmp_path)
    path, alerts_s = record_drive(tmp_path)
    with browsing(PHONE) as page, Running("review", tmp_path, "--web", 0) as review:
        link = review.wait_for("review page:").split()[-1]
        page.goto(link)
        expect(page.locator("#list button")).to_have_count(2)
        assert_fits(page, "#list")
        page.goto(f"{link}#{path.name}")
        expect(page.locator("#happenings")).to_contain_text("Break at 0:02:30")
        page.get_by_role("button", name="False alarm").first.click()
        expect(page.locator("[aria-pressed=true]")).to_have_text("False alarm")
        assert_fits(page)
        with page.expect_download() as download:
            page.click("#save")
        assert "alert/false" in download.value.path().read_text() and not page.errors
        foreign = urllib.request.Request(f"{link}drives", method="POST", headers={"Origin": "http://localhost:1"})
        with pytest.raises(urllib.error.HTTPError, match="403") as refused:
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(foreign)
        refused.value.close()
        review.process.send_signal(signal.SIGINT)
        assert review.finish().code == 0
    assert nodoff.detect(path).marks == {alerts_s[0]: False}

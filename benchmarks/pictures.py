"""Remakes the manual's pictures from the demo and from a simulated nap: `make pictures`."""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect

import nodoff
from tests.support.browser import browsing
from tests.support.commands import Running
from training.data.simulated import write_simulated

PHONE = (390, 660)
GAP = 16


def _shot(page: Page) -> Image.Image:
    return Image.open(io.BytesIO(page.screenshot(animations="disabled"))).convert("RGB")


def live_page(path: Path) -> None:
    with browsing(PHONE) as page, Running("demo", "--web", 0, "--no-sound") as demo:
        page.goto(demo.wait_for("live page").split()[-1])
        page.click("#enable")
        shots = []
        for selector, text in (
            ("li.bad", "loose"),
            ("#driven", "0:01:2"),
            ("#alarm", "Awake?"),
            ("#outcome", "ended"),
        ):
            expect(page.locator(selector)).to_contain_text(text)
            page.wait_for_timeout(700)
            shots.append(_shot(page))
    sheet = Image.new("RGB", (len(shots) * (PHONE[0] + GAP) - GAP, PHONE[1]), "white")
    for index, shot in enumerate(shots):
        sheet.paste(shot, (index * (PHONE[0] + GAP), 0))
    sheet.quantize(128).save(path, optimize=True)


def report(path: Path) -> None:
    with tempfile.TemporaryDirectory() as name, browsing((1100, 1080)) as page:
        nap = write_simulated(Path(name), 1, 1).with_name("simulated-1-nap.edf")
        nodoff.detect(nap).report(nap.with_suffix(".html"), nap.with_suffix(".csv"))
        page.goto(nap.with_suffix(".html").as_uri())
        page.get_by_role("row").filter(has_text="alert").first.get_by_role("button").click()
        page.click("#all")
        page.evaluate("scrollTo(0, 0)")
        _shot(page).quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def timeline(path: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        nodoff.detect(write_simulated(Path(name), 1, 1).with_name("simulated-1-nap.edf")).plot().savefig(path, dpi=90)


if __name__ == "__main__":
    live_page(Path(sys.argv[1], "live-page.png"))
    report(Path(sys.argv[1], "report.png"))
    timeline(Path(sys.argv[1], "timeline.png"))

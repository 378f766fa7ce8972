"""Two days with a station and one phone, whose page is opened once."""

import os

from playwright.sync_api import expect

from tests.support import needs
from tests.support.browser import PHONE, assert_fits, browsing
from tests.support.commands import eventually
from tests.support.station import Wearer, station

pytestmark = needs.browser

ALERT_HZ = 880
STOPPED_HZ = 660


def tap(page, name):
    page.get_by_role("button", name=name).first.click()


def look(page, name, *selectors):
    """The screen fits every size, and if asked, is pictured by day and by night."""
    assert_fits(page, *selectors)
    if folder := os.environ.get("NODOFF_SCREENSHOTS"):
        for theme in ("day", "night"):
            page.evaluate(f"localStorage.setItem('theme', '{theme}'); dispatchEvent(new Event('resize'))")
            page.screenshot(path=f"{folder}/station-{name}-{theme}.png")


def fall_asleep(page, wearer):
    page.evaluate("tones = []")
    wearer.be("asleep")
    expect(page.locator("#alarm-advice")).to_contain_text("Tap anywhere")
    eventually(lambda: ALERT_HZ in page.evaluate("tones"))


def wake_up(page, wearer):
    wearer.be("awake")
    page.click("#alarm")
    expect(page.locator("#state")).to_have_text("Awake")


def end_the_drive(page):
    tap(page, "Options")
    tap(page, "End the drive")
    tap(page, "Yes, stop watching")
    expect(page.locator("#story")).to_be_visible()


def first_morning(page, wearer, remote):
    page.goto(remote.link)
    expect(page.locator("#idle-word")).to_have_text("Not watching")
    tap(page, "Tap to turn the sound on")
    look(page, "idle", "#pick-headset")
    page.click("#pick-headset")
    tap(page, "Band sending now")
    tap(page, "Options")
    tap(page, "Choose a headset")
    expect(page.locator("#headset-list [aria-pressed=true]")).to_contain_text("Band")
    look(page, "headsets")
    tap(page, "Now")
    wearer.be("off")
    expect(page.locator("#readiness")).to_have_text("No good contact yet")
    look(page, "fitting", "#start")
    wearer.be("awake")
    expect(page.locator("#state")).to_have_text("Awake")
    look(page, "driving", "#state", "#take-break")
    tap(page, "Take a break")
    remote.reach(phase="break")
    wearer.be("off", 30)
    look(page, "break", "#resume")
    wearer.be("awake")
    remote.reach(phase="driving")
    wearer.speed = 120
    wearer.be("awake", 900)
    wearer.speed = 8
    fall_asleep(page, wearer)
    look(page, "alarm", "#answer")


def mark_the_drive(page, wearer):
    expect(page.locator("#message")).to_contain_text("has resumed your drive")
    wake_up(page, wearer)
    end_the_drive(page)
    expect(page.locator("#happenings")).to_contain_text("Break at")
    tap(page, "I was dozing")
    expect(page.locator("#happenings [aria-pressed=true]")).to_have_text("I was dozing")
    look(page, "summary")


def make_a_trial(page, wearer, remote):
    wearer.speed = 3
    tap(page, "Tune")
    tap(page, "Start a trial")
    tap(page, "I am parked")
    remote.reach(phase="trial")
    until_s = wearer.sent_s + 66
    while wearer.sent_s < until_s:
        page.click("#trial")
        page.wait_for_timeout(250)
    wearer.speed = 6
    wearer.be("asleep")
    expect(page.locator("#words")).to_contain_text("Wake up")
    look(page, "trial", "#stop")
    wearer.be("awake")
    page.click("#trial")
    tap(page, "End the trial")
    expect(page.locator("#sentences")).to_contain_text("would have sounded after")
    look(page, "verdict")
    tap(page, "Done")


def adapt_and_go_back_and_forth(page):
    page.click("#adapt")
    expect(page.locator("#models")).to_contain_text("Dozes caught")
    expect(page.locator("#trial-list button")).to_have_count(1)
    for button, used in [("Use this one", "Your model 1"), ("Go back", "standard"), ("Use this one", "Your model 1")]:
        tap(page, button)
        expect(page.locator(".card:has([aria-pressed=true]) h2")).to_contain_text(used)
    look(page, "tuning")


def test_two_days_need_no_terminal(tmp_path):
    with browsing(PHONE) as page:
        with Wearer("silent") as wearer:
            with station(tmp_path) as remote:
                first_morning(page, wearer, remote)
            expect(page.locator("#alarm-word")).to_have_text("Not watching")
            eventually(lambda: STOPPED_HZ in page.evaluate("tones"))
            with station(tmp_path, port=remote.port) as remote:
                expect(page.locator("#alarm-word")).to_have_text("Wake up")
                mark_the_drive(page, wearer)
                make_a_trial(page, wearer, remote)
                adapt_and_go_back_and_forth(page)
                page.evaluate("tones = []")
        page.wait_for_timeout(4000)  # The night, in which the car has no power.
        expect(page.locator("#link-note")).to_contain_text("out of reach")
        assert (page.locator("#alarm").is_hidden(), page.evaluate("tones")) == (True, [])

        with station(tmp_path, port=remote.port) as remote, Wearer(speed=15) as wearer:
            remote.reach(phase="driving")
            wearer.be("awake", 70)
            fall_asleep(page, wearer)
            wake_up(page, wearer)
            tap(page, "Options")
            expect(page.locator("#title")).to_contain_text("model personal-1")
            look(page, "options", "#end")
            end_the_drive(page)
            tap(page, "Drives")
            expect(page.locator("#list button")).to_have_count(2)
            expect(page.locator("#list button").last).to_contain_text("1 marked")
            expect(page.locator("#by-hour b").first).not_to_have_text("0.0")
            look(page, "drives")
    assert [error for error in page.errors if "Failed to load resource" not in error] == []

"""The live page in a real browser."""

import socket
import threading

import numpy as np
import pytest
from playwright.sync_api import expect

import nodoff
from edge.sources.channels import Channel
from edge.sources.simulation import simulate
from edge.sources.streams.replay import Player
from tests.support import needs
from tests.support.browser import PHONE, assert_fits, browsing
from tests.support.commands import Running, eventually, monitoring
from tests.support.ear import Ear
from tests.support.senders import Sender
from tests.support.signals import awake

pytestmark = needs.browser

ALERT_HZ = 880
STOPPED_HZ = 660


def heard(page, hz):
    eventually(lambda: hz in page.evaluate("tones"))


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def tap_twice(page, name, pause_ms):
    """The second tap lands on whatever is then in the same place. Return the requests that both made."""
    button = page.get_by_role("button", name=name, exact=True).first
    button.click(trial=True)
    box = button.bounding_box()
    asked = len(page.fetched)
    for _ in range(2):
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        page.wait_for_timeout(pause_ms)
    routes = {address.partition("?")[0].rpartition("/")[2] for address in page.fetched[asked:]}
    return routes - {"alive", "drive", "eeg"}


def test_a_demo_from_fitting_through_both_alerts_to_its_summary():
    with browsing(PHONE) as page, Running("demo", "--web", 0, "--no-sound") as demo:
        link = demo.wait_for("live page:").split()[-1]
        page.goto(link)
        expect(page.locator("li.bad")).to_contain_text("C4 It is loose")
        expect(page.locator("#enable")).to_be_visible()
        page.click("#start")
        expect(page.locator("#enable")).to_be_hidden()
        expect(page.locator("#state")).to_have_text("Awake")
        assert_fits(page, "#state", "#trend", "#driven", "#take-break")
        tap(page, "Fit")
        expect(page.locator("#readiness")).to_have_text("Ready")
        expect(page.locator("#screen-note")).to_contain_text("behind another app")
        assert_fits(page, "#head", "#start")

        expect(page.locator("#alarm")).to_be_visible()
        page.keyboard.press("j")
        heard(page, ALERT_HZ)
        assert page.evaluate("vibrations") > 1
        expect(page.locator("#outcome")).to_have_text("The drive has ended")
        expect(page.locator("#story")).to_contain_text(
            "In 0:03:20 of driving nodoff raised 2 alerts, and you answered 1"
        )
        assert demo.finish().code == 0
        tones = page.evaluate("tones.length")
        page.wait_for_timeout(3500)
        expect(page.locator("#alarm")).to_be_hidden()
        assert page.evaluate("tones.length") == tones
        assert not page.errors and all(address.startswith(link) for address in page.fetched)


class Wearer:
    """Sends whichever signal is `doing`, at six times real speed."""

    def __init__(self):
        self.signals = {"awake": awake(900), "asleep": simulate([(0, 1), (900, 1)], 200), "off": np.zeros(200 * 900)}
        self.doing = "awake"
        self.done = False

    def blocks(self):
        for start in range(0, 200 * 900, 50):
            if not self.done:
                yield self.signals[self.doing][start : start + 50, None]

    def __enter__(self):
        player = Player("driver", [Channel("Cz", "uV", 200)], 6)
        self._thread = threading.Thread(target=player.play, args=(self.blocks(),))
        self._thread.start()
        return self

    def __exit__(self, *_):
        self.done = True
        self._thread.join()


def test_a_whole_drive_from_the_page(tmp_path):
    arguments = ("--web", 0, "--record", tmp_path)
    with browsing(PHONE) as page, monitoring(*arguments) as monitor, Wearer() as wearer:
        page.goto(monitor.wait_for("live page:").split()[-1])
        page.click("#start")
        tap(page, "Options")
        tap(page, "High")
        expect(page.locator("[data-level][aria-pressed=true]")).to_have_text("High")
        assert_fits(page, "#end")

        wearer.doing = "asleep"
        expect(page.locator("#alarm")).to_be_visible()
        page.mouse.click(5, 5)
        monitor.wait_for("delay_s")
        monitor.wait_for('"alert"')
        expect(page.locator("#alarm-word")).to_have_text("Wake up")
        wearer.doing = "off"
        expect(page.locator("#alarm-trouble")).to_contain_text("The headset has lost contact")
        assert_fits(page, "#alarm-word", "#alarm-trouble", "#answer")
        page.click("#answer")
        expect(page.locator("#rest")).to_have_text("Stop somewhere safe, and rest.")
        tap(page, "Tap anywhere to quiet the lost signal")
        expect(page.locator("#quiet")).to_be_disabled()
        assert "flat" not in page.inner_text("body")
        assert_fits(page, "#state", "#rest", "#contact", "#take-break", "#quiet")

        tap(page, "Take a break")
        expect(page.locator("#state")).to_have_text("On a break")
        driven = page.inner_text("#driven")
        assert_fits(page, "#state", "#resume")
        page.wait_for_timeout(2500)
        assert page.inner_text("#driven") == driven
        wearer.doing = "awake"
        expect(page.locator("#state")).to_have_text("Awake")
        tap(page, "Take a break")
        tap(page, "Resume now")
        expect(page.locator("#state")).to_have_text("Awake")

        tap(page, "Options")
        tap(page, "End the drive")
        tap(page, "Yes, stop watching")
        expect(page.locator("#question")).to_be_visible()
        expect(page.locator("#story")).to_contain_text("2 alerts, and you answered 2. Breaks took")
        page.get_by_role("button", name="False alarm").first.click()
        page.get_by_role("button", name="I was dozing").last.click()
        expect(page.locator("#happenings [aria-pressed=true]")).to_have_count(2)
        assert_fits(page)
        tap(page, "Done")
        result = monitor.finish()
        expect(page.locator("#after-note")).to_contain_text("no longer watching")
        expect(page.locator("#happenings")).to_contain_text("marked false")
        assert all("net::ERR_" in error for error in page.errors)  # It has begun to look for the next drive.
    assert result.code == 0 and "2 answered, 1 marked true, 1 marked false" in result.err and "2 breaks" in result.err
    again = nodoff.detect(next(tmp_path.glob("*.bdf")))
    assert [(event.kind, event.t) for event in again.events] == [(event["kind"], event["t"]) for event in result.events]


@pytest.mark.parametrize("pause_ms", [150, 1100])
def test_a_double_tap_does_no_more_than_one(pause_ms, tmp_path):
    with browsing(PHONE) as page, monitoring("--web", 0, "--record", tmp_path) as monitor, Wearer() as wearer:
        page.goto(monitor.wait_for("live page:").split()[-1])
        assert tap_twice(page, "Start the drive", pause_ms) == set()
        assert tap_twice(page, "Take a break", pause_ms) == {"break"}
        assert tap_twice(page, "Resume now", pause_ms) == {"resume"}
        wearer.doing = "asleep"
        expect(page.locator("#alarm")).to_be_visible()
        wearer.doing = "off"
        assert tap_twice(page, "I am awake", pause_ms) == {"answer"}
        assert tap_twice(page, "Tap anywhere to quiet the lost signal", pause_ms) == {"answer"}
        wearer.doing = "awake"  # While the lost signal sounds, any tap quiets it.
        expect(page.locator("#quiet")).to_be_hidden()
        assert tap_twice(page, "Options", pause_ms) == set()
        assert tap_twice(page, "High", pause_ms) == {"sensitivity"}
        assert tap_twice(page, "End the drive", pause_ms) == set()
        assert tap_twice(page, "No, drive on", pause_ms) == set()
        tap(page, "Options")
        tap(page, "End the drive")
        assert tap_twice(page, "Yes, stop watching", pause_ms) == {"end"}
        assert tap_twice(page, "False alarm", pause_ms) == {"mark"}
        expect(page.locator("#happenings [aria-pressed=true]")).to_have_text("False alarm")
        assert tap_twice(page, "Done", pause_ms) == {"done"}
        expect(page.locator("#after-note")).to_contain_text("no longer watching")


def test_a_page_keeps_sounding_and_one_that_is_frozen_is_heard_on_the_computer(tmp_path):
    ear = Ear(tmp_path)
    with Sender(awake(900), speed=3), Running("monitor", "--web", 0, env=ear.env) as monitor, browsing() as page:
        page.goto(monitor.wait_for("live page:").split()[-1])
        page.click("#start")
        heard(page, 20)
        page.wait_for_timeout(7000)
        assert ear.heard == ["ready"]
        browser = page.context.new_cdp_session(page)
        browser.send("Debugger.enable")
        browser.send("Debugger.pause")  # As in a frozen page, no script runs, and the connection stays open.
        monitor.wait_for("the live page has stopped responding")
        eventually(lambda: ear.heard == ["ready", "fault"])
        browser.send("Debugger.resume")
        page.wait_for_timeout(2000)
        expect(page.locator("#message")).to_be_empty(timeout=5000)

        page.evaluate("Object.defineProperty(AudioContext.prototype, 'state', {get: () => 'interrupted'})")
        expect(page.locator("#enable")).to_be_visible()
        monitor.wait_for("taken the live page's sound away")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def test_a_killed_server_raises_the_pages_own_alarm_until_it_returns():
    command = ("demo", "--web", free_port(), "--web-host", "127.0.0.1", "--no-sound")
    with browsing() as page:
        with Running(*command) as demo:
            link = demo.wait_for("live page").split()[-1]
            page.goto(link)
            page.click("#start")
            assert not page.errors
        expect(page.locator("#alarm-word")).to_have_text("Not watching")
        heard(page, STOPPED_HZ)
        page.click("#answer")
        expect(page.locator("#answer")).to_have_text("Quiet for a minute")
        with Running(*command) as demo:
            expect(page.locator("#alarm")).to_be_hidden()
            expect(page.locator("#state")).to_have_text("Awake")
            demo.process.terminate()
            expect(page.locator("#outcome")).to_have_text("The drive has ended")
        # The browser itself logs each connection that it could not make.
        assert all("net::ERR_" in error for error in page.errors)
        assert all(address.startswith(link.partition("?")[0]) for address in page.fetched)


def test_an_ended_page_joins_the_next_drive_and_neither_a_break_nor_a_new_link_is_called_a_crash():
    arguments = ("--web", free_port(), "--web-host", "127.0.0.1")
    token = {"NODOFF_WEB_TOKEN": "a" * 20}
    with browsing(PHONE) as page, Wearer():
        with monitoring(*arguments, env=token) as monitor:
            page.goto(monitor.wait_for("live page:").split()[-1])
            page.click("#start")
            monitor.process.terminate()
            expect(page.locator("#after-note")).to_contain_text("will join the next drive")
        with monitoring(*arguments, env=token):
            tap(page, "Drive")
            tap(page, "Take a break")
            expect(page.locator("#state")).to_have_text("On a break")
        expect(page.locator("#link-note")).to_contain_text("out of reach")
        with monitoring(*arguments, env={"NODOFF_WEB_TOKEN": "b" * 20}):
            expect(page.locator("#link-note")).to_contain_text("its link has changed")
        assert STOPPED_HZ not in page.evaluate("tones")


def test_names_stay_text_and_an_insecure_origin_is_explained():
    name = "<img src=x onerror=alert(1)>"
    label = "Cz <b id=evil>"
    with (
        Sender(awake(600), name=name, labels=(label,), speed=1),
        Running("monitor", "--web", 0, "--no-sound") as monitor,
        browsing() as page,
    ):
        page.add_init_script("delete Navigator.prototype.wakeLock;")
        page.add_init_script("Object.defineProperty(window, 'isSecureContext', {value: false})")
        page.goto(monitor.wait_for("live page").split()[-1])
        expect(page.locator("#title")).to_contain_text(name)
        expect(page.locator("#electrodes")).to_contain_text(label)
        expect(page.locator("#screen-note")).to_contain_text("Over plain HTTP")
        assert page.locator("img, #evil").count() == 0 and not page.errors

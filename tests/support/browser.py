"""Debian's Chromium, driven by Playwright."""

import os
import shutil
import time
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

PHONE = (390, 780)
SMALL_PHONE = (360, 640)
PHONE_SIDEWAYS = (780, 360)
LAPTOP = (1280, 720)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Counts what the page asks of the loudspeaker and the vibrator.
SPY = """
window.tones = []; window.vibrations = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (at) { tones.push(this.frequency.value); start.call(this, at); };
navigator.vibrate = (pattern) => (vibrations += pattern.length > 0);
"""

expect.set_options(timeout=90_000)  # Only a broken run waits this long.


def resize(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})


@contextmanager
def browsing(size=LAPTOP, scale=1):
    """A page, with the `errors` of its console and the addresses of its `fetched`."""
    with sync_playwright() as playwright:
        flags = [*OFFLINE, "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(device_scale_factor=scale)
        resize(page, size)
        page.errors = []
        page.fetched = []
        page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        page.on("request", lambda request: page.fetched.append(request.url))
        page.add_init_script(SPY)
        try:
            yield page
        finally:
            browser.close()


OVERPRINTED = """() => {
  const top = document.querySelector("#alarm:not([hidden])") ?? document.body;
  const shown = [...top.querySelectorAll("h1, h2, p, button, td, canvas")].filter((own) => own.checkVisibility());
  const wrong = shown.filter((own) => own.scrollWidth > own.clientWidth + 1 || own.getBoundingClientRect().right > innerWidth);
  for (const [i, one] of shown.entries()) {
    for (const other of shown.slice(0, i).filter((own) => !!own.closest("main") === !!one.closest("main"))) {
      const [a, b] = [one, other].map((own) => own.getBoundingClientRect());
      if (Math.min(a.right, b.right) > Math.max(a.left, b.left) + 1 && Math.min(a.bottom, b.bottom) > Math.max(a.top, b.top) + 1) wrong.push(one);
    }
  }
  return wrong.map((own) => own.id || own.textContent);
}"""  # noqa: E501


def assert_fits(page, *selectors):
    """These are wholly on the screen, and nothing is cut off or overprinted."""
    for size in (PHONE_SIDEWAYS, LAPTOP, SMALL_PHONE, PHONE):
        resize(page, size)
        assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
        assert page.evaluate(OVERPRINTED) == []
        for selector in selectors:
            expect(page.locator(selector)).to_be_in_viewport(ratio=0.99, timeout=5000)
        if folder := os.environ.get("NODOFF_SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{time.monotonic():.1f}-{size[0]}.png")

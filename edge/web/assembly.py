"""Puts a page's parts together into one document, which needs nothing else from anywhere."""

import base64
import hashlib
import json
import re
from dataclasses import asdict
from importlib.resources import files

from edge.devices.patterns import READY_PATTERN, REMINDER_PATTERN, STOPPED_PATTERN

_REVIEW = ("elements.js", "theme.js", "drawing.js", "drive_summary.js")
_DRIVE = (*_REVIEW, "sound.js", "screens.js", "link.js")
SCRIPTS = {  # By the page, whose own file is NAME.html.
    "live": (*_DRIVE, "monitor.js", "live.js"),
    "trial": ("elements.js", "sound.js", "trial_light.js", "trial.js"),
    "review": (*_REVIEW, "drive_list.js", "review.js"),
    "station": (
        *_DRIVE,
        "drive_list.js",
        "trial_light.js",
        "risk.js",
        "tuning.js",
        "headsets.js",
        "station.js",
        "live.js",
    ),
}
_INCLUDE = re.compile(r"<!-- (\w+\.html) -->")


def _read(name: str) -> str:
    return (files("edge.web") / "page" / name).read_text("utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def assemble(page: str) -> tuple[str, str]:
    """The document, and its Content-Security-Policy."""
    html = _INCLUDE.sub(lambda found: _read(f"parts/{found[1]}"), _read(f"{page}.html"))
    style = _read("page.css")
    patterns = [list(map(asdict, pattern)) for pattern in (READY_PATTERN, STOPPED_PATTERN, REMINDER_PATTERN)]
    script = "\n".join([f"const [READY, STOPPED, REMINDER] = {json.dumps(patterns)};", *map(_read, SCRIPTS[page])])
    policy = (
        f"default-src 'none'; script-src {_hash(script)}; style-src {_hash(style)}; connect-src 'self'; "
        "img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
    )
    return html.replace("/* style */", style).replace("/* script */", script), policy

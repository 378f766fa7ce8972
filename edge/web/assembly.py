"""Joins the page's files into one document, with a policy that lets it load nothing else."""

import base64
import hashlib
import json
from dataclasses import asdict
from importlib.resources import files

from edge.devices.patterns import READY_PATTERN, STOPPED_PATTERN

_SHARED = ("elements.js", "drawing.js")
SCRIPTS = {  # By the page, whose own file is NAME.html.
    "live": (*_SHARED, "sound.js", "drive_summary.js", "screens.js", "link.js", "live.js"),
    "trial": ("elements.js", "sound.js", "trial.js"),
    "review": (*_SHARED, "drive_summary.js", "review.js"),
}


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def assemble(page: str) -> tuple[str, str]:
    """The document, and its Content-Security-Policy."""
    names = (f"{page}.html", "page.css", *SCRIPTS[page])
    html, style, *scripts = ((files("edge.web") / "page" / name).read_text("utf-8") for name in names)
    patterns = json.dumps([list(map(asdict, pattern)) for pattern in (READY_PATTERN, STOPPED_PATTERN)])
    script = "\n".join([f"const [READY, STOPPED] = {patterns};", *scripts])
    policy = (
        f"default-src 'none'; script-src {_hash(script)}; style-src {_hash(style)}; connect-src 'self'; "
        "img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
    )
    return html.replace("/* style */", style).replace("/* script */", script), policy

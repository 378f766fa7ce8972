"""Where an electrode is drawn on the head."""

import math
import re

from edge.sources.montage import site_of

# Each row of the 10-10 system: how far forward it crosses the midline, and the angle from the nose at which it ends.
_ROWS = {"fp": (0.8, 18), "af": (0.6, 36), "f": (0.4, 54), "fc": (0.2, 72), "ft": (0.2, 72), "c": (0, 90), "t": (0, 90)}
_ROWS |= {"cp": (-0.2, 108), "tp": (-0.2, 108), "p": (-0.4, 126), "po": (-0.6, 144), "o": (-0.8, 162), "i": (-1, 170)}
_PLAIN_SITES = {"central": "cz", "frontal": "fpz", "forehead": "fpz"}
RING = 0.8  # Of the head's radius, for the outer electrodes.


def place(label: str) -> tuple[float, float] | None:
    """To the right and to the front, on a head of radius 1. None if the label names no site."""
    site = site_of(label) or ""
    found = re.fullmatch(r"([a-z]+?)(z|\d+)", _PLAIN_SITES.get(site, site))
    if not found:
        return None
    forward, degrees = _ROWS[found[1]]
    number = 0 if found[2] == "z" else int(found[2])
    steps = min((number + 1) // 2, 5)
    outward = max(steps / 4, 1) if steps and found[1] in ("fp", "o", "t") else steps / 4
    end_x = RING * math.sin(math.radians(degrees))
    end_y = RING * math.cos(math.radians(degrees))
    return round(outward * end_x * (-1) ** number, 2), round(forward + outward * (end_y - forward), 2)

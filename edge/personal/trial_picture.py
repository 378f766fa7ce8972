"""Draws a trial: one lane for the wearer, and one for when each sensitivity would have sounded."""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

import numpy as np

from edge.base.arrays import Flags, Integers, spans
from edge.base.text import clock

Lanes: TypeAlias = Mapping[str, Mapping[str, Flags]]  # By the lane's name, the seconds of each kind.

# The picture is drawn for a phone, and scales up.
WIDTH = 360
LEFT = 62
RIGHT = WIDTH - 8
TOP = 8
LANE_HEIGHT = 26
COLOURS = {"awake": "#4cc38a", "asleep": "#ff5c55", "alarm": "#f2b63c", "ground": "#151c25", "text": "#dde5ee"}
LEGEND = ((LEFT, "awake", "awake"), (130, "asleep", "asleep"), (200, "alarm", "would have sounded"))
CHARACTERS = {"awake": "-", "asleep": "z", "alarm": "!"}
COLUMNS = 60


def as_characters(lanes: Lanes, length_s: int) -> Iterator[str]:
    for name, layers in lanes.items():
        cells = [" "] * COLUMNS
        for kind, seconds in layers.items():
            for column in np.unique(np.flatnonzero(seconds) * COLUMNS // length_s):
                cells[column] = CHARACTERS[kind]
        yield f"  {name:7}|{''.join(cells)}|"
    yield f"  {'':7}{'start':{COLUMNS - 5}}{clock(length_s)}"
    yield f"  {'':7}- awake   z asleep   ! the alarm would have sounded"


def _lane(name: str, layers: Mapping[str, Flags], top: int, scale: float) -> Iterator[str]:
    yield f'<text x="8" y="{top + 15}">{name}</text>'
    yield f'<rect x="{LEFT}" y="{top}" width="{RIGHT - LEFT}" height="20" fill="#0b0f14"/>'
    for kind, seconds in layers.items():
        for start, end in spans(seconds):
            x = LEFT + scale * start
            width = max(scale * (end - start), 1)
            yield f'<rect x="{x:.1f}" y="{top}" width="{width:.1f}" height="20" fill="{COLOURS[kind]}"/>'


def as_svg(lanes: Lanes, length_s: int, onsets: Integers) -> str:
    scale = (RIGHT - LEFT) / length_s
    bottom = TOP + LANE_HEIGHT * len(lanes)
    parts: list[str] = []
    for row, (name, layers) in enumerate(lanes.items()):
        parts += _lane(name, layers, TOP + LANE_HEIGHT * row, scale)
    for x in LEFT + scale * onsets:
        parts.append(f'<path d="M{x:.1f} 4V{bottom}" stroke="{COLOURS["text"]}" stroke-dasharray="3 2"/>')
    parts.append(f'<text x="{LEFT}" y="{bottom + 10}">start</text>')
    parts.append(f'<text x="{RIGHT}" y="{bottom + 10}" text-anchor="end">{clock(length_s)}</text>')
    for x, kind, words in LEGEND:
        parts.append(f'<text x="{x}" y="{bottom + 30}" fill="{COLOURS[kind]}">■ {words}</text>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 40}" font-family="sans-serif" '
        f'font-size="12" fill="{COLOURS["text"]}"><title>Your trial, and when each sensitivity would have sounded'
        f'</title><rect width="100%" height="100%" fill="{COLOURS["ground"]}"/>{"".join(parts)}</svg>\n'
    )

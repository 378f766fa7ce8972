"""Puts a timeline into a report as data for viewer.js, with a still picture for readers that run no script."""

import base64
import json
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
from matplotlib import colormaps

from edge.base.arrays import Floats
from edge.base.text import clock
from edge.sources.recording import Recording
from edge.sources.selection import Selection
from training.data.hypnograms.times import Moment
from training.reports import page, spectrogram
from training.reports.drawing import COLOUR_MAP, draw_timeline
from training.reports.timeline import SHADES, Timeline

MAX_EXCERPTS = 120
MAX_LISTED = 2000
NOTHING = 255  # The byte for a missing value.
HINT = "Drag across the chart to zoom, or pinch, or scroll with Ctrl held."
CLICK_HINT = " Click it to go to the nearest listed moment."


@dataclass(frozen=True)
class TimelineEvent:
    """`notable` ones get a marker on the chart, and an excerpt of the EEG."""

    time_s: float
    text: str
    notable: bool = True


def _bytes(values: Floats, low: float, high: float) -> str:
    levels = np.clip((values - low) / (high - low), 0, 1) * (NOTHING - 1)
    return base64.b64encode(np.nan_to_num(levels.round(), nan=NOTHING).astype(np.uint8).tobytes()).decode()


def _excerpt(traces: Floats) -> dict[str, Any]:
    sizes = np.abs(traces[np.isfinite(traces)])
    half = float(f"{2 * np.quantile(sizes, 0.98):.1g}") if sizes.any() else 0
    return {"half": half or 1, "traces": [_bytes(trace, -half or -1, half or 1) for trace in traces]}


def _eeg(recording: Recording, selection: Selection, happenings: Sequence[TimelineEvent]) -> dict[str, Any]:
    times_s = list(dict.fromkeys(happening.time_s for happening in happenings if happening.notable))[:MAX_EXCERPTS]
    traces = spectrogram.excerpts(recording, selection, times_s)
    labels = [electrode.label for electrode in selection.electrodes]
    return {
        "labels": ["lids", *labels] if selection.lid_views() else labels,
        "unit": "µV" if selection.in_microvolts else "units",
        "span": [-spectrogram.BEFORE_S, spectrogram.AFTER_S],
        "excerpts": [{"t": time_s, **_excerpt(trace)} for time_s, trace in zip(times_s, traces, strict=True)],
    }


def _chart(timeline: Timeline) -> dict[str, Any]:
    states = [] if timeline.states is None else timeline.runs(timeline.states)
    return {
        "duration": timeline.duration_s,
        "clock": Moment.at(timeline.start).seconds if timeline.start else None,
        "spectrogram": timeline.spectrogram
        and {
            "levels": _bytes(timeline.spectrogram.levels, *spectrogram.RANGE_DB),
            "hz": spectrogram.HZ.tolist(),
            "rhythms": spectrogram.RHYTHMS_HZ,
            "range": spectrogram.RANGE_DB,
            "scale": spectrogram.SCALE,
            "colours": colormaps[COLOUR_MAP](np.linspace(0, 1, NOTHING), bytes=True).tolist(),
        },
        "hypnograms": {label: timeline.steps(label) for label in timeline.hypnograms},
        "p": None if timeline.probabilities is None else _bytes(timeline.probabilities, 0, 1),
        "quantity": timeline.quantity,
        "threshold": timeline.threshold,
        "shades": [[*SHADES[state], [run[:2] for run in states if run[2] == state]] for state in SHADES if states],
    }


def _listing(timeline: Timeline, happenings: Sequence[TimelineEvent]) -> str:
    def row(happening: TimelineEvent) -> str:
        of_day = clock((Moment.at(timeline.start).seconds + happening.time_s) % 86400) if timeline.start else ""
        time = f'<button data-t="{happening.time_s}">{clock(happening.time_s)}</button>'
        return f"<tr><td>{time}</td><td>{of_day}</td><td>{escape(happening.text)}</td></tr>"

    clock_heading = "by the clock" if timeline.start else ""
    head = f"<tr><th>from the start</th><th>{clock_heading}</th><th>what happened</th></tr>"
    rest = len(happenings) - MAX_LISTED
    more = page.paragraph(f"{rest:,} later ones are not listed; --jsonl gives them all.") if rest > 0 else ""
    rows = "".join(map(row, happenings[:MAX_LISTED]))
    return f'<div class="listing"><table><thead>{head}</thead><tbody>{rows}</tbody></table></div>{more}'


def viewer(
    timeline: Timeline, happenings: Sequence[TimelineEvent] = (), source: tuple[Recording, Selection] | None = None
) -> str:
    content = _chart(timeline) | {"eeg": source and _eeg(*source, happenings)}
    data = json.dumps(content, separators=(",", ":")).replace("<", r"\u003c")
    script = "\n".join((files("training.reports") / name).read_text("utf-8") for name in ("panels.js", "viewer.js"))
    return (
        f"<noscript>{page.picture(draw_timeline(timeline), 'The timeline')}</noscript>"
        '<div id="viewer" hidden><p class="controls"><button id="in">Zoom in</button><button id="out">Zoom out</button>'
        '<button id="earlier">Earlier</button><button id="later">Later</button><button id="all">Show all</button>'
        f'<span id="readout">{HINT}{CLICK_HINT if happenings else ""}</span></p>'
        '<canvas id="chart" role="img" aria-label="The timeline"></canvas>'
        '<figure id="excerpt" hidden><figcaption></figcaption>'
        '<canvas role="img" aria-label="EEG"></canvas></figure></div>'
        f"{_listing(timeline, happenings) if happenings else ''}"
        f'<script type="application/json" id="data">{data}</script><script type="module">{script}</script>'
    )

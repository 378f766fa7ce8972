"""Draws a timeline as a Matplotlib figure."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from training.reports.spectrogram import HZ, RANGE_DB, SCALE, Spectrogram
from training.reports.timeline import LINE_COLOUR, SHADES, Timeline

COLUMNS = 1100
COLOUR_MAP = "magma"
PANEL_INCHES = 1.1


def _draw_spectrogram(axes: Axes, spectrogram: Spectrogram, end: float) -> None:
    image = spectrogram.reduced(COLUMNS).T
    bands = spectrogram.bands
    low, high = np.nanpercentile(image, [2, 99]) if bands and np.isfinite(image).any() else RANGE_DB
    extent = (0, end, -0.5, len(bands) - 0.5) if bands else (0, end, HZ[0], HZ[-1])
    drawn = axes.imshow(image, COLOUR_MAP, origin="lower", aspect="auto", extent=extent, vmin=low, vmax=high)
    if bands:
        axes.set_yticks(range(len(bands)), bands)
    else:
        axes.set_ylabel("Hz")
        axes.figure.colorbar(drawn, axes.inset_axes((1.008, 0, 0.01, 1))).set_label(SCALE, fontsize=7)


def _draw_hypnogram(axes: Axes, timeline: Timeline, label: str, unit_s: int) -> None:
    names, runs = timeline.steps(label)
    points: list[tuple[float, float]] = []
    for start, end, row in runs:
        if points and points[-1][0] != start:
            points.append((start, np.nan))
        points += [(start, row), (end, row)]
    axes.plot([t / unit_s for t, _ in points], [row for _, row in points], color=LINE_COLOUR, linewidth=1.1)
    axes.set_yticks(range(len(names)), names)
    axes.set(ylim=(len(names) - 0.5, -0.5), ylabel=label)


def _draw_probability(axes: Axes, timeline: Timeline, unit_s: int) -> None:
    p = timeline.probabilities
    assert p is not None
    times = (np.arange(len(p)) + 1) * timeline.duration_s / len(p) / unit_s
    known = ~np.isnan(p) if timeline.states is None else slice(None)
    axes.plot(times[known], p[known], color=LINE_COLOUR, linewidth=0.6)
    axes.set(ylabel=timeline.quantity, ylim=(0, 1))
    if timeline.threshold:
        axes.axhline(timeline.threshold, color="black", linestyle="--", linewidth=0.7, label="threshold")
    if timeline.states is not None:
        runs = timeline.runs(timeline.states)
        for state, (name, colour) in SHADES.items():
            spans = [(start / unit_s, (end - start) / unit_s) for start, end, run_state in runs if run_state == state]
            axes.broken_barh(spans, (0, 1), color=colour, alpha=0.35, linewidth=0, label=name)
        axes.figure.legend(loc="upper right", ncols=4, fontsize=8, frameon=False)


def draw_timeline(timeline: Timeline) -> Figure:
    units = ("hours", 3600), ("minutes", 60), ("seconds", 1)
    unit, unit_s = next((name, s) for name, s in units if s == 1 or timeline.duration_s > 3 * s)
    heights = [1 if timeline.spectrogram.bands else 2] if timeline.spectrogram else []
    heights += [1] * (len(timeline.hypnograms) + (timeline.probabilities is not None))
    height = 0.8 + PANEL_INCHES * sum(heights)
    figure = Figure(figsize=(11.8, height))
    figure.subplots_adjust(left=0.075, right=0.935, bottom=0.5 / height, top=1 - 0.3 / height, hspace=0.12)
    panels = list(figure.subplots(len(heights), 1, sharex=True, squeeze=False, height_ratios=heights)[:, 0])
    title = timeline.title.encode("latin-1", "replace").decode("latin-1")
    panels[0].set_title(title, loc="left", fontsize=10, parse_math=False)
    panels[-1].set(xlabel=unit, xlim=(0, timeline.duration_s / unit_s))
    if timeline.spectrogram:
        _draw_spectrogram(panels.pop(0), timeline.spectrogram, timeline.duration_s / unit_s)
    for label in timeline.hypnograms:
        _draw_hypnogram(panels.pop(0), timeline, label, unit_s)
    if timeline.probabilities is not None:
        _draw_probability(panels[0], timeline, unit_s)
    return figure

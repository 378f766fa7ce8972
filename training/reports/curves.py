"""Draws ROC and precision-recall curves, confusion matrices, and onsets caught against false alerts."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.typing import ColorType
from sklearn.metrics import precision_recall_curve, roc_curve

from edge.base.arrays import Flags, Floats
from edge.scoring.alert_counting import timer_caught_share
from training.validation.cross_validation import Predictions, Results

SHOWN_FALSE_ALERTS = 10


def _mark(axes: Axes, points: Mapping[str, tuple[float, float]], colour: ColorType, named: bool) -> None:
    """Points that fall together share one label."""
    names = defaultdict(list)
    for name, (across, up) in points.items():
        axes.plot(across, up, "o", color=colour, clip_on=False)
        names[round(across, 2), round(up, 2)].append(name)
    if named:
        for point, labels in names.items():
            offset = (6, 4 if point[1] < 0.1 else -11)
            axes.annotate(", ".join(labels), point, xytext=offset, textcoords="offset points", fontsize=8)


def _curves(both: Sequence[Axes], truth: Flags, p: Floats, label: str, named: bool) -> None:
    """The dots are at a probability of a half, as the table of windows is."""
    if truth.all() or not truth.any():
        return
    colour = both[0].plot(*roc_curve(truth, p)[:2], label=label)[0].get_color()
    precision, recall, _ = precision_recall_curve(truth, p, drop_intermediate=True)
    both[1].plot(recall[:-1], precision[:-1], label=label, color=colour)
    if (said := p > 0.5).any():
        _mark(both[0], {"0.5": (said[~truth].mean(), said[truth].mean())}, colour, named)
        _mark(both[1], {"0.5": (said[truth].mean(), truth[said].mean())}, colour, named)


def _finish(axes: Axes, title: str, across: str, up: str) -> None:
    axes.set(title=title, xlabel=across, ylabel=up, ylim=(0, 1.02))
    axes.grid(alpha=0.3)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8)
    else:
        axes.text(0.5, 0.5, "not enough data", ha="center", transform=axes.transAxes)


def _plain(label: str) -> str:
    return label.replace("$", r"\$").lstrip("_")


def _draw_trade_off(axes: Axes, points: dict[str, Floats], label: str, marked: bool) -> None:
    curve = points.pop("curve")
    if np.isfinite(curve).any():
        (line,) = axes.plot(*curve.T, label=label)
        _mark(axes, {level: (point[0], point[1]) for level, point in points.items()}, line.get_color(), marked)


def _finish_trade_off(axes: Axes) -> None:
    """Nobody would drive with more false alerts than are shown, unless a marked point has them."""
    if axes.lines:
        marked = [np.max(line.get_xdata()) for line in axes.lines if line.get_marker() == "o"]
        rates = np.array([0, max(SHOWN_FALSE_ALERTS, 1.3 * max(marked, default=0))])
        axes.plot(rates, timer_caught_share(rates), "--", color="grey", label="a timer that knows no EEG")
        axes.set_xlim(*rates)
    _finish(axes, "Onsets caught against false alerts", "false alerts per hour of clear wake", "share of onsets caught")


def curves(evaluations: Sequence[Predictions]) -> Figure:
    """A detector's onsets against its false alerts, by the answered protocol; then ROC and precision-recall curves."""
    trade_offs = [evaluation.job.trade_off(evaluation.outcomes) for evaluation in evaluations]
    widths = [1.6, 1, 1] if any(trade_offs) else [1, 1]
    figure = Figure(figsize=(11.8 if any(trade_offs) else 7.8, 3.9), layout="constrained")
    _draw_curves(figure.subplots(1, len(widths), width_ratios=widths), evaluations, trade_offs)
    return figure


def separate_curves(evaluations: Sequence[Predictions]) -> list[Figure]:
    """The same as a figure each, which a narrow page can stack."""
    trade_offs = [evaluation.job.trade_off(evaluation.outcomes) for evaluation in evaluations]
    widths = [4.5, 3.6, 3.6] if any(trade_offs) else [3.9, 3.9]
    figures = [Figure(figsize=(width, 3.9), layout="constrained") for width in widths]
    _draw_curves([figure.subplots() for figure in figures], evaluations, trade_offs)
    return figures


def _draw_curves(panels: Sequence[Axes], evaluations: Sequence[Predictions], trade_offs: Sequence[Any]) -> None:
    *alerts, roc, precision_recall = panels
    for evaluation, points in zip(evaluations, trade_offs, strict=True):
        lines = evaluation.job.class_curves(evaluation.outcomes)
        for name, (truth, p) in lines.items():
            if len(evaluations) == 1 or len(lines) == 1 or name == list(lines)[1]:
                label = name
                if len(evaluations) > 1:
                    label = f"{evaluation.title}, {name}" if len(lines) > 1 else evaluation.title
                _curves((roc, precision_recall), truth, p, _plain(label), len(evaluations) == len(lines) == 1)
        if points:
            _draw_trade_off(alerts[0], points, _plain(evaluation.title), len(evaluations) == 1)
    _finish(roc, "ROC", "false positive rate", "true positive rate")
    precision_recall.set_xlim(0, 1.02)
    _finish(precision_recall, "Precision-recall", "recall", "precision")
    for axes in alerts:
        _finish_trade_off(axes)


def confusion_matrix(results: Results) -> Figure:
    """Counts, shaded by their share of the row."""
    counts = np.array(results.overall.confusion)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    figure = Figure(figsize=(3.85, 3.7), layout="constrained")
    axes = figure.subplots()
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if shares[row, column] > 0.55 else "black"
        axes.text(column, row, f"{count:,}", ha="center", va="center", color=colour, fontsize=8)
    axes.set_xticks(range(len(counts)), results.classes)
    axes.set_yticks(range(len(counts)), results.classes)
    axes.set(xlabel="predicted", ylabel="scored")
    axes.set_title(f"Confusion: {results.title}", parse_math=False)
    return figure


def episode_bars(results: Results) -> Figure:
    """Each subject's episodes, by what caught them."""
    figure = Figure(figsize=(4.5, 1.6 + 0.35 * len(results.subjects)), layout="constrained")
    axes = figure.subplots()
    counts = [score.counts for score in results.subjects.values()]
    by_eyes = np.array([count["episodes_caught_by_eyes"] for count in counts])
    by_eeg = np.array([count["episodes_caught_by_eeg"] for count in counts])
    missed = np.array([count["episodes"] - count["episodes_caught"] for count in counts])
    rows = range(len(counts))
    axes.barh(rows, by_eyes, label="caught by the eyes")
    axes.barh(rows, by_eeg, left=by_eyes, label="caught by the EEG")
    axes.barh(rows, missed, left=by_eyes + by_eeg, label="missed", color="lightgrey")
    axes.set_yticks(rows, list(results.subjects), parse_math=False)
    axes.set_xlabel("episodes")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure

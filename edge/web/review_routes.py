"""The routes with which a page lists recorded drives, shows one, and marks its alerts."""

import math
import threading
import warnings
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError, InputWarning
from edge.base.text import printable
from edge.drives.annotations import annotation_text
from edge.drives.cards import read_card
from edge.drives.drive_review import AFTER_S, BEFORE_S, DriveReview
from edge.drives.marks import marks_path
from edge.drives.shelf import stamp
from edge.features.lids import lobes_of
from edge.sources.selection import Selection
from edge.web.server import Query, Route, as_json
from edge.web.snapshot import DriveHistory

SHOWN_HZ = 64
VERDICTS = {"true": True, "false": False, "none": None}


def date_text(start: datetime) -> str:
    return f"{start:%a %d %b %Y, %H:%M}"


def _from_1_to_25_hz(samples: Floats, rate_hz: float) -> Floats:
    known = np.isfinite(samples)
    if not known.any():
        return samples
    places = np.arange(len(samples))
    filled = np.interp(places, places[known], samples[known])
    hz = np.fft.rfftfreq(2 * len(filled), 1 / rate_hz)
    spectrum = np.fft.rfft(np.concatenate([filled, filled[::-1]])) * hz**2 / (hz**2 + 0.7**2) / (1 + (hz / 25) ** 12)
    return np.where(known, np.fft.irfft(spectrum)[: len(samples)], np.nan)


def _drawable(label: str, samples: Floats, selection: Selection, typical_sizes: float) -> dict[str, Any]:
    """A trace in percent of its lane's `half`, with None for its gaps."""
    shown = samples[np.arange(0, len(samples), selection.rate_hz / SHOWN_HZ).astype(int)]
    sizes = np.abs(shown[np.isfinite(shown)])
    half = float(f"{typical_sizes * np.median(sizes):.1g}") if len(sizes) else 0.0
    percents = np.clip(100 * shown / (half or 1), -100, 100).tolist()
    return {
        "label": printable(label),
        "half": f"±{half:g} µV" if selection.in_microvolts else "",
        "trace": [None if math.isnan(percent) else round(percent) for percent in percents],
    }


class ReviewRoutes:
    """A page names a drive by its file's name, and only those that `drives` gives can be opened."""

    def __init__(self, drives: Callable[[], Sequence[Path]]) -> None:
        self._drives = drives
        self._lock = threading.Lock()
        self._open: DriveReview | None = None
        self._outlines: dict[Path, tuple[object, dict[str, Any]]] = {}

    @property
    def routes(self) -> dict[str, Route]:
        routes: dict[str, Callable[[Query], object]]
        routes = {"drives": self._list, "drive": self._show, "eeg": self._eeg, "mark": self._mark}
        routes["annotations"] = lambda query: annotation_text(self._review(query).summary())
        return {name: self._as_json(route) for name, route in routes.items()}

    def _as_json(self, route: Callable[[Query], object]) -> Route:
        def answer(query: Query) -> str:
            with self._lock, warnings.catch_warnings(action="ignore", category=InputWarning):
                return as_json(route(query))

        return answer

    def _review(self, query: Query) -> DriveReview:
        path = next((path for path in self._drives() if path.name == query.get("drive")), None)
        if path is None:
            raise InputError("There is no such drive.")
        if self._open is None or self._open.path != path:
            self._open = DriveReview(path)
        return self._open

    @staticmethod
    def _alert_s(query: Query) -> float:
        try:
            return float(query.get("t", ""))
        except ValueError:
            raise InputError("The alert's time is not a number.") from None

    def _outline(self, path: Path) -> dict[str, Any]:
        try:
            review = DriveReview(path)
            summary = review.summary()
            start = review.recording.start
        except InputError as error:
            return {"drive": path.name, "problem": printable(str(error))}
        counts = {"driven_s": summary.seconds.total(), "alerts": len(summary.alerts), "marked": len(summary.marks)}
        return {"drive": path.name, "start": date_text(start) if start else path.stem, **counts}

    def _list(self, _: Query) -> object:
        """A drive is read again only when one of its files has changed."""
        for path in self._drives():
            changed = [stamp(file) for file in (path, path.with_suffix(".jsonl"), marks_path(path))]
            if self._outlines.get(path, (None,))[0] != changed:
                self._outlines[path] = changed, self._outline(path)
        return [self._outlines[path][1] for path in reversed(self._drives()) if path in self._outlines]

    def _show(self, query: Query) -> object:
        self._open = None
        review = self._review(query)
        history = DriveHistory()
        history.add(review.events)
        history.summary.marks = review.summary().marks
        card = read_card(review.path)
        start = card.start if card else review.recording.start
        shown = history.to_json()
        if start and (card is None or card.is_dated):
            for alert in shown["alert_list"]:
                alert["time"] = f"{start + timedelta(seconds=alert['t']):%H:%M}"
        return shown | {"drive": review.path.name, "start": start and date_text(start)}

    def _eeg(self, query: Query) -> object:
        rows, selection = self._review(query).eeg_around(self._alert_s(query))
        traces = [
            _drawable(electrode.label, _from_1_to_25_hz(samples, selection.rate_hz), selection, 7)
            for electrode, samples in zip(selection.electrodes, rows.T, strict=True)
        ]
        if selection.lid_views():
            traces.insert(0, _drawable("lids", lobes_of(rows, selection), selection, 25))
        return {"before_s": BEFORE_S, "after_s": AFTER_S, "electrodes": traces}

    def _mark(self, query: Query) -> object:
        if query.get("verdict") not in VERDICTS:
            raise InputError(f"The verdict is one of {', '.join(VERDICTS)}.")
        self._review(query).mark(self._alert_s(query), VERDICTS[query["verdict"]])
        return VERDICTS[query["verdict"]]

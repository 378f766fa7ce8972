"""The routes with which a station's page lists its drives and trials, and shows when its driver is at risk."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from edge.base.errors import InputError
from edge.base.files import read_limited
from edge.base.text import printable
from edge.drives.risk import DAY_PART_H, by_hour_of_drive, by_time_of_day
from edge.drives.shelf import Entry, Shelf
from edge.personal.trial_files import trials_in_order, verdict_path
from edge.sources.readers import open_file
from edge.web.review_routes import date_text
from edge.web.server import Query, Route, as_json

MAX_VERDICT_MB = 4


def _listed(entry: Entry) -> dict[str, Any]:
    card = entry.card
    return {
        "drive": entry.path.name,
        "start": date_text(card.start) if card.is_dated else f"Drive {card.number}, with no clock set",
        "started": card.start.astimezone().isoformat(timespec="seconds") if card.is_dated else None,
        "driven_s": entry.outline.driven_s,
        "alerts": len(entry.outline.alerts_s),
        "marked": len(entry.marks),
        "under_way": entry.is_unfinished,
        "problem": entry.problem and printable(entry.problem),
    }


class HistoryRoutes:
    def __init__(self, shelf: Shelf, trials: Path) -> None:
        self._shelf = shelf
        self._trials = trials

    @property
    def routes(self) -> dict[str, Route]:
        return {"drives": self._list_drives, "risk": self._risk, "trials": self._list_trials, "verdict": self._verdict}

    def _list_drives(self, _: Query) -> str:
        return as_json([_listed(entry) for entry in reversed(self._shelf.entries())])

    def _risk(self, _: Query) -> str:
        entries = self._shelf.entries()
        by_hour = list(map(asdict, by_hour_of_drive(entries)))
        by_time = list(map(asdict, by_time_of_day(entries)))
        return as_json({"by_hour": by_hour, "by_time": by_time, "day_part_h": DAY_PART_H})

    def _concluded(self) -> list[Path]:
        return [path for path in trials_in_order(self._trials) if verdict_path(path).exists()]

    def _list_trials(self, _: Query) -> str:
        listed = []
        for path in reversed(self._concluded()):
            try:
                start = open_file(path).start
            except InputError:
                start = None
            listed.append({"trial": path.name, "start": date_text(start) if start else printable(path.stem)})
        return as_json(listed)

    def _verdict(self, query: Query) -> str:
        path = next((path for path in self._concluded() if path.name == query.get("trial")), None)
        if path is None:
            raise InputError("There is no such trial.")
        sentences = read_limited(verdict_path(path), MAX_VERDICT_MB).decode(errors="replace").splitlines()
        picture = path.with_suffix(".svg")
        svg = read_limited(picture, MAX_VERDICT_MB).decode(errors="replace") if picture.exists() else None
        return as_json({"sentences": sentences, "picture": svg})

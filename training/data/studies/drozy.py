"""DROZY (Massoz et al. 2016): `psg/1-2.edf`, with a KSS for each test and the reaction times of its PVT."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from edge.base.errors import InputError, require
from edge.sources.description import WITHHELD_DATE
from training.data.entry import ManifestEntry
from training.data.spreadsheet import read_text
from training.data.studies.checks import open_checked
from training.data.studies.labels import Ratings, Reactions
from training.data.studies.rules import LabelRules

TESTS = 3
MOST_START_ERROR_S = 2.0


def _sleepiness(path: Path, person: int, test: int, rules: LabelRules) -> Ratings:
    lines = [line.split() for line in read_text(path).splitlines() if line.strip()]
    is_table = all(len(cells) == TESTS and all(map(str.isdecimal, cells)) for cells in lines)
    require(is_table, f"{path.name} does not have {TESTS} whole numbers on each line")
    require(person <= len(lines) and int(lines[person - 1][test - 1]), f"{path.name} has no score for this test")
    return rules.whole_rating("kss", int(lines[person - 1][test - 1]))


def _moment(text: str) -> datetime:
    try:
        return datetime.strptime(text.strip(), "%Y-%m-%d_%H.%M.%S.%f")
    except ValueError:
        raise InputError(f"its PVT has {text[:40]!r}, which is no time like 2014-11-26_10.08.39.274") from None


def _reactions(path: Path, recorded: datetime | None, rules: LabelRules) -> Reactions:
    first, *lines = read_text(path).split() or [""]
    start = _moment(first)
    if recorded and recorded.date() != WITHHELD_DATE:
        problem = f"it starts at {recorded}, and its PVT at {start}, so their times cannot be matched"
        require(abs((recorded - start).total_seconds()) <= MOST_START_ERROR_S, problem)
    pairs = [line.partition(";") for line in lines]
    stimuli_s = np.array([(_moment(stimulus) - start).total_seconds() for stimulus, _, _ in pairs])
    responses_s = np.array([(_moment(response) - start).total_seconds() for _, _, response in pairs])
    answered = responses_s > stimuli_s
    return rules.reactions(stimuli_s[answered], (responses_s - stimuli_s)[answered])


def entry_for(path: Path, rules: LabelRules) -> ManifestEntry | None:
    name = re.fullmatch(r"([1-9]\d?)-([123])\.edf", path.name.casefold())
    if not name or path.parent.name.casefold() != "psg":
        return None
    recording = open_checked(path, sites="Cz C3 C4")
    labels: Ratings | Reactions
    if rules.prefers_reactions:
        label_file = path.parents[1] / "pvt-rt" / f"{path.stem}.csv"
        labels = _reactions(label_file, recording.start, rules)
    else:
        label_file = path.parents[1] / "KSS.txt"
        labels = _sleepiness(label_file, int(name[1]), int(name[2]), rules)
    return ManifestEntry(path, None, f"drozy-{name[1]}", "drozy", study=labels, label_file=label_file)

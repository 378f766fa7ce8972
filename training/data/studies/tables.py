"""Reads a table of episodes: `onset` and `duration` in seconds, with or without a `label`."""

import itertools
from pathlib import Path

from edge.base.errors import FileError
from edge.scoring.episodes import Episode
from training.data.spreadsheet import Row, read_rows, read_text


def _episode(row: Row, length_s: float) -> Episode:
    episode = Episode(row.number("onset"), row.number("duration"), row["label"])
    if episode.onset_s < 0 or episode.duration_s <= 0:
        raise row.error("an episode needs an onset of 0 or more, and a duration above 0")
    if episode.onset_s >= length_s:
        raise row.error(f"the onset is after the recording's end, at {length_s:g} s; give times in seconds")
    return episode


def read_episodes(path: Path, length_s: float) -> list[Episode]:
    """In order of time, for a recording of this length. A table with no rows says that there were none."""
    rows = read_rows(path, read_text(path), lambda names: names >= {"onset", "duration"})
    if rows is None:
        raise FileError(f"{path} is not a table of episodes: it needs the columns onset and duration, in seconds")
    episodes = sorted({_episode(row, length_s) for row in rows}, key=lambda episode: episode.onset_s)
    for earlier, later in itertools.pairwise(episodes):
        if later.onset_s < earlier.end_s - 1e-6:
            raise FileError(f"{path}: two episodes overlap at {later.onset_s:g} s")
    return episodes

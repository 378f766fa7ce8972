"""An MNE Raw as a Recording."""

import itertools
import re
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from edge.base.arrays import Floats
from edge.sources.channels import Channel, microvolts_in
from edge.sources.files.file_clock import LostTime, missing_rows
from edge.sources.files.library_errors import reading_as
from edge.sources.headsets import NOT_EEG
from edge.sources.in_memory import BLOCK_SAMPLES
from edge.sources.recording import Recording

BOUNDARY = re.compile(r"(?i)(edge )?boundary|new segment.*")  # Where EEGLAB, MNE or BrainVision has joined two parts.


class Segment(NamedTuple):
    """A part that was recorded after a pause. `start_s` counts from the first part, and is None if it is unknown."""

    first_sample: int
    start_s: float | None


def _marked_segments(raw: Any) -> list[Segment]:
    notes = zip(raw.annotations.onset - raw.first_time, raw.annotations.description, strict=True)
    samples = (round(onset_s * raw.info["sfreq"]) for onset_s, text in notes if BOUNDARY.fullmatch(text))
    return [Segment(sample, None) for sample in samples if sample > 1]


def is_raw(source: object) -> bool:
    return all(hasattr(source, name) for name in ("info", "ch_names", "get_data", "n_times"))


class RawRecording(Recording):
    """MNE holds volts, unless the file that it read named no unit. Channels marked as bad are taken only by name."""

    def __init__(
        self, raw: Any, name: str = "the Raw", format: str = "MNE", segments: Sequence[Segment] | None = None
    ) -> None:
        self._raw = raw
        self.name = name
        self.format = format
        rate_hz = float(raw.info["sfreq"])
        units = getattr(raw, "_orig_units", None) or {}
        self.cropped_s = float(raw.first_time)
        measured = raw.info["meas_date"]
        self.start = measured and measured.replace(tzinfo=None) + timedelta(seconds=self.cropped_s)
        found = _marked_segments(raw) if segments is None else segments
        self._segments = sorted(
            (segment for segment in found if segment.first_sample < raw.n_times), key=lambda segment: segment[0]
        )
        self.channels = [
            Channel(
                label,
                "V" if kind != "misc" and microvolts_in(units.get(label, "V")) else "",
                rate_hz,
                None if kind in ("eeg", "misc") and label not in raw.info["bads"] else NOT_EEG,
            )
            for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True)
        ]

    def _parts(self) -> Iterator[tuple[int, int, int]]:
        """For each segment: the samples that were lost before it, its first sample, and its end."""
        lost = LostTime(self.name)
        lost_before = 0
        unknown_told = False
        edges = [Segment(0, 0.0), *self._segments, Segment(self._raw.n_times, None)]
        for (first, start_s), (end, _) in itertools.pairwise(edges):
            gap = 0
            if start_s is not None or not unknown_told:
                expected_s = (first + lost_before) / self.sample_rate
                gap = round(lost.between_segments(expected_s, start_s, 0.5 / self.sample_rate) * self.sample_rate)
            lost_before = lost_before + gap
            unknown_told = unknown_told or start_s is None
            yield gap, first, end

    @property
    def duration_s(self) -> float:
        return float(sum(gap + end - first for gap, first, end in self._parts()) / self.sample_rate)

    def channel_blocks(self, indices: Sequence[int]) -> Iterator[list[Floats]]:
        for gap, first, end in self._parts():
            yield from (list(rows.T) for rows in missing_rows(gap, len(indices)))
            for start in range(first, end, BLOCK_SAMPLES):
                with reading_as(self.name, self.format):
                    block = self._raw.get_data(list(indices), start, min(start + BLOCK_SAMPLES, end), verbose="error")
                yield list(block)

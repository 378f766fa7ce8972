"""A live feature set's windows for each electrode of a recording, as they are cached and as inputs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from edge.base.arrays import Rows
from edge.base.errors import InputError
from edge.base.timing import LONGEST_WINDOW_S, WINDOW_S
from edge.features.extraction import Windows, extract
from edge.features.sets import BANDS, EPOCH, SPECTRUM, FeatureSet
from edge.signal.faults import FLAT, GOOD
from edge.sources.montage import Montage
from edge.sources.selection import ChannelOptions
from training.data.entry import ManifestEntry
from training.data.feature_tables import TABLE_STEP_S, read_table
from training.data.labelled_recording import Arrays, LabelledRecording, clock_of, stages_of_rows
from training.data.stages import Stage
from training.detection.artefacts import disturb
from training.detection.table_bands import as_bands
from training.detection.trace import is_out_of_bed


def _pack(windows: Windows, name: object) -> Arrays:
    steadiness = np.zeros_like(windows.faults) if windows.steadiness is None else windows.steadiness
    return {f"features {name}": windows.features, f"verdicts {name}": np.stack([windows.faults, steadiness])}


def _measure_table(entry: ManifestEntry, features: FeatureSet) -> Arrays:
    if features.number == SPECTRUM:
        raise InputError(
            f"{entry.recording} is a feature table, which serves rolling, trend, bands, epoch and night, not spectrum"
        )
    rows, stages = read_table(entry.recording)
    rows = as_bands(rows) if features.number == BANDS else rows
    windows = Windows(rows, np.where(np.isnan(rows[:, 0]), FLAT, GOOD).astype(np.int8))
    return {
        **_pack(windows, 0),
        "stages": stages,
        "names": np.array([entry.channel or ""] * 2),
        "counts": np.ones(2, int),
    }


def measure(entry: ManifestEntry, features: FeatureSet, montage: Montage | None, with_artefacts: bool) -> Arrays:
    if entry.is_table:
        return _measure_table(entry, features)
    file = entry.open()
    selection = file.select(ChannelOptions(entry.channel, montage=montage, rate_hz=entry.rate_hz))
    names = [selection.label, selection.electrodes[0].site]
    counts = [len(selection.electrodes), selection.monitored]
    arrays: Arrays = {"names": np.array(names), "counts": np.array(counts), **clock_of(file)}
    for index, electrode in enumerate(selection.electrodes):
        blocks = file.blocks(replace(selection, electrodes=(electrode,)))
        arrays = {**arrays, **_pack(extract(blocks, selection.rate_hz, features, selection.in_microvolts), index)}
    if with_artefacts:
        disturbed = extract(disturb(file.blocks(selection), selection.rate_hz), selection.rate_hz, features)
        arrays = {**arrays, "disturbed": disturbed.features}
    return arrays


def label(entry: ManifestEntry, arrays: Arrays, features: FeatureSet) -> LabelledRecording:
    usable = (arrays["verdicts 0"][0] == GOOD) & ~np.isnan(arrays["features 0"][:, 0])
    if entry.is_table:
        step_s = 1 if features.number == BANDS else TABLE_STEP_S
        window_s = TABLE_STEP_S
        steps = TABLE_STEP_S // step_s
        timeline = np.repeat(arrays["stages"], steps)
        usable = np.repeat(usable, steps)
        # An epoch is held for its 30 s, but counts as one window.
        stages = np.where(np.arange(1, len(timeline) + 1) % steps, np.int8(Stage.UNSCORED), timeline)
    else:
        step_s = 1
        window_s = LONGEST_WINDOW_S if features.number == EPOCH else WINDOW_S
        stages, timeline = stages_of_rows(entry, arrays, len(usable), step_s, window_s)
    channel, site = arrays["names"].tolist()
    return LabelledRecording(entry, channel, site, float(step_s), window_s, stages, timeline, usable, arrays)


def electrode_counts(recording: LabelledRecording) -> tuple[int, int]:
    """How many electrodes there are, and how many of them come before the spares."""
    count, monitored = recording.arrays["counts"].tolist()
    return count, monitored


def windows_of(recording: LabelledRecording, electrode: int = 0) -> Windows:
    features = recording.arrays[f"features {electrode}"]
    verdicts = recording.arrays[f"verdicts {electrode}"]
    steps = len(recording.stages) // len(features)
    faults, steadiness = np.repeat(verdicts, steps, axis=1)
    return Windows(np.repeat(features, steps, axis=0), faults, recording.step_s, steadiness)


def inputs_of(recording: LabelledRecording, features: FeatureSet, electrode: int = 0) -> Rows:
    return windows_of(recording, electrode).inputs(features).astype(np.float32)


def join_clips(clips: Sequence[LabelledRecording]) -> LabelledRecording:
    """One wearer's recordings from one headset as one, whose context runs on from each clip into the next."""
    rows = [slice(None), *[slice(WINDOW_S - 1, None)] * (len(clips) - 1)]  # Only the first has to warm up.
    pairs = list(zip(clips, rows, strict=True))
    arrays = {"counts": clips[0].arrays["counts"]}
    for index in range(electrode_counts(clips[0])[0]):
        features = f"features {index}"
        verdicts = f"verdicts {index}"
        arrays[features] = np.vstack([clip.arrays[features][kept] for clip, kept in pairs])
        arrays[verdicts] = np.hstack([clip.arrays[verdicts][:, kept] for clip, kept in pairs])
    stages, timeline, usable = (
        np.concatenate([getattr(clip, name)[kept] for clip, kept in pairs]) for name in ("stages", "timeline", "usable")
    )
    return replace(clips[0], stages=stages, timeline=timeline, usable=usable, arrays=arrays)


def clip_groups(recordings: Sequence[LabelledRecording]) -> list[list[LabelledRecording]]:
    """The raw recordings of nothing but wake, grouped by wearer and electrodes."""
    groups: dict[object, list[LabelledRecording]] = {}
    for recording in recordings:
        if not recording.entry.is_table and is_out_of_bed(recording):
            key = (recording.entry.subject, recording.entry.dataset, recording.channel, electrode_counts(recording))
            groups.setdefault(key, []).append(recording)
    return list(groups.values())

"""The made-up onsets that widen the training data."""

from dataclasses import replace

import numpy as np
import pytest
from training.detection.augmentation.onsets import made_up_onsets

from edge.features.bands import COLUMNS
from edge.features.sets import live_set
from training.data.manifest import Reading, list_entries
from training.data.stages import Stage
from training.detection.job import DetectionJob
from training.validation.loading import load_recordings
from training.validation.workers import quiet


@pytest.fixture
def recording(manifest):
    return load_recordings(
        list_entries(manifest, Reading())[:1], DetectionJob(live_set("bands"), augments=True), quiet
    )[0]


def stories(recording):
    return list(made_up_onsets([recording], np.random.default_rng(0)))


def stories_with_sleep(recording):
    return [(rows, stages) for rows, stages in stories(recording) if (stages == Stage.S1).any()]


def test_wake_comes_first_and_its_alpha_fades(recording):
    onsets = stories_with_sleep(recording)
    alpha = [COLUMNS.index("hz8_10"), COLUMNS.index("hz10_12")]
    falls = [
        rows[stages == Stage.W][:, alpha].mean() - rows[stages == Stage.S1][:, alpha].mean() for rows, stages in onsets
    ]
    assert np.median(falls) > 0.2
    for rows, stages in onsets:
        assert np.isfinite(rows).all() and len(rows) == len(stages)
        assert np.flatnonzero(stages == Stage.W).max() < np.flatnonzero(stages == Stage.S1).min()


def test_some_changes_are_gradual_and_those_rows_are_unscored(recording):
    gaps_s = [
        np.flatnonzero(stages == Stage.S1).min() - np.flatnonzero(stages == Stage.W).max()
        for _, stages in stories_with_sleep(recording)
    ]
    assert min(gaps_s) <= 24 and max(gaps_s) >= 60


def test_rows_that_a_fold_holds_out_play_no_part(recording):
    held_out = np.arange(len(recording.stages)) % 40 < 10
    training = recording.without(held_out)

    spoiled = {name: training.arrays[name] + 100 * held_out[:, None] for name in ("features 0", "disturbed")}
    other = replace(training, arrays={**training.arrays, **spoiled})
    assert stories(training)
    for (rows, _), (same, _) in zip(stories(training), stories(other), strict=True):
        np.testing.assert_array_equal(rows, same)

"""The made-up onsets that widen the training data."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.derive import DERIVATIONS
from edge.features.bands import COLUMNS
from edge.features.extraction import Windows
from edge.features.sets import live_set
from edge.sources.montage import Montage
from tests.support import needs
from training.data.manifest import ReadOptions, list_entries
from training.data.stages import Stage
from training.detection.job import DetectionJob
from training.detection.rows import windows_of
from training.detection.sampling.changed_wake import REAL_CHANGES, changed_wake
from training.detection.sampling.made_up_stage_one import CLEAR_CHANGES, made_up_onsets
from training.detection.sampling.onset_rows import OnsetRows, RowKind
from training.detection.sampling.row_groups import RowGroup
from training.detection.sampling.sampler import Sampler
from training.detection.table_bands import TO_BANDS
from training.validation.loading import load_recordings
from training.validation.workers import quiet


@pytest.fixture
def recording(manifest):
    return load_recordings(
        list_entries(manifest, ReadOptions())[:1],
        DetectionJob(live_set("bands"), augments=True, montage=Montage.CENTRAL),
        quiet,
    )[0]


def segments(recording):
    return list(made_up_onsets([recording], np.random.default_rng(0)))


def segments_with_sleep(recording):
    return [(rows, stages) for rows, stages in segments(recording) if (stages == Stage.S1).any()]


def test_wake_comes_first_and_its_alpha_fades(recording):
    onsets = segments_with_sleep(recording)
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
        for _, stages in segments_with_sleep(recording)
    ]
    assert min(gaps_s) <= 24 and max(gaps_s) >= 60


def test_rows_that_a_fold_holds_out_play_no_part(recording):
    held_out = np.arange(len(recording.stages)) % 40 < 10
    training = recording.without(held_out)

    spoiled = {"features 0": training.arrays["features 0"] + 100 * held_out[:, None]}
    other = replace(training, arrays={**training.arrays, **spoiled})
    assert segments(training)
    for (rows, _), (same, _) in zip(segments(training), segments(other), strict=True):
        np.testing.assert_array_equal(rows, same)


def test_changed_wake_loses_fast_waves_and_uses_only_the_wake_that_it_is_given(recording):
    features = live_set("trend")
    windows = windows_of(recording)
    wake = np.arange(540) < 170
    spoiled = Windows(windows.features + 100 * ~wake[:, None], windows.faults, 1.0, windows.steadiness)
    rows, same = (
        np.vstack([*changed_wake(version, wake, features, np.random.default_rng(1))]) for version in (windows, spoiled)
    )
    np.testing.assert_array_equal(rows, same)
    assert rows[:, features.input_names.index("change2_hz30_39")].mean() < -0.1


@needs.shared
@pytest.mark.parametrize("name", DERIVATIONS)
def test_constants_are_what_the_corpus_gives(name):
    constant = {"TO_BANDS": TO_BANDS, "REAL_CHANGES": REAL_CHANGES, "CLEAR_CHANGES": CLEAR_CHANGES}[name]
    np.testing.assert_allclose(DERIVATIONS[name](needs.DATA), constant, atol=0.002)


@pytest.mark.parametrize(("onset_rows", "shares"), [((2000,), [1 / 2]), ((2000, 6000), [1 / 7, 3 / 7])])
def test_scarce_onsets_weigh_less_only_beside_more_of_their_kind(recording, onset_rows, shares):
    class Numbered(OnsetRows):
        def rows(self, recordings, rng):
            yield RowGroup(RowKind.CLEAR_WAKE, 0, False, 1.0), np.full((6000, 1), -1.0)
            yield RowGroup(RowKind.OTHER_SLEEP, 0, True, 1.0), np.full((6000, 1), -2.0)
            for source, count in enumerate(onset_rows):
                yield RowGroup(RowKind.ONSET, source, True, 1.0), np.full((count, 1), float(source))

    sample = Sampler(Numbered(live_set("bands"), False, None), 0).draw([recording], 10**5, np.random.default_rng(0))
    sleep = sample.inputs[sample.classes == 1, 0]
    assert [np.mean(sleep == source) for source in range(len(shares))] == pytest.approx(shares, abs=0.02)

"""Nothing that a fold is tested on reaches its fit."""

from dataclasses import replace

import numpy as np
import pytest

from edge.models.schema import model_text
from training.data.manifest import ReadOptions, list_entries
from training.job_factory import choose_recipe
from training.validation import cross_validation as evaluation
from training.validation.folds import SplitProtocol, split
from training.validation.loading import load_recordings
from training.validation.recipe import TrainOptions
from training.validation.workers import quiet


@pytest.fixture(scope="module")
def data(manifest):
    entries = list_entries(manifest, ReadOptions())
    recipe = choose_recipe(TrainOptions(classifier="logistic", max_rows=2000, target_tpr=0.9), entries)
    return load_recordings(entries, recipe.job, quiet), recipe


def subjects(recordings):
    return {recording.entry.subject for recording in recordings}


@pytest.mark.parametrize("protocol", [SplitProtocol.SUBJECTS, SplitProtocol.DATASETS])
def test_no_subject_is_on_both_sides(data, protocol):
    second_nights = [replace(r, entry=replace(r.entry, dataset="other")) for r in data[0][:2]]
    recordings = data[0] + second_nights
    folds = split(recordings, protocol, None, 3)
    for fold in folds:
        assert fold.training and fold.held_out
        assert not subjects(fold.training) & subjects(recordings[index] for index in fold.held_out)
    assert sorted(index for fold in folds for index in fold.held_out) == list(range(8))


@pytest.mark.parametrize(("protocol", "tested"), [(SplitProtocol.BLOCKS, 540), (SplitProtocol.SHUFFLED, 108)])
def test_held_out_rows_have_no_label_in_training(data, protocol, tested):
    folds = split(data[0], protocol, None, 0)
    for fold in folds:
        assert all((fold.training[index].stages[rows] == -1).all() for index, rows in fold.held_out.items())
    assert sum(fold.held_out[0].sum() for fold in folds) == tested


def test_scaling_classifier_and_thresholds_are_fitted_inside_the_fold(data, monkeypatch):
    recordings, recipe = data
    models = []
    train = evaluation.train
    monkeypatch.setattr(evaluation, "train", lambda *arguments: models.append(train(*arguments)) or models[-1])

    def fitted_with_changed(changed):
        """The first fold's model, after the inputs of some subjects are made absurd."""
        altered = [
            replace(r, arrays={**r.arrays, "features 0": -5 * r.arrays["features 0"]}) if i in changed else r
            for i, r in enumerate(recordings)
        ]
        fold = split(altered, SplitProtocol.SUBJECTS, 3, 0)[0]
        everyone = replace(fold, held_out={i: np.ones(540, bool) for i in range(6)})
        evaluation.cross_validate(altered, [recipe], [everyone], SplitProtocol.SUBJECTS, quiet, calibrate=True)
        return model_text(models[-1].fitted.to_model("")), set(fold.held_out)

    untouched, held_out = fitted_with_changed(())
    assert fitted_with_changed(held_out)[0] == untouched
    assert fitted_with_changed(set(range(6)) - held_out)[0] != untouched

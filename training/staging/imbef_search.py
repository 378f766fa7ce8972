"""The staged search for `imbef`'s settings. Features and scores are kept on disk, so a search can resume."""

import functools
import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.base.files import replacing, write_text
from edge.models.operating_points import Sensitivity
from training.data.cache import READING_ARRAYS
from training.data.entry import ManifestEntry
from training.data.labelled_recording import LabelledRecording
from training.staging.job import StagingJob
from training.staging.sets.imbef import Imbef
from training.validation.cross_validation import cross_validate
from training.validation.folds import SplitProtocol, split
from training.validation.loading import load_recordings
from training.validation.recipe import TrainOptions, make_recipe
from training.validation.workers import Progress, in_parallel, quiet

WAVELETS = (
    *("db1", "db2", "db3", "db4", "db5", "db6", "db8", "db16", "db32"),
    *("sym2", "sym8", "sym16", "coif1", "coif3", "dmey"),
)


@dataclass(frozen=True)
class SearchSpace:
    """The candidates; the defaults are those of Shen et al. (2020)."""

    classifiers: Sequence[str] = Imbef.classifiers
    wavelets: Sequence[str] = WAVELETS
    orders: Sequence[int] = (5, 6, 7, 8, 9, 10)
    levels: Sequence[int] = (3, 4, 5, 6, 7)


@dataclass(frozen=True)
class Candidate:
    """One candidate. Until the last step, energies are left out."""

    classifier: str
    features: Imbef
    with_energies: bool = False

    def __str__(self) -> str:
        features = self.features
        energies = f", energies {features.energy_wavelet} level {features.energy_level}" if self.with_energies else ""
        return f"{self.classifier}, models {features.model_wavelet} order {features.order}{energies}"

    @property
    def flags(self) -> str:
        changed = {name: value for name, value in asdict(self.features).items() if value != getattr(Imbef, name)}
        options = "".join(f" --feature-option {name}={value}" for name, value in changed.items())
        return f"--features imbef --classifier {self.classifier}{options}"


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def _identity(entry: ManifestEntry) -> object:
    """Changes when an entry or one of its files does."""
    files = [path.stat() for path in (entry.recording, entry.hypnogram) if path]
    return (
        entry.recording.resolve(),
        entry.subject,
        entry.channel,
        entry.codes,
        entry.epoch_s,
        entry.rate_hz,
        entry.stream,
        [(f.st_size, f.st_mtime_ns) for f in files],
    )


class Search:
    """Scores trials by cross-validated accuracy."""

    def __init__(
        self,
        entries: Sequence[ManifestEntry],
        choices: TrainOptions,
        protocol: SplitProtocol,
        folds: int | None,
        cache: Path,
        progress: Progress,
    ) -> None:
        self._entries = entries
        self._protocol = protocol
        self._folds = folds
        self._cache = cache.absolute()
        self._progress = progress
        self._choices = replace(choices, features="imbef")
        self._job = StagingJob.chosen("imbef", choices, entries[0])
        features = self._job.features
        assert isinstance(features, Imbef)
        self._start = features
        try:
            cache.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the cache folder {cache}: {error.strerror}") from None

    @functools.cached_property
    def _recordings(self) -> list[LabelledRecording]:
        return load_recordings(self._entries, self._job, self._progress)

    def __getstate__(self) -> dict[str, object]:
        """What a cluster's worker needs to measure one recording."""
        return {"_cache": self._cache}

    def _part(
        self, entry: ManifestEntry, features: Imbef, compute: Callable[[Floats], Floats], *settings: object
    ) -> Floats:
        key = _digest(_identity(entry), features.epoch_s, features.rate_hz, features.low_pass_hz, *settings)
        path = self._cache / f"features-{key}.npy"
        try:
            with READING_ARRAYS:
                return np.asarray(np.load(path))
        except (OSError, ValueError, EOFError):
            values = compute(features.epochs(entry.open(), entry.channel)[1])
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.save(file, values)
        return values

    def _with_inputs(self, recording: LabelledRecording, trial: Candidate) -> LabelledRecording:
        f = trial.features
        entry = recording.entry
        inputs = self._part(entry, f, f.models, "models", f.model_wavelet, f.model_level, f.order, f.horizon)
        if trial.with_energies:
            energies = self._part(entry, f, f.energies, "energies", f.energy_wavelet, f.energy_level)
            inputs = f.inputs(np.hstack([energies, inputs])).astype(np.float64)
        return replace(recording, arrays={"inputs": np.where(recording.usable[:, None], inputs, np.nan)})

    def accuracy(self, trial: Candidate) -> float:
        key = _digest([_identity(entry) for entry in self._entries], self._choices, self._protocol, self._folds, trial)
        path = self._cache / f"score-{key}.json"
        try:
            accuracy = float(json.loads(path.read_text()))
            source = " (resumed from the cache)"
        except (OSError, ValueError, TypeError):
            job = replace(self._job, features=trial.features)
            recipe = make_recipe(replace(self._choices, classifier=trial.classifier), job)
            recordings = in_parallel(lambda recording: self._with_inputs(recording, trial), self._recordings, quiet, "")
            folds = split(recordings, self._protocol, self._folds, self._choices.seed)
            (evaluation,) = cross_validate(recordings, [recipe], folds, self._protocol, quiet, calibrate=False)
            score = recipe.job.score(evaluation.outcomes, Sensitivity.NORMAL, intervals=False)
            accuracy = score.figures["accuracy"].value or 0.0
            source = ""
            write_text(path, json.dumps(accuracy))
        self._progress(f"  {trial}: {100 * accuracy:.2f} %{source}")
        return accuracy

    def run(self, space: SearchSpace) -> tuple[Candidate, float]:
        """The best classifier, then the models' wavelet and order, then the energies' wavelet and level."""
        start = self._start
        models = [
            replace(start, model_wavelet=wavelet, order=order) for wavelet in space.wavelets for order in space.orders
        ]
        for name in space.classifiers:  # Every candidate is checked before any is run.
            make_recipe(replace(self._choices, classifier=name), self._job)
        energies = [
            replace(start, energy_wavelet=wavelet, energy_level=level)
            for wavelet in space.wavelets
            for level in space.levels
        ]

        self._progress("step 1 of 3: the classifier")
        best = max((Candidate(name, start) for name in space.classifiers), key=self.accuracy)
        self._progress("step 2 of 3: the state-space models' wavelet and order")
        best = max((replace(best, features=features) for features in models), key=self.accuracy)
        self._progress("step 3 of 3: the energies' wavelet and level")
        chosen = (replace(f, model_wavelet=best.features.model_wavelet, order=best.features.order) for f in energies)
        scores = {
            trial: self.accuracy(trial) for trial in (Candidate(best.classifier, features, True) for features in chosen)
        }
        return max(scores.items(), key=lambda item: item[1])

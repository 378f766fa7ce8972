"""The bundled detectors' recipes, on people whom each fit never saw: python -m benchmarks.detectors DATA [PART ...]

Every fit is a whole `train`, thresholds included. Recipes are chosen by folds of four fifths of the people, and a fit
to all of those is then scored on the fifth that was set aside. DREAMS is never fitted to.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks import splices
from benchmarks.cases import Wearers
from benchmarks.derive import is_set_aside, onset_changes
from benchmarks.personal import adapted_lines
from nodoff import Model
from training.data.labelled_recording import LabelledRecording
from training.data.manifest import ReadOptions
from training.data.stages import Stage
from training.detection.detection_metrics import score_detection
from training.detection.trace import DetectionTrace, is_out_of_bed
from training.eyes.bundle import BUDGET_DATASET, corpus_wake
from training.eyes.fitting import fit_eyes
from training.job_factory import choose_recipe
from training.runs import DataSources
from training.validation.folds import SplitProtocol, split
from training.validation.loading import load_recordings
from training.validation.recipe import TrainOptions
from training.validation.trainer import train
from training.validation.workers import in_parallel, quiet

LABORATORY_SOURCES = ("train.csv", "resynthesised.csv", "sleep-edf-features")
SOURCES = {"central": LABORATORY_SOURCES, "frontal": (*LABORATORY_SOURCES, "headsets.csv")}
RECIPES = {  # As in the Makefile.
    "central": TrainOptions(site="central", false_alerts=2.2, alarm_percent=8),
    "frontal": TrainOptions(
        "trend", "xgboost", site="frontal", false_alerts=0.9, false_alerts_in_bed=3.3, alarm_percent=0.4
    ),
}
FOLDS = 4
LABORATORIES = ("ucddb", "sleep-edf", "eegmmidb", "eegmat", "dreams")
FIGURES = (
    *("answered_caught_share", "answered_false_alerts_per_hour", "answered_median_delay_s", "timer_caught_share"),
    *("wake_in_alarm_share", "stage_2_in_alarm_share", "blind_share", "chimes_per_hour"),
)


@dataclass(frozen=True)
class Trial:
    """A recording, and the model that had not met its wearer."""

    trace: DetectionTrace
    model: Model

    @property
    def recording(self) -> LabelledRecording:
        return self.trace.recording


def run_trials(data: Path, choices: TrainOptions, set_aside: bool) -> list[Trial]:
    entries = DataSources(tuple(data / name for name in SOURCES[choices.site]), ReadOptions()).entries()
    recipe = choose_recipe(choices, entries)
    everyone = load_recordings(entries, recipe.job, quiet)
    rest = [recording for recording in everyone if not is_set_aside(recording.entry.subject)]
    recipe.job.expect(rest)
    if set_aside:
        fits = [train(rest, recipe, quiet).fitted]
        pairs = [(recording, fits[0]) for recording in everyone if is_set_aside(recording.entry.subject)]
    else:
        folds = split(rest, SplitProtocol.SUBJECTS, FOLDS, choices.seed)
        fits = [train(fold.training, recipe, quiet).fitted for fold in folds]
        pairs = [(rest[index], fit) for fold, fit in zip(folds, fits, strict=True) for index in fold.held_out]
    external = load_recordings(DataSources((data / "external.csv",), ReadOptions()).entries(), recipe.job, quiet)
    pairs += [(recording, fits[index % len(fits)]) for index, recording in enumerate(external)]
    models = {fit: fit.to_model("fold", recipe.job.montage, recipe.job.provenance) for fit in fits}

    def trial(pair) -> Trial:
        recording, fit = pair
        return Trial(recipe.job.outcome(recording, [(fit, np.ones(len(recording.stages), bool))], True), models[fit])

    return in_parallel(trial, pairs, quiet, "")


def groups_of(traces: Sequence[DetectionTrace]) -> dict[str, list[DetectionTrace]]:
    groups = defaultdict(list)
    for trace in traces:
        entry = trace.recording.entry
        if entry.dataset in LABORATORIES:
            names = ["raw", *["out of bed"] * is_out_of_bed(trace.recording)]
        elif entry.is_table or entry.dataset == "sleep-edf-onsets":
            names = ["tables" if entry.is_table else "resynthesised"]
        else:
            names = ["headsets", *["Muse"] * entry.dataset.startswith("muse")]
        for name in names:
            groups[name].append(trace)
    if groups["Muse"]:
        groups["Muse, clips joined"] = groups["Muse"][0].fit.job.joined_clips(groups["Muse"])
    return {name: members for name, members in groups.items() if members}


def figures_line(traces: Sequence[DetectionTrace], sensitivity: str = "normal") -> str:
    score = score_detection(traces, sensitivity, intervals=False)
    counts = f"{score.counts['answered_onsets_caught']} of {score.counts['onsets']} onsets"
    values = {name: score.figures[name].value for name in FIGURES}
    shown = [f"{name} {value:.4g}" for name, value in values.items() if value is not None]
    return "; ".join([counts, f"{score.counts['clear_wake_s'] / 3600:.1f} h of clear wake", *shown])


def _clear_wake_area(traces: Sequence[DetectionTrace]) -> float:
    rows = [trace.scored.clear_wake & (trace.recording.stages == Stage.W) for trace in traces]
    rows = [
        (wake | (trace.recording.stages == Stage.S1)) & trace.recording.usable
        for wake, trace in zip(rows, traces, strict=True)
    ]
    truth = np.concatenate([trace.recording.stages[kept] for trace, kept in zip(traces, rows, strict=True)])
    return roc_auc_score(truth, np.concatenate([t.probabilities[kept] for t, kept in zip(traces, rows, strict=True)]))


def spliced_lines(data: Path, trials: Sequence[Trial], set_aside: bool) -> Iterator[str]:
    changes = onset_changes(data, set_aside)
    rng = np.random.default_rng(0)
    delays = defaultdict(list)
    for trial in trials:
        entry = trial.recording.entry
        if entry.dataset.startswith("muse"):
            rows, selection = splices.read_rows(entry.recording, None)
            for change in changes[rng.integers(len(changes), size=4)]:
                before, after = splices.filtered(rows, round(selection.rate_hz), change)
                delays["Muse wake filtered by an onset's change"].append(
                    splices.delay_s(trial.model, selection, before, after)
                )
        elif entry.dataset in LABORATORIES and (trial.recording.timeline == Stage.W).sum() > 300:
            for kind, delay in splices.cuts(trial.recording, trial.model) if trial.model.montage == "central" else ():
                delays[f"wake cut to {kind}"].append(delay)
    for kind, delays_s in delays.items():
        alerted = f"{np.isfinite(delays_s).mean():.3f} of {len(delays_s)} alerted"
        yield f"{kind}: {alerted}; median delay {np.median(delays_s):.0f} s"


def _with_eyes(data: Path, trials: Sequence[Trial]) -> dict[str, Model]:
    """Each wearer's model, with eyes that were fitted neither to its wearers nor to the fifth that is set aside."""
    wake = [recording for recording in corpus_wake(data) if not is_set_aside(recording.entry.subject)]
    wearers = defaultdict(set)
    for trial in trials:
        wearers[trial.model].add(trial.recording.entry.subject)
    models = {}
    for model, subjects in wearers.items():
        eyes = fit_eyes([recording for recording in wake if recording.entry.subject not in subjects], BUDGET_DATASET)
        models |= dict.fromkeys(subjects, replace(model, task=replace(model.task, eyes=eyes)))
    return models


def report(data: Path, choices: TrainOptions, set_aside: bool) -> Iterator[str]:
    trials = run_trials(data, choices, set_aside)
    for model in {trial.model for trial in trials}:
        yield f"a fit's rule: {model.task.rules['normal']}"
    groups = groups_of([trial.trace for trial in trials])
    yield from (f"{name}: {figures_line(traces)}" for name, traces in groups.items())
    yield f"tables: ROC area of clear wake against N1 {_clear_wake_area(groups['tables']):.3f}"
    for level in ("low", "high"):
        for name in ("raw", "out of bed") if choices.site == "central" else ("tables", "Muse"):
            yield f"{level}, {name}: {figures_line(groups[name], level)}"
    yield from spliced_lines(data, trials, set_aside)
    if choices.site == "frontal":
        yield from adapted_lines(trials)
        wearers = Wearers(data, _with_eyes(data, trials))
        yield from wearers.road_lines()
        yield from wearers.eyes_lines(curve=not set_aside)


PARTS: dict[str, Callable[[Path], Iterator[str]]] = {
    "central": lambda data: report(data, RECIPES["central"], False),
    "frontal": lambda data: report(data, RECIPES["frontal"], False),
    "central-trees": lambda data: report(data, replace(RECIPES["central"], classifier="xgboost"), False),
    "central-set-aside": lambda data: report(data, RECIPES["central"], True),
    "frontal-set-aside": lambda data: report(data, RECIPES["frontal"], True),
}

if __name__ == "__main__":
    for part in sys.argv[2:] or PARTS:
        for line in PARTS[part](Path(sys.argv[1])):
            print(f"{part}: {line}", flush=True)

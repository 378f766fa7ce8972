"""The arguments that `train`, `evaluate`, `compare` and `tune` share."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from edge.base.files import check_output
from nodoff.arguments import (
    add_feature_options,
    add_sensitivity,
    add_thresholds,
    count,
    parse_options,
    picked,
    positive,
    say,
)
from nodoff.library.choices import ClassifierName, CompareOnlyName

if TYPE_CHECKING:
    from nodoff import Evaluation

CLASSIFIERS = ", ".join(get_args(ClassifierName))
COMPARE_ONLY = ", ".join(get_args(CompareOnlyName))
READING_OPTIONS = ("channel", "labels", "codes", "scorer", "rating_thresholds", "reaction_thresholds")
FITTING_OPTIONS = ("features", "classifier", "scheme", "seed", "tune", "max_rows", "max_kb", "select", "keep", "site")
BUDGET_OPTIONS = ("false_alerts", "false_alerts_in_bed", "alarm_percent", "target_tpr")


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "manifest",
        nargs="+",
        type=Path,
        metavar="MANIFEST",
        help="a CSV manifest, or a folder of a known data set, of BIDS or of feature tables; or several",
    )
    group = parser.add_argument_group("data")
    group.add_argument("--channel", metavar="C", help="the channel of every recording, instead of the manifest's")
    group.add_argument("--labels", choices=("rk", "aasm", "reactions"), help="which labels, where there are several")
    add_thresholds(group)
    group.add_argument(
        "--codes", help="what bare stage numbers mean: dreams, isruc, nsrr, profusion, yasa, boas or ucddb"
    )
    group.add_argument("--scorer", type=int, choices=(1, 2), default=2, help="which of ISRUC's scorers (default: 2)")
    group.add_argument("--seed", type=int, default=0, help="the seed of every random choice (default: 0)")
    group.add_argument("--max-rows", type=count, metavar="N", help="fit to at most N rows (default: by classifier)")
    group.add_argument("--cluster", metavar="ADDRESS", help="run on the workers of this Dask scheduler")


def add_staging(parser: argparse.ArgumentParser, *, selects: bool = True) -> None:
    group = parser.add_argument_group("only for staging whole nights")
    group.add_argument("--scheme", help="the classes: rk6 to rk2, or aasm5 to aasm2")
    add_feature_options(group)
    if selects:
        ways = ("importance", "univariate", "pca")
        group.add_argument("--select", choices=ways, help="keep only the best channels or inputs")
        group.add_argument("--keep", type=count, metavar="N", help="how many --select keeps (default: half)")


def add_recipe(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("recipe")
    group.add_argument(
        "--features",
        metavar="SET",
        help="live: rolling, trend, bands, spectrum, epoch; staging: night, imbef, psg, psg-epoch",
    )
    group.add_argument(
        "--tune", action="store_true", help="grid-search the classifier's settings on a tenth of the rows"
    )
    group.add_argument("--max-kb", type=positive, metavar="N", help="hold the model file to N kB")
    group.add_argument("--no-augment", action="store_true", help="fit a live set to the scored rows alone")


def add_classifier(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--classifier", metavar="NAME", help=f"{CLASSIFIERS} (default: by feature set)")
    parser.add_argument(
        "--option", action="append", default=[], metavar="NAME=VALUE", help="change a classifier's setting"
    )
    parser.add_argument("--site", choices=("central", "frontal"), help="the electrodes that a detector is meant for")
    parser.add_argument(
        "--false-alerts", type=positive, metavar="N", help="an hour of clear wake, at normal (default: 1)"
    )
    parser.add_argument(
        "--false-alerts-in-bed", type=positive, metavar="N", help="a second limit, for the clear wake of nights"
    )
    parser.add_argument(
        "--alarm-percent", type=positive, metavar="P", help="of wake in an unanswered alarm (default: 4)"
    )
    parser.add_argument(
        "--target-tpr", type=float, metavar="T", help="calibrate so that this share of stage 1 is above 0.5"
    )


def add_protocol(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("cross-validation (default: 5 folds split by subject)")
    group.add_argument("--folds", type=count, metavar="K", help="the number of folds")
    protocols = group.add_mutually_exclusive_group()
    for flag, value, text in (
        ("--leave-one-dataset-out", "datasets", "test each data set on a fit to the others"),
        ("--blocks", "blocks", "split each recording into blocks of time"),
        ("--shuffled", "shuffled", "shuffle windows into 4 folds, as many studies do; it is optimistic"),
    ):
        protocols.add_argument(flag, dest="protocol", action="store_const", const=value, help=text)


def add_results(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--external", type=Path, metavar="MANIFEST", help="also score this data, with a fit to all the rest"
    )
    parser.add_argument("--details", action="store_true", help="print every table, and not only the first")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="write a self-contained report")
    add_sensitivity(parser)


def recipe_options(arguments: argparse.Namespace) -> Any:
    """The library's `TrainKeywords`, from the flags that this command has."""
    given = vars(arguments)
    return {
        **picked(arguments, *READING_OPTIONS, *FITTING_OPTIONS, *BUDGET_OPTIONS),
        "options": parse_options(given.get("option", ())),
        "feature_options": parse_options(arguments.feature_option),
        "augment": not given.get("no_augment"),
    }


def options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {**recipe_options(arguments), "cluster": arguments.cluster, "progress": say}


def plan(arguments: argparse.Namespace) -> dict[str, Any]:
    if arguments.report:
        check_output(arguments.report, *arguments.manifest)
    return options(arguments) | picked(arguments, "protocol", "folds", "external", "sensitivity")


def show(arguments: argparse.Namespace, evaluation: Evaluation) -> None:
    if arguments.report:
        evaluation.report(arguments.report, progress=say)
        say(f"wrote {arguments.report}")
    print(json.dumps(evaluation.to_json(), indent=1) if arguments.json else evaluation.text(details=arguments.details))

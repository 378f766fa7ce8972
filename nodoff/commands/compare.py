"""Cross-validate several classifiers on the same folds.

Each has a threshold of 0.5. By default they are the seven of Pasieczna and Korczak (2016);
for imbef, those of Shen et al. (2020); and for psg, those of Arslan et al. (2023).

examples:
  nodoff compare recordings.csv --report compare.html
  nodoff compare recordings.csv --features psg --selections --blocks
"""

import argparse

import nodoff
from nodoff import training_arguments as shared


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_data(parser)
    parser.add_argument(
        "--classifiers",
        nargs="+",
        default=[],
        metavar="NAME",
        help=f"{shared.CLASSIFIERS}, {shared.COMPARE_ONLY}",
    )
    parser.add_argument("--selections", action="store_true", help="compare all inputs with each way to select them")
    shared.add_results(parser)
    shared.add_recipe(parser)
    shared.add_protocol(parser)
    shared.add_staging(parser)


def run(arguments: argparse.Namespace) -> None:
    plan = shared.plan(arguments)
    shared.show(
        arguments, nodoff.compare(arguments.manifest, arguments.classifiers, selections=arguments.selections, **plan)
    )

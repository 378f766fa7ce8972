"""Cross-validate several classifiers on the same folds.

By default these are the classifiers of the feature set's paper, each with a threshold of 0.5.

examples:
  nodoff compare recordings.csv --report compare.html
  nodoff compare recordings.csv --features psg --selections --blocks
"""

import argparse

from nodoff import training_arguments as shared
from nodoff.arguments import say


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


def run(arguments: argparse.Namespace) -> None:
    from training.jobs import recipes_to_compare, validate_recipes

    entries = shared.data(arguments).entries(arguments.report)
    recipes = recipes_to_compare(entries, shared.choices(arguments), arguments.classifiers, arguments.selections)
    evaluations = validate_recipes(entries, recipes, shared.plan(arguments), say, calibrate=False)
    shared.show_results(arguments, evaluations, side_by_side=True)

"""Score a model on scored recordings, or cross-validate a recipe.

Without --model, each fold runs the whole of `train`, thresholds included.

examples:
  nodoff evaluate recordings.csv --model central --report central.html
  nodoff evaluate recordings.csv --classifier forest --leave-one-dataset-out
"""

import argparse

import nodoff
from nodoff import training_arguments as shared


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_data(parser)
    parser.add_argument("--model", metavar="M", help="a model file or bundled name to score as it is")
    shared.add_results(parser)
    shared.add_classifier(parser)
    shared.add_recipe(parser)
    shared.add_protocol(parser)
    shared.add_staging(parser)


def run(arguments: argparse.Namespace) -> None:
    shared.show(arguments, nodoff.evaluate(arguments.manifest, arguments.model, **shared.plan(arguments)))

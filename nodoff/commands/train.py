"""Fit a model to scored recordings, and write its file.

examples:
  nodoff train recordings.csv -o model.json
  nodoff train recordings.csv -o svm.json --classifier svm-weighted --max-kb 100
"""

import argparse
from pathlib import Path

from nodoff import training_arguments as shared
from nodoff.arguments import say


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_data(parser)
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="MODEL", help="the model file to write")
    shared.add_classifier(parser)
    shared.add_recipe(parser)
    parser.add_argument("--credit", metavar="TEXT", help="whom the data is from, to keep in the model file")


def run(arguments: argparse.Namespace) -> None:
    from training.jobs import train_model
    from training.reports.tables import training_text

    trained = train_model(shared.data(arguments), shared.choices(arguments), arguments.output, arguments.credit, say)
    print(training_text(trained))
    print(f"wrote {arguments.output} ({arguments.output.stat().st_size / 1000:.1f} kB)")

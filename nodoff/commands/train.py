"""Fit a model to scored recordings, and write its file.

examples:
  nodoff train recordings.csv -o model.json
  nodoff train recordings.csv -o svm.json --classifier svm-weighted --max-kb 100
"""

import argparse
from pathlib import Path

import nodoff
from nodoff import training_arguments as shared
from nodoff.arguments import count, picked, size_bytes


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_data(parser)
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="MODEL", help="the model file to write")
    shared.add_classifier(parser)
    shared.add_recipe(parser)
    parser.add_argument("--credit", metavar="TEXT", help="whom the data is from, to keep in the model file")
    parser.add_argument("--eyes", action="store_true", help="add the bundled classifier of the eyelids to a detector")
    board = parser.add_argument_group("for a microcontroller")
    board.add_argument(
        "--max-flash", type=size_bytes, metavar="SIZE", help="hold the whole firmware to this, as in 32kB"
    )
    board.add_argument("--flash-rate", type=count, default=250, metavar="HZ", help="the board's rate (default: 250)")
    board.add_argument("--flash-sites", metavar="A,B", help="the board's electrodes (default: one, with no eyes)")
    shared.add_staging(parser)


def run(arguments: argparse.Namespace) -> None:
    options = shared.options(arguments) | picked(arguments, "credit", "eyes", "max_flash", "flash_rate", "flash_sites")
    model = nodoff.train(arguments.manifest, arguments.output, **options)
    print(model.summary)
    print(f"wrote {arguments.output} ({arguments.output.stat().st_size / 1000:.1f} kB)")

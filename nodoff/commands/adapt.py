"""Fit a model's thresholds to one wearer, from their drives and trials.

It learns wake from drives kept with `monitor --record`, and dozes from trials and from
alerts marked true. An alert counts as wake only if `nodoff review` has marked it false.

example:
  nodoff adapt trials drives -o mine.json
"""

import argparse
from pathlib import Path

import nodoff
from edge.base.files import check_output
from nodoff.arguments import add_electrodes, picked, say


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "recordings", nargs="+", type=Path, metavar="RECORDING", help="one wearer's drives, trials, or their folders"
    )
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="MODEL", help="the model file to write")
    add_electrodes(parser)


def run(arguments: argparse.Namespace) -> None:
    check_output(arguments.output, *arguments.recordings)
    choices = picked(arguments, "model", "channel", "sites", "unit")
    adapted = nodoff.adapt(
        arguments.recordings, name=arguments.output.stem, sample_rate=arguments.rate_hz, progress=say, **choices
    )
    adapted.model.save(arguments.output)
    print(adapted)
    print(f"wrote {arguments.output}; use it with --model")

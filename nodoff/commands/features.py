"""Write a recording's features as CSV: `t`, then one column for each feature.

examples:
  nodoff features night.edf --set spectrum -o spectrum.csv
  nodoff features night.edf --set imbef --feature-option order=8 -o imbef.csv
"""

import argparse
from pathlib import Path
from typing import get_args

import nodoff
from edge.base.files import check_output
from nodoff.arguments import add_channel, add_feature_options, add_file, add_rate, parse_options, recording_of, say
from nodoff.library.choices import FeatureSetName

SETS = get_args(FeatureSetName)


def configure(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument("--set", required=True, choices=SETS, metavar="SET", help=", ".join(SETS))
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="OUT.csv", help="the table to write")
    add_channel(parser)
    add_rate(parser)
    add_feature_options(parser)


def run(arguments: argparse.Namespace) -> None:
    check_output(arguments.output, arguments.file)
    choices = {"channel": arguments.channel, "options": parse_options(arguments.feature_option)}
    table = nodoff.features(
        recording_of(arguments), arguments.set, inputs=False, sample_rate=arguments.rate_hz, progress=say, **choices
    )
    table.save(arguments.output)
    say(f"wrote {len(table.t)} rows to {arguments.output}")

"""Stage a whole night, write its hypnogram, and print sleep statistics.

examples:
  nodoff stage night.edf -o hypnogram.csv
  nodoff stage night.edf -o hypnogram.edf --channel Fpz-Cz --report night.html
"""

import argparse
from pathlib import Path

import nodoff
from edge.base.files import check_output
from nodoff.arguments import add_channel, add_file, add_hypnogram, add_rate, hypnogram_of, recording_of, say


def configure(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="OUT",
        help="CSV, or EDF+ annotations if it ends in .edf",
    )
    add_channel(parser)
    add_rate(parser)
    parser.add_argument("--model", default="stager", metavar="M", help="a staging model (default: the bundled stager)")
    parser.add_argument("--confidence", action="store_true", help="add each epoch's confidence to the CSV")
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="draw the night")
    add_hypnogram(parser)


def run(arguments: argparse.Namespace) -> None:
    for output in filter(None, (arguments.output, arguments.report)):
        check_output(output, *map(Path, filter(None, (arguments.file, arguments.hypnogram, arguments.model))))
    expert = hypnogram_of(arguments, arguments.file)
    night = nodoff.stage(
        recording_of(arguments), arguments.model, channel=arguments.channel, sample_rate=arguments.rate_hz, progress=say
    )
    night.save(arguments.output, confidence=arguments.confidence)
    if arguments.report:
        night.report(arguments.report, expert)
    say(f"wrote {arguments.output}" + (f" and {arguments.report}" if arguments.report else ""))
    print(night)

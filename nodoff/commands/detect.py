"""Run the detector over a recording, at full speed.

It prints alerts, faults and a summary; --jsonl gives every window. A recorded drive is
repeated with its own model, sensitivity, answers and breaks.

example:
  nodoff detect night.edf --channel Cz --report night.html
"""

import argparse
import sys
from pathlib import Path

import nodoff
from edge.base.files import check_output
from nodoff.arguments import add_detector, add_hypnogram, hypnogram_of, picked, say, show_summary


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording in any format that `nodoff info` reads")
    add_detector(parser)
    parser.set_defaults(sensitivity=None)
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="draw the timeline")
    add_hypnogram(parser)


def run(arguments: argparse.Namespace) -> None:
    from edge.outputs.lines import plain_line

    if arguments.report:
        check_output(arguments.report, *map(Path, filter(None, (arguments.file, arguments.hypnogram, arguments.model))))
    scoring = hypnogram_of(arguments)
    choices = picked(arguments, "channel", "sites", "unit", "sensitivity")
    result = nodoff.detect(arguments.file, arguments.model, sample_rate=arguments.rate_hz, progress=say, **choices)
    lines = (event.to_json() for event in result.iter_events()) if arguments.jsonl else map(plain_line, result.changes)
    sys.stdout.writelines(line + "\n" for line in lines)
    sys.stdout.flush()
    show_summary(result.summary(), arguments.jsonl)
    if scoring:
        show_summary(str(result.score(scoring)), arguments.jsonl)
    if arguments.report:
        result.report(arguments.report, scoring)
        say(f"wrote {arguments.report}")

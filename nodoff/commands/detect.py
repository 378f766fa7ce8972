"""Run the detector over recordings, at full speed.

It prints alerts, faults and a summary; --jsonl gives every window. A recorded drive is
repeated with its own model, sensitivity, answers and breaks.

examples:
  nodoff detect drives/*.bdf
  nodoff detect night.edf --channel Cz --report night.html
"""

import argparse
import json
import sys
from pathlib import Path

import nodoff
from edge.base.errors import InputError, require
from edge.base.files import check_output
from edge.base.text import printable
from nodoff.arguments import (
    add_detector,
    add_file,
    add_hypnogram,
    add_study_labels,
    hypnogram_of,
    picked,
    say,
    show_summary,
    study_labels,
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_file(parser, several=True)
    add_detector(parser)
    parser.set_defaults(sensitivity=None)
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="draw the timeline")
    add_hypnogram(parser)
    add_study_labels(parser)


def _detect(arguments: argparse.Namespace, path: Path) -> None:
    from edge.outputs.lines import plain_line

    scoring = hypnogram_of(arguments, path)
    choices = picked(arguments, "channel", "sites", "unit", "sensitivity", "stream", "eyes")
    result = nodoff.detect(path, arguments.model, sample_rate=arguments.rate_hz, progress=say, **choices)
    ending = f', "file": {json.dumps(str(path))}}}' if len(arguments.files) > 1 else "}"
    lines = (
        (e.to_json()[:-1] + ending for e in result.iter_events())
        if arguments.jsonl
        else map(plain_line, result.changes)
    )
    sys.stdout.writelines(line + "\n" for line in lines)
    sys.stdout.flush()
    show_summary(result.summary(), arguments.jsonl)
    if scoring:
        show_summary(str(result.score(scoring)), arguments.jsonl)
    if study := study_labels(arguments):
        show_summary(str(result.score(**study)), arguments.jsonl)
    if arguments.report:
        result.report(arguments.report, scoring, **study)
        say(f"wrote {arguments.report}")


def run(arguments: argparse.Namespace) -> None:
    """One file that cannot be read does not keep the others from being read."""
    files = arguments.files
    failures = 0
    if len(files) == 1:
        if arguments.report:
            check_output(arguments.report, *files, *map(Path, filter(None, (arguments.hypnogram, arguments.model))))
        return _detect(arguments, files[0])
    require(not (arguments.report or arguments.hypnogram), f"--report and --hypnogram take one file, not {len(files)}")
    require(not study_labels(arguments), f"a table of labels belongs to one file, not {len(files)}")
    for path in files:
        show_summary(printable(f"== {path}"), arguments.jsonl)
        sys.stdout.flush()
        try:
            _detect(arguments, path)
        except InputError as error:
            say(f"warning: {error}")
            failures += 1
    return require(not failures, f"{failures} of the {len(files)} files could not be read")

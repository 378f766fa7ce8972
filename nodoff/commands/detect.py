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
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import nodoff
from edge.base.errors import InputError, diverting_warnings, require
from edge.base.files import check_output
from edge.base.text import printable
from edge.base.threads import map_in_threads, thread_count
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


def _detect(arguments: argparse.Namespace, path: Path, notify: Callable[[str], None]) -> "nodoff.Detection":
    choices = picked(arguments, "channel", "sites", "unit", "sensitivity", "stream", "eyes")
    return nodoff.detect(path, arguments.model, sample_rate=arguments.rate_hz, progress=notify, **choices)


def _show(arguments: argparse.Namespace, path: Path, result: "nodoff.Detection") -> None:
    from edge.outputs.lines import plain_line

    ending = f', "file": {json.dumps(str(path))}}}' if len(arguments.files) > 1 else "}"
    if arguments.jsonl:
        sys.stdout.writelines(f"{event.to_json()[:-1]}{ending}\n" for event in result.iter_events())
    else:
        sys.stdout.writelines(f"{plain_line(event)}\n" for event in result.changes)
    sys.stdout.flush()
    show_summary(result.summary(), arguments.jsonl)


def _run_one(arguments: argparse.Namespace, path: Path) -> None:
    if arguments.report:
        check_output(arguments.report, path, *map(Path, filter(None, (arguments.hypnogram, arguments.model))))
    scoring = hypnogram_of(arguments, path)
    result = _detect(arguments, path, say)
    _show(arguments, path, result)
    if scoring:
        show_summary(str(result.score(scoring)), arguments.jsonl)
    if study := study_labels(arguments):
        show_summary(str(result.score(**study)), arguments.jsonl)
    if arguments.report:
        result.report(arguments.report, scoring, **study)
        say(f"wrote {arguments.report}")


def _attempt(arguments: argparse.Namespace, path: Path) -> "tuple[list[str], nodoff.Detection | None]":
    """What there is to say of a file, and its result if it can be read."""
    messages: list[str] = []
    try:
        with diverting_warnings(lambda text: messages.append(f"warning: {text}")):
            return messages, _detect(arguments, path, messages.append)
    except InputError as error:
        return [*messages, f"warning: {error}"], None


def _run_several(arguments: argparse.Namespace, files: Sequence[Path]) -> None:
    """Side by side, and shown in order. One file that cannot be read does not keep the others from being read."""
    from edge.app.compiling import compile_kernels

    require(not (arguments.report or arguments.hypnogram), f"--report and --hypnogram take one file, not {len(files)}")
    require(not study_labels(arguments), f"a table of labels belongs to one file, not {len(files)}")
    compile_kernels(say)
    failures = 0
    attempts = map_in_threads(partial(_attempt, arguments), files, threads=min(thread_count(), len(files)))
    for path, (messages, result) in zip(files, attempts, strict=True):
        show_summary(printable(f"== {path}"), arguments.jsonl)
        sys.stdout.flush()
        for message in messages:
            say(message)
        if result:
            _show(arguments, path, result)
        else:
            failures += 1
    require(not failures, f"{failures} of the {len(files)} files could not be read")


def run(arguments: argparse.Namespace) -> None:
    if len(arguments.files) == 1:
        _run_one(arguments, arguments.files[0])
    else:
        _run_several(arguments, arguments.files)

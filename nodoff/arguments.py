"""Arguments that several commands share, and how commands talk to the user."""

import argparse
import math
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import nodoff
from edge.app.options import MonitorOptions
from edge.base.errors import InputError
from edge.base.notices import Notice
from edge.base.text import printable

WEB_PORT = 8765


def say(message: Notice | str) -> None:
    """Messages go to standard error, which leaves standard output to results."""
    with suppress(OSError):  # The terminal may have closed.
        print(printable(str(message)), file=sys.stderr, flush=True)


def positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")


def count(text: str) -> int:
    if text.isascii() and text.isdigit() and int(text) > 0:
        return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")


def size_bytes(text: str) -> int:
    size = re.fullmatch(r"(\d+(?:\.\d+)?) ?(k|kb|kib|b)?", text.casefold())
    if not size or not float(size[1]):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 49152, 48kB or 48KiB")
    return int(float(size[1]) * {"k": 1000, "kb": 1000, "kib": 1024}.get(size[2], 1))


def add_channel(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--channel", metavar="C", help="a label, an index from 0, or a derivation such as Fpz-Cz")


def add_rate(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rate", dest="rate_hz", type=positive, metavar="HZ", help="the sampling rate, where it is absent or wrong"
    )


def add_sensitivity(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sensitivity",
        choices=("low", "normal", "high"),
        default="normal",
        help="high catches more onsets and raises more false alerts (default: normal)",
    )


def add_jsonl(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jsonl", action="store_true", help="print one JSON event a line, and nothing else")


def add_electrodes(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--channel",
        metavar="C",
        help="a label, an index from 0 or a derivation such as Fpz-Cz; up to four as A,B (default: all that suit)",
    )
    parser.add_argument(
        "--sites",
        metavar="A,B",
        help="where the electrodes are, such as Fp1,Fp2: those of --channel, or else the channels in order",
    )
    add_rate(parser)
    parser.add_argument("--unit", metavar="U", help="uV, mV, V or unknown, where the stated unit is absent or wrong")
    parser.add_argument("--model", metavar="M", help="a model file, central or frontal (default: by the sites)")


def add_detector(parser: argparse.ArgumentParser) -> None:
    add_electrodes(parser)
    add_sensitivity(parser)
    parser.add_argument("--no-eyes", dest="eyes", action="store_false", help="raise no alert when the eyes stay shut")
    add_jsonl(parser)


def add_network(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--network", action="store_true", help="use LSL across the local network, not this machine alone"
    )


def add_feature_options(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--feature-option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a setting of a staging set, such as epoch_s=20 or order=8",
    )


def show_summary(text: str, jsonl: bool) -> None:
    print(text, file=sys.stderr if jsonl else sys.stdout)


def parse_options(texts: Iterable[str]) -> dict[str, str]:
    """Split NAME=VALUE texts."""
    options = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"the option {text!r} is not of the form NAME=VALUE")
        options[name.strip()] = value.strip()
    return options


def picked(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of these arguments that the command has, by name."""
    return {name: getattr(arguments, name) for name in names if name in arguments}


def add_hypnogram(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hypnogram", type=Path, metavar="FILE", help="a scorer's stages, to compare with")
    parser.add_argument("--codes", help="what the hypnogram's bare numbers mean, such as yasa or nsrr")
    parser.add_argument(
        "--epoch-s",
        "--epoch",
        type=positive,
        metavar="S",
        help="the time of one of its labels, where it does not say (default: 30)",
    )


def add_thresholds(group: "argparse._ActionsContainer") -> None:
    group.add_argument(
        "--rating-thresholds",
        metavar="A,D",
        help="a rating is alert below A, and drowsy from D (default: 0.35,0.7 for PERCLOS; 6,7 for KSS)",
    )
    group.add_argument(
        "--reaction-thresholds",
        metavar="A,D",
        help="the same for reaction times, in multiples of the baseline (default: 1.5,2.5)",
    )


def add_study_labels(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a study's labels, to compare with")
    kinds = group.add_mutually_exclusive_group()
    kinds.add_argument("--episodes", type=Path, metavar="FILE", help="a table of onset and duration")
    kinds.add_argument("--reactions", type=Path, metavar="FILE", help="a table of onset and reaction_time")
    kinds.add_argument("--ratings", type=Path, metavar="FILE", help="a table of onset and perclos, kss or rating")
    add_thresholds(group)


def study_labels(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `Detection.score`. Empty if no labels are given."""
    tables = {kind: path for kind, path in picked(arguments, "episodes", "reactions", "ratings").items() if path}
    if not tables:
        return {}
    thresholds = arguments.reaction_thresholds if arguments.reactions else arguments.rating_thresholds
    return {**tables, "thresholds": thresholds}


def add_file(parser: argparse.ArgumentParser, several: bool = False) -> None:
    text = "a recording in any format that `nodoff info` reads"
    parser.add_argument(
        "files" if several else "file", nargs="+" if several else None, type=Path, metavar="FILE", help=text
    )
    parser.add_argument("--stream", metavar="NAME", help="in an XDF with several streams of EEG, the one to take")


def recording_of(arguments: argparse.Namespace) -> "Path | nodoff.Recording":
    """A path is left for the library to open, so that its warnings reach the report."""
    return (
        nodoff.read(arguments.file, arguments.rate_hz, stream=arguments.stream) if arguments.stream else arguments.file
    )


def hypnogram_of(arguments: argparse.Namespace, path: Path) -> "nodoff.Hypnogram | None":
    if arguments.hypnogram is None:
        return None
    recording = nodoff.read(path, arguments.rate_hz, stream=arguments.stream)
    return nodoff.read_hypnogram(arguments.hypnogram, recording, codes=arguments.codes, epoch_s=arguments.epoch_s)


def _port(text: str) -> int:
    if text.isascii() and text.isdigit() and int(text) < 1 << 16:
        return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a port, from 0 to 65535")


def add_web(parser: argparse.ArgumentParser, purpose: str, port: int = WEB_PORT) -> None:
    text = f"{purpose}, on this machine alone (default port: {port}; 0 takes a free one)"
    parser.add_argument("--web", dest="web_port", nargs="?", type=_port, const=port, metavar="PORT", help=text)
    parser.add_argument(
        "--web-host", metavar="ADDRESS", help="open the page to a phone, on this address or 0.0.0.0; it needs a token"
    )


def add_drive_outputs(parser: argparse.ArgumentParser) -> None:
    add_web(parser, "also serve the live page")
    parser.add_argument("--record", type=Path, metavar="DIR", help="keep the EEG and the events in this folder")
    add_no_sound(parser)


def add_no_sound(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-sound", dest="sound", action="store_false", help="play no alarm on this computer")


def drive_of(arguments: argparse.Namespace) -> MonitorOptions:
    drive = MonitorOptions(**picked(arguments, *(field.name for field in fields(MonitorOptions))))
    drive = replace(drive, board_options=parse_options(getattr(arguments, "board_option", ())))
    return replace(drive, web_port=WEB_PORT) if drive.web_host and drive.web_port is None else drive

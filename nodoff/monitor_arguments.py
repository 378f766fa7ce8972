"""The arguments that `monitor`, `trial` and `station` share."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from edge.app.options import MonitorOptions
from nodoff.arguments import add_detector, add_drive_outputs, add_network, add_no_sound, add_web, drive_of, positive


def _wait(text: str) -> float:
    if text == "forever":
        return math.inf
    return 0.0 if text == "0" else positive(text)


def _add_source(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stream", metavar="NAME", help="a stream's name, source or id (default: the one EEG stream)")
    parser.add_argument("--board", metavar="NAME", help="open a headset through BrainFlow, such as muse-2 or cyton")
    parser.add_argument("--board-port", metavar="PORT", help="the board's serial port, such as /dev/ttyUSB0 or COM3")
    parser.add_argument(
        "--board-option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="another of BrainFlow's settings, such as mac_address or file",
    )
    parser.add_argument("--serial", metavar="PORT", help="read a maker's board on this port, such as /dev/ttyACM0")
    parser.add_argument(
        "--protocol", choices=("chords", "thinkgear", "lines"), help="that board's protocol (default: find it out)"
    )
    parser.add_argument(
        "--muselsl", nargs="?", const="", metavar="ADDRESS", help="run muselsl for a Muse, and again whenever it ends"
    )


def add_monitor_flags(parser: argparse.ArgumentParser) -> None:
    _add_source(parser)
    add_detector(parser)
    parser.add_argument(
        "--duration", dest="duration_s", type=positive, metavar="S", help="end after S seconds of signal"
    )
    parser.add_argument(
        "--wait",
        dest="wait_s",
        type=_wait,
        default=30.0,
        metavar="S",
        help="seconds to wait for the stream; or forever, with a sound every 20 s (default: 30)",
    )
    add_network(parser)
    add_drive_outputs(parser)
    parser.add_argument("--test-alarm", action="store_true", help="play each alarm, then end")
    _add_devices(parser)


def _add_devices(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-chime", dest="chime", action="store_false", help="play no chime at lasting drowsiness")
    parser.add_argument("--gpio", metavar="PIN", help="also sound a buzzer on this pin (BCM numbering)")
    parser.add_argument("--button", metavar="PIN", help="answer alerts with a button between this pin and ground")
    parser.add_argument(
        "--markers",
        nargs="?",
        const="nodoff-markers",
        metavar="NAME",
        help="publish alerts and faults as an LSL marker stream",
    )
    parser.add_argument(
        "--on-alert",
        metavar="COMMAND",
        help="run at each alert, with NODOFF_KIND, NODOFF_T, NODOFF_STATE and NODOFF_P set",
    )
    parser.add_argument(
        "--on-change", metavar="COMMAND", help="the same at every change; an answer's clear has NODOFF_DELAY"
    )


def _percent(text: str) -> float:
    if positive(text) > 100:
        raise argparse.ArgumentTypeError(f"{text!r} is more than 100")
    return float(text)


def add_station_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--home",
        type=Path,
        metavar="DIR",
        help="where settings, drives and trials are kept (default: your data folder)",
    )
    parser.add_argument(
        "--disk-percent", type=_percent, metavar="P", help="the share of the disk for recordings (default: 10)"
    )
    _add_source(parser)
    add_detector(parser)
    parser.set_defaults(sensitivity=None)
    parser.add_argument(
        "--wait", dest="wait_s", type=_wait, default=math.inf, help=argparse.SUPPRESS
    )  # A station always waits without limit.
    add_network(parser)
    add_web(parser, "the port of the page")
    add_no_sound(parser)
    _add_devices(parser)


def station_of(arguments: argparse.Namespace) -> MonitorOptions:
    """The port stays None where none was given, so that the remembered one is taken."""
    return replace(drive_of(arguments), web_port=arguments.web_port, wait_s=math.inf, sensitivity="normal")

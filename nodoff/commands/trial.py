"""Test nodoff on your own head, parked: stay awake by a blinking light, and see what it catches.

Never do this in a moving vehicle. Answer each light with a key, a tap or the button. Seven
misses in a row count as sleep, and a minute later you are woken. The detector stays silent.

example:
  nodoff trial -o trials --board muse-2 --web
"""

import argparse
from pathlib import Path

from edge.base.errors import require
from nodoff.arguments import drive_of, say, show_summary
from nodoff.monitor_arguments import add_monitor_flags


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR", help="the folder for your trials")
    parser.add_argument("--subject", default="me", metavar="NAME", help="who wears the headset (default: me)")
    add_monitor_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    from edge.app.alarm_devices import test_alarm
    from edge.app.trial import Trial

    require(arguments.record in (None, arguments.output), "a trial is recorded into the folder of -o; drop --record")
    drive = drive_of(arguments)
    if arguments.test_alarm:
        test_alarm(drive, say)
    else:
        verdict = Trial(drive, say, arguments.output, arguments.subject).run()
        show_summary(verdict, arguments.jsonl)

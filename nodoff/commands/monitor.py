"""Watch a live LSL stream, and raise an alarm at sleep onset.

On a terminal it shows a live view; when piped it prints plain lines.

examples:
  nodoff monitor --test-alarm
  nodoff monitor --board muse-2 --web --record drives
"""

import argparse

from edge.base.text import quoted
from nodoff.arguments import drive_of, say, show_summary
from nodoff.monitor_arguments import add_monitor_flags


def configure(parser: argparse.ArgumentParser) -> None:
    add_monitor_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    from edge.app.alarm_devices import test_alarm
    from edge.app.drive import Drive

    drive = drive_of(arguments)
    if arguments.test_alarm:
        test_alarm(drive, say)
    else:
        summary = Drive(drive, say).run()
        show_summary(summary.text(), arguments.jsonl)
        if summary.recording and len(summary.marks) < len(summary.alerts):
            say(f"Was an alert false? Say so with: nodoff review {quoted(str(summary.recording))}")

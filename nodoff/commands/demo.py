"""Stream a simulated drive over real LSL into the monitor.

The simulated driver falls asleep, answers the alert, sleeps on, and is alerted again.
The demo ends by itself.

examples:
  nodoff demo
  nodoff demo --web
"""

import argparse

from nodoff.arguments import add_drive_outputs, add_jsonl, drive_of, say, show_summary

NEXT = (
    "",
    "Try next:",
    "  nodoff demo --web         the same drive on the live page",
    "  nodoff monitor            your own headset, once it is streaming (docs/first-drive.md)",
    "  nodoff simulate -o data   recordings to detect, train and export with (docs/tutorial.md)",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_jsonl(parser)
    add_drive_outputs(parser)


def run(arguments: argparse.Namespace) -> None:
    from edge.app.demo import run_demo

    show_summary(run_demo(drive_of(arguments), say).text(), arguments.jsonl)
    for line in NEXT:
        say(line)

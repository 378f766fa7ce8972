"""Describe a recording, and what nodoff would take from it.

It reads EDF, BDF, tables of samples as headsets' programs save them, XDF,
BrainVision, EEGLAB and FIF, zipped or gzipped too.

example:
  nodoff info night.edf
"""

import argparse

import nodoff
from edge.base.text import printable
from nodoff.arguments import add_file, add_rate


def configure(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    add_rate(parser)


def run(arguments: argparse.Namespace) -> None:
    from edge.sources.description import describe_recording

    recording = nodoff.read(arguments.file, arguments.rate_hz, stream=arguments.stream)
    for line in describe_recording(recording, arguments.rate_hz):
        print(printable(line))

"""List LSL streams with their channels, units and rates, and the serial ports.

example:
  nodoff streams --network
"""

import argparse

from nodoff.arguments import add_network, positive


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--wait", type=positive, default=1.5, metavar="S", help="how long to listen (default: 1.5 s)")
    add_network(parser)


def run(arguments: argparse.Namespace) -> None:
    from edge.sources.serial.ports import serial_ports
    from edge.sources.streams.discovery import list_streams
    from edge.sources.streams.lsl import load_pylsl

    load_pylsl(arguments.network)
    streams = list_streams(arguments.wait)
    for stream in streams:
        print(f"{stream}, id {stream.uid}")
        for index, channel in enumerate(stream.channels):
            print(f"  {index:3}  {channel.label or '(no label)':20} {channel.unit or '(no unit)'}")
    if not streams:
        print(
            "No stream found." + ("" if arguments.network else " If the sender is on another machine, use --network.")
        )
    for port in serial_ports():
        print(f"serial port {port}, not opened; try it with --serial {port}")

"""Install the station as a service that starts at boot, as on a Raspberry Pi.

It takes the flags of `station`, compiles the detector, and prints the phone's link.

examples:
  nodoff service --dry-run --web-host 0.0.0.0 --muselsl --gpio 17 --button 27
  sudo /opt/nodoff/bin/nodoff service --web-host 0.0.0.0 --muselsl --gpio 17 --button 27
"""

import argparse
import os
import sys
from pathlib import Path

from edge.base.errors import require
from nodoff.monitor_arguments import add_station_flags, station_of

REMEMBERED = {
    "--stream": "stream",
    "--board": "board",
    "--board-port": "board_port",
    "--muselsl": "muselsl",
    "--serial": "serial",
    "--protocol": "protocol",
    "--channel": "channel",
    "--sites": "sites",
    "--unit": "unit",
    "--rate": "rate_hz",
    "--sensitivity": "sensitivity",
    "--disk-percent": "disk_percent",
    "--web": "web_port",
    "--web-host": "web_host",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dry-run", action="store_true", help="print each step, and take none")
    parser.add_argument("--user", metavar="NAME", help="who runs the station (default: whoever called sudo)")
    parser.add_argument("--root", type=Path, metavar="DIR", help="install under this folder, and start nothing")
    add_station_flags(parser)


def _remembered_flags(arguments: argparse.Namespace) -> list[str]:
    values = {flag: getattr(arguments, name) for flag, name in REMEMBERED.items()}
    flags = [f"{flag}={value}" for flag, value in values.items() if value is not None]
    return flags + [f"--board-option={option}" for option in arguments.board_option]


def run(arguments: argparse.Namespace) -> None:
    require(sys.platform == "linux", "a service needs Linux with systemd; here, start `nodoff station` yourself")
    from edge.app.headset_link import check_source
    from edge.app.station.service import Installation, find_account

    options = station_of(arguments)
    check_source(options)
    account = find_account(arguments.user)
    steps = list(Installation(options, _remembered_flags(arguments), account, arguments.home, arguments.root).steps())
    may_install = arguments.dry_run or arguments.root or os.geteuid() == 0
    require(may_install, "installing a service needs root; run this with sudo, or see its steps with --dry-run")
    for step in steps:
        print(step, end="\n\n", flush=True)
        if not arguments.dry_run:
            step.take()

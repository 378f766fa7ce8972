"""Run drive after drive, with everything done from a phone.

A drive begins when the headset is on. The page has past drives, the trial and adapting.
The headset, the sensitivity, the disk's share and the phone's link are remembered, so give their flags once.

examples:
  nodoff station
  nodoff station --web-host 0.0.0.0 --board muse-2
"""

import argparse

from nodoff.arguments import say
from nodoff.monitor_arguments import add_station_flags, station_of


def configure(parser: argparse.ArgumentParser) -> None:
    add_station_flags(parser)
    parser.add_argument("--test-alarm", action="store_true", help="play each alarm, then end")
    parser.add_argument(
        "--prepare", action="store_true", help="store the settings, compile and show the link, then end"
    )


def run(arguments: argparse.Namespace) -> None:
    from edge.app.alarm_devices import test_alarm
    from edge.app.station.home import usual_home
    from edge.app.station.station import Station, remembered_flags

    options = station_of(arguments)
    if arguments.test_alarm:
        test_alarm(options, say)
        return
    remembered = remembered_flags(options, arguments.sensitivity, arguments.disk_percent)
    station = Station(options, say, arguments.home or usual_home(), remembered)
    if arguments.prepare:
        station.prepare()
    else:
        station.run()

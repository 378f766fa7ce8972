"""Play a recording as an LSL stream.

It waits for its first consumer, so that no sample is lost.

example:
  nodoff replay night.edf --speed 50
"""

import argparse
from dataclasses import replace

from nodoff.arguments import add_file, add_network, add_rate, positive, say


def configure(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument("--name", help="the stream's name (default: the file's)")
    parser.add_argument("--speed", type=positive, default=1.0, metavar="X", help="times real speed (default: 1)")
    parser.add_argument("--loop", action="store_true", help="start again at the end")
    parser.add_argument("--no-wait", action="store_true", help="start at once, with or without a consumer")
    parser.add_argument(
        "--channel", metavar="C", help="in a file of mixed rates, play the channels with this one's rate"
    )
    add_rate(parser)
    add_network(parser)


def run(arguments: argparse.Namespace) -> None:
    from edge.sources.headsets import recognise
    from edge.sources.readers import open_file
    from edge.sources.streams.lsl import load_pylsl
    from edge.sources.streams.replay import Player, file_blocks, playable_channels

    file = open_file(arguments.file, arguments.rate_hz, arguments.stream)
    indices = playable_channels(file, arguments.channel)
    known, assumed = recognise(file.format, file.channels)
    channels = [replace(known[index], rate_hz=arguments.rate_hz or known[index].rate_hz) for index in indices]
    if assumed:
        say(f"warning: {assumed}")
    load_pylsl(arguments.network)
    name = arguments.file.stem if arguments.name is None else arguments.name
    player = Player(name, channels, arguments.speed)
    labels = ", ".join(channel.label for channel in channels)
    say(f"stream {name}: {labels} at {channels[0].rate_hz:g} Hz, speed {arguments.speed:g}")
    if left_out := [channel.label for index, channel in enumerate(file.channels) if index not in indices]:
        say(f"not played: {', '.join(left_out)}")
    if not arguments.no_wait:
        say("waiting for a consumer, such as `nodoff monitor`")
        player.wait_for_consumer()
    say("playing")
    player.play(file_blocks(file, indices, arguments.loop))

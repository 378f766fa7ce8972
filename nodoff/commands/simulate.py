"""Write a few short simulated people, with hypnograms and a manifest.

They let you try every command offline. No figure from them says anything about real people.

example:
  nodoff simulate -o data
"""

import argparse
from pathlib import Path

from nodoff.arguments import count


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR", help="the folder to write")
    parser.add_argument("--people", type=count, default=6, metavar="N", help="default: 6")
    parser.add_argument("--seed", type=count, default=1, help="default: 1")
    parser.add_argument("--study", action="store_true", help="label them by PERCLOS, as a driving study does")


def run(arguments: argparse.Namespace) -> None:
    from training.data.simulated import write_simulated

    manifest = write_simulated(arguments.output, arguments.people, arguments.seed, as_study=arguments.study)
    print(f"wrote {arguments.people} simulated people, listed in {manifest}")

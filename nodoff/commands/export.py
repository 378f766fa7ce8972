"""Write the whole detector as dependency-free C, and check it against Python.

examples:
  nodoff export --rate 250 -o firmware
  nodoff export --sites TP9,AF7,AF8,TP10 --rate 256 --tables -o firmware
  nodoff export frontal --rate 256 -o NodoffFrontal --target arduino --prefix frontal
  nodoff export model.json --language rust -o classifier
"""

import argparse
from pathlib import Path

import nodoff
from nodoff.arguments import add_sensitivity, picked, say, size_bytes


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        nargs="?",
        metavar="MODEL",
        help="a model file or bundled name (default: by the sites, or else central)",
    )
    parser.add_argument("--sites", metavar="A,B", help="up to four electrodes, in the order of the board's samples")
    parser.add_argument(
        "--no-eyes", dest="eyes", action="store_false", help="leave the eyes out, though the sites show them"
    )
    parser.add_argument("--rate", type=float, metavar="HZ", help="the sampling rate: a whole number from 100 to 1000")
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR", help="the folder to write")
    parser.add_argument("--target", choices=("c", "arduino"), default="c", help="default: c")
    parser.add_argument(
        "--prefix", default="nodoff", help="of every C name and file, so two detectors can share a program"
    )
    add_sensitivity(parser)
    parser.add_argument(
        "--max-flash", type=size_bytes, metavar="SIZE", help="refuse a model that needs more: bytes, or as 48kB"
    )
    parser.add_argument("--max-ram", type=size_bytes, metavar="SIZE", help="the same for RAM, stack included")
    parser.add_argument(
        "--tables", action="store_true", help="hold the classifier in constant tables, not unrolled code"
    )
    parser.add_argument(
        "--language",
        help="write the classifier alone, in python, javascript, rust or another m2cgen language",
    )


def run(arguments: argparse.Namespace) -> None:
    choices = picked(
        arguments, "sites", "eyes", "target", "prefix", "sensitivity", "max_flash", "max_ram", "tables", "language"
    )
    print(nodoff.export(arguments.model, arguments.output, arguments.rate, progress=say, **choices))

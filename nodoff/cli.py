"""The command line: parses arguments, runs one command, and turns bad input into exit code 2."""

import argparse
import gc
import importlib
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from edge.base.compile_progress import reporting_compilation
from edge.base.errors import InputError, InputWarning, is_closed_pipe, naming_flags
from nodoff import __version__
from nodoff.arguments import say
from nodoff.packages import require_extra
from nodoff.wildcards import expand_wildcards

COMMANDS = (
    *("demo", "streams", "trial", "monitor", "review", "adapt", "replay", "info", "detect", "stage", "features"),
    *("simulate", "fetch", "train", "evaluate", "compare", "tune", "export", "doctor"),
)
BAD_INPUT, INTERRUPTED = 2, 130


def build_parser() -> argparse.ArgumentParser:
    """Each command's module gives its help, with an example, as its docstring."""
    parser = argparse.ArgumentParser(
        prog="nodoff",
        description="Warns a driver who is falling asleep, from their EEG. "
        "A research aid, not a certified safety or medical device.",
        epilog="example: nodoff demo",
    )
    parser.add_argument("--version", action="version", version=f"nodoff {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"nodoff.commands.{name}")
        description, _, examples = (module.__doc__ or "").partition("\nexample")
        command = commands.add_parser(
            name,
            help=description.split("\n")[0],
            description=description,
            epilog=f"example{examples}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation that works today could be broken by tomorrow's flag.
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    with require_extra(), reporting_compilation(say):
        expand_wildcards(arguments)
        code: int = arguments.run(arguments) or 0
    sys.stdout.flush()
    return code


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings(), naming_flags():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_: say(f"warning: {message}")
            return _run(build_parser().parse_args((sys.argv[1:] if argv is None else argv) or ["--help"]))
    except KeyboardInterrupt:
        return INTERRUPTED
    except (InputError, OSError, ImportError) as error:
        if isinstance(error, OSError) and is_closed_pipe(error):
            return 0
        say(f"nodoff: error: {error}")
        return BAD_INPUT


def program() -> NoReturn:
    """The executable. It skips the interpreter's teardown, which aborts if a worker is still in compiled code."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell starts background jobs with it ignored.
    code = main()
    gc.collect()  # An unpacked recording's folder goes with it.
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)

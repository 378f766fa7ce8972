"""The command line: parses arguments, runs one command, and turns bad input into exit code 2."""

import argparse
import gc
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from edge.base.errors import InputError, InputWarning, is_closed_pipe
from edge.base.options import naming_flags
from edge.compiling.progress import reporting_compilation
from nodoff.arguments import say
from nodoff.packages import require_extra
from nodoff.parser import build_parser
from nodoff.wildcards import expand_wildcards

BAD_INPUT = 2
INTERRUPTED = 130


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

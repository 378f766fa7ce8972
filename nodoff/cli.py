"""The command line: parses arguments, runs one command, and turns bad input into exit code 2."""

import argparse
import gc
import glob
import io
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from edge.base.errors import InputError, InputWarning, is_closed_pipe, require
from edge.base.options import naming_flags
from edge.compiling.progress import reporting_compilation
from nodoff.arguments import say
from nodoff.packages import require_extra
from nodoff.parser import build_parser

BAD_INPUT = 2
INTERRUPTED = 130

SEVERAL = ("files", "recordings", "manifest")
SINGLE = ("file", "drive", "hypnogram", "external")


def _matches(path: Path) -> list[Path]:
    """A file whose own name has such characters is itself."""
    if not re.search(r"[*?[]", str(path)) or os.path.lexists(path):
        return [path]
    found = sorted(glob.glob(str(path))) or sorted(glob.glob(str(path).replace("[", "[[]")))  # noqa: PTH207
    require(found, f"no such file: nothing matches {path}")
    return list(map(Path, found))


def expand_wildcards(arguments: argparse.Namespace) -> None:
    """Windows's shells leave that to the program."""
    for name, given in vars(arguments).items():
        if name in SEVERAL:
            setattr(arguments, name, [match for path in given for match in _matches(path)])
        elif name in SINGLE and given:
            found = _matches(given)
            require(len(found) == 1, f"{given} matches {len(found)} files, and one is needed, such as {found[0]}")
            setattr(arguments, name, found[0])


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

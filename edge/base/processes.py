"""Starts nodoff's helper processes, and ends a command with all that it started."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

# Windows's flags. With DETACHED_PROCESS, a virtual environment's Python would open a console for the real one.
CREATE_NEW_PROCESS_GROUP = 0x200
CREATE_NO_WINDOW = 0x8000000
# The folder goes first on the path, so that no edge.py of the user's can stand in for the package.
_START = "import sys; sys.path.insert(0, sys.argv[1]); from {} import main; main(sys.argv[2:])"


def start_helper(module: str, arguments: Sequence[str], stdout: int = subprocess.DEVNULL) -> "subprocess.Popen[bytes]":
    """Run a module's `main`. It outlasts the terminal and a Ctrl-C, and learns of our end from its standard input."""
    root = str(Path(__file__).parents[2])
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START.format(module), root, *arguments],
        stdin=subprocess.PIPE,
        stdout=stdout,
        bufsize=0,
        start_new_session=True,
        creationflags=CREATE_NEW_PROCESS_GROUP | CREATE_NO_WINDOW if sys.platform == "win32" else 0,
    )


def kill_with_children(process: "subprocess.Popen[bytes]") -> None:
    """For a process that was started in a session of its own."""
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, timeout=10)
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()

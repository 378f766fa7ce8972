"""Runs the command line, in this process or another."""

import contextlib
import io
import json
import os
import queue
import subprocess
import sys
import threading
import time
from dataclasses import dataclass

from nodoff.cli import main
from tests.support.needs import ROOT

NODOFF = [sys.executable, "-m", "nodoff"]
PATIENCE_S = 120  # Only a broken run waits this long.


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def events(self):
        return [json.loads(line) for line in self.out.splitlines()]


def run(*arguments):
    out = io.StringIO()
    err = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
    return Result(code, out.getvalue(), err.getvalue())


def succeed(*arguments):
    result = run(*arguments)
    assert result.code == 0, result.err
    return result


def refusal(*arguments):
    """The message of a command that must exit with 2."""
    result = run(*arguments)
    assert result.code == 2, result
    return result.err.splitlines()[-1]


def environment(**extra):
    return os.environ | {"PYTHONPATH": str(ROOT)} | extra


class Running:
    """A nodoff process whose lines can be awaited. It is ended when the block is."""

    def __init__(self, *arguments, command=NODOFF, env=None, stdin=subprocess.DEVNULL, **options):
        self.process = subprocess.Popen(
            [*command, *map(str, arguments)],
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=environment(**(env or {})),
            **options,
        )
        self.out = []
        self.err = []
        self._lines = queue.SimpleQueue()
        pairs = (self.process.stdout, self.out), (self.process.stderr, self.err)
        self._readers = [threading.Thread(target=self._read, args=pair, daemon=True) for pair in pairs]
        for reader in self._readers:
            reader.start()

    def _read(self, pipe, lines):
        with pipe:
            for line in pipe:
                lines.append(line)
                self._lines.put(line)
        self._lines.put(None)

    def wait_for(self, text):
        """The next line, of either output, that holds the text."""
        deadline = time.monotonic() + PATIENCE_S
        open_pipes = 2
        while open_pipes and time.monotonic() < deadline:
            with contextlib.suppress(queue.Empty):
                line = self._lines.get(timeout=1)
                open_pipes -= line is None
                if line and text in line:
                    return line
        raise AssertionError(f"never printed {text!r}: {self.out[-5:]} {self.err}")

    def finish(self):
        code = self.process.wait(PATIENCE_S)
        for reader in self._readers:
            reader.join(PATIENCE_S)
        return Result(code, "".join(self.out), "".join(self.err))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.finish()
        if self.process.stdin:
            self.process.stdin.close()


def monitoring(*arguments, **options):
    return Running("monitor", "--jsonl", "--no-sound", *arguments, **options)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)

"""How bad input is reported. A message names the command line's flags, which Python's callers get as arguments."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager

_ARGUMENTS = {
    "rate": "sample_rate=",
    "blocks": 'protocol="blocks"',
    "shuffled": 'protocol="shuffled"',
    "option": "options=",
    "feature-option": "feature_options=",
    "tables": "tables=True",
    "tune": "tune=True",
    **{
        flag: flag.replace("-", "_") + "="
        for flag in [
            "alarm-percent",
            "channel",
            "classifier",
            "codes",
            "epoch-s",
            "false-alerts",
            "false-alerts-in-bed",
            "features",
            "folds",
            "keep",
            "language",
            "max-flash",
            "max-kb",
            "max-ram",
            "max-rows",
            "model",
            "prefix",
            "scheme",
            "seed",
            "select",
            "sites",
            "stream",
            "target",
            "target-tpr",
            "unit",
        ]
    },
}
# A flag and its placeholder. Quoted commands, quoted values and paths are left as they are.
_FLAG = re.compile(r"`[^`]*`|(?<!\w)'[^']*'(?!\w)|(?<![^\s(])--([a-z][a-z-]*[a-z])(?![\w/]|\.\w)(?: (?:HZ|N|K|S)\b)?")
_command_lines: list[None] = []


@contextmanager
def naming_flags() -> Iterator[None]:
    """For as long as a command runs, in all of its threads."""
    _command_lines.append(None)
    try:
        yield
    finally:
        _command_lines.pop()


def for_caller(message: object) -> object:
    if _command_lines or not isinstance(message, str):
        return message
    return _FLAG.sub(lambda found: _ARGUMENTS.get(found[1], found[0]), message)


class InputError(ValueError):
    """Input that nodoff cannot use. The message names the cause and the valid choices.

    Examples
    --------
    >>> try:
    ...     nodoff.Detector(256, sensitivity="loud")
    ... except nodoff.InputError as error:
    ...     print(error)
    unknown sensitivity 'loud'...
    """

    def __init__(self, *message: object) -> None:
        super().__init__(*map(for_caller, message))


class InputWarning(UserWarning):
    """Input that nodoff can use, with a caveat that the user should hear.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = nodoff.read_hypnogram(["W"] * 500, "data/simulated-1-nap.edf")
    >>> caught[0].category is nodoff.InputWarning
    True
    """

    def __init__(self, *message: object) -> None:
        super().__init__(*map(for_caller, message))


def require(condition: object, problem: str) -> None:
    """Raise InputError with the problem unless the condition holds."""
    if not condition:
        raise InputError(problem)


def is_closed_pipe(error: OSError) -> bool:
    """Windows raises EINVAL where others raise BrokenPipeError."""
    return isinstance(error, BrokenPipeError) or (error.errno == errno.EINVAL and error.filename is None)

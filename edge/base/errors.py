"""How bad input is reported."""

import errno
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener = ContextVar[Callable[[str], None] | None]("listener", default=None)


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


class FileError(InputError):
    """One that names its file, so that no caller need name it again."""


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


def warn(text: str, stacklevel: int = 2) -> None:
    """Issue an InputWarning, unless this thread's are being diverted."""
    listener = _listener.get()
    if listener:
        listener(text)
    else:
        warnings.warn(text, InputWarning, stacklevel=stacklevel + 1)


@contextmanager
def diverting_warnings(listener: Callable[[str], None]) -> Iterator[None]:
    """Send what this thread gives to `warn` to the listener. Python's own way of catching warnings mixes up threads."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def require(condition: object, problem: str) -> None:
    """Raise InputError with the problem unless the condition holds."""
    if not condition:
        raise InputError(problem)


def is_closed_pipe(error: OSError) -> bool:
    """Windows raises EINVAL where others raise BrokenPipeError."""
    return isinstance(error, BrokenPipeError) or (error.errno == errno.EINVAL and error.filename is None)


@contextmanager
def naming_file(opening: str) -> Iterator[None]:
    """Start the block's errors with words that name a file, such as "cannot read x.csv", unless they name it."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise FileError(f"{opening}: {error}") from None

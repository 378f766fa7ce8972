"""The options that messages name. Each is spelt as its reader would give it: as a flag, an argument or a column."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, auto


class Dialect(Enum):
    PYTHON = auto()
    COMMAND_LINE = auto()
    MANIFEST = auto()


_running_commands: list[None] = []
_reading_manifest = ContextVar("reading_manifest", default=False)


@contextmanager
def naming_flags() -> Iterator[None]:
    """For as long as a command runs, in all of its threads."""
    _running_commands.append(None)
    try:
        yield
    finally:
        _running_commands.pop()


@contextmanager
def naming_columns() -> Iterator[None]:
    """While this thread opens a recording that a manifest lists."""
    token = _reading_manifest.set(True)
    try:
        yield
    finally:
        _reading_manifest.reset(token)


class Option(Enum):
    """Each has its flag, its argument in Python, and perhaps its column in a manifest."""

    ALARM_PERCENT = ("--alarm-percent", "alarm_percent=")
    BLOCKS = ("--blocks", 'protocol="blocks"')
    CHANNEL = ("--channel", "channel=")
    CODES = ("--codes", "codes=")
    EPOCH_S = ("--epoch-s", "epoch_s=")
    FALSE_ALERTS = ("--false-alerts", "false_alerts=")
    FALSE_ALERTS_IN_BED = ("--false-alerts-in-bed", "false_alerts_in_bed=")
    FOLDS = ("--folds", "folds=")
    KEEP = ("--keep", "keep=")
    LANGUAGE = ("--language", "language=")
    MAX_FLASH = ("--max-flash", "max_flash=")
    MAX_KB = ("--max-kb", "max_kb=")
    MAX_RAM = ("--max-ram", "max_ram=")
    MAX_ROWS = ("--max-rows", "max_rows=")
    MODEL = ("--model", "model=")
    RATE = ("--rate", "sample_rate=", "rate")
    RATING_THRESHOLDS = ("--rating-thresholds", "rating_thresholds=")
    REACTION_THRESHOLDS = ("--reaction-thresholds", "reaction_thresholds=")
    SCHEME = ("--scheme", "scheme=")
    SEED = ("--seed", "seed=")
    SELECT = ("--select", "select=")
    SITES = ("--sites", "sites=")
    STREAM = ("--stream", "stream=", "stream")
    TABLES = ("--tables", "tables=True")
    TARGET = ("--target", "target=")
    TARGET_TPR = ("--target-tpr", "target_tpr=")
    UNIT = ("--unit", "unit=")

    def __init__(self, flag: str, argument: str, column: str | None = None) -> None:
        self.flag = flag
        self.argument = argument
        self.column = column

    def _dialect(self) -> Dialect:
        if self.column and _reading_manifest.get():
            return Dialect.MANIFEST
        return Dialect.COMMAND_LINE if _running_commands else Dialect.PYTHON

    def __str__(self) -> str:
        spellings = {
            Dialect.PYTHON: self.argument,
            Dialect.COMMAND_LINE: self.flag,
            Dialect.MANIFEST: f"the manifest's column {self.column}",
        }
        return spellings[self._dialect()]

    def with_placeholder(self, placeholder: str) -> str:
        """Such as `--rate HZ`. Only a flag has one."""
        return f"{self} {placeholder}" if self._dialect() is Dialect.COMMAND_LINE else str(self)

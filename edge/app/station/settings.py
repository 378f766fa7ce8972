"""What a station remembers, in a file that its owner can read and edit."""

import json
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, TypeVar

from edge.app.options import MonitorOptions
from edge.models.operating_points import Sensitivity, SensitivityName
from edge.sources.serial.probing import Protocol
from edge.web.access import TOKEN

SETTINGS_FORMAT = 1
PERSONAL_MODEL = re.compile(r"personal-(\d{1,9})")

Check = Callable[[Any], object]
Part = TypeVar("Part", "Headset", "EyeSize", "Settings")


@dataclass(frozen=True)
class Headset:
    """The flags of `monitor` that say where the EEG comes from. With none, the one EEG stream is taken."""

    stream: str | None = None
    board: str | None = None
    board_port: str | None = None
    board_options: Mapping[str, str] = field(default_factory=dict)
    muselsl: str | None = None
    serial: str | None = None
    protocol: str | None = None
    channel: str | None = None
    sites: str | None = None
    unit: str | None = None
    rate_hz: float | None = None

    @classmethod
    def of(cls, options: MonitorOptions) -> "Headset":
        return cls(**{member.name: getattr(options, member.name) for member in fields(cls)})

    def applied_to(self, options: MonitorOptions) -> MonitorOptions:
        return replace(options, **asdict(self))

    @property
    def names_a_source(self) -> bool:
        return any(source is not None for source in (self.stream, self.board, self.muselsl, self.serial))


@dataclass(frozen=True)
class EyeSize:
    """An eye check's result. It holds only for the `electrodes` that it was made with."""

    electrodes: str = ""
    size: float = 0.0
    height: float = 0.0


@dataclass(frozen=True)
class Settings:
    """`last_stream` settles a choice among several. With no `personal_model`, a bundled one is taken."""

    headset: Headset = field(default_factory=Headset)
    last_stream: str | None = None
    sensitivity: SensitivityName = "normal"
    personal_model: str | None = None
    eye_check: EyeSize = field(default_factory=EyeSize)
    disk_percent: float = 10.0
    web_host: str | None = None
    web_port: int = 8765
    token: str | None = None

    def text(self, unknown: Mapping[str, Any]) -> str:
        """Members that a later release or the owner added are kept."""
        return json.dumps({"format": SETTINGS_FORMAT, **asdict(self), **unknown}, indent=2) + "\n"


def _is_text(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.isprintable())


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < math.inf


_CHECKS: dict[str, Check] = {
    "board_options": lambda value: isinstance(value, dict) and all(isinstance(one, str) for one in value.values()),
    "protocol": lambda value: value is None or value in tuple(Protocol),
    "rate_hz": lambda value: value is None or _is_number(value),
    "electrodes": lambda value: isinstance(value, str),
    "size": _is_number,
    "height": _is_number,
    "sensitivity": lambda value: value in tuple(Sensitivity),
    "personal_model": lambda value: value is None or PERSONAL_MODEL.fullmatch(str(value)),
    "disk_percent": lambda value: _is_number(value) and 0 < value <= 100,
    "web_port": lambda value: type(value) is int and 0 <= value < 65536,
    "token": lambda value: value is None or (isinstance(value, str) and TOKEN.fullmatch(value)),
}


def _read_part(default: Part, stored: Mapping[str, Any], wrong: list[str]) -> Part:
    taken: dict[str, Any] = {}
    for name in (member.name for member in fields(default) if member.name in stored):
        usual = getattr(default, name)
        value = stored[name]
        is_part = isinstance(usual, Headset | EyeSize)
        if is_part and isinstance(value, dict):
            taken[name] = _read_part(usual, value, wrong)
        elif not is_part and _CHECKS.get(name, _is_text)(value):
            taken[name] = value
        else:
            wrong.append(name)
    return replace(default, **taken)


@dataclass(frozen=True)
class StoredSettings:
    """`problem` says what could not be read. The defaults stand in for that, since a station must start."""

    settings: Settings = field(default_factory=Settings)
    unknown: Mapping[str, Any] = field(default_factory=dict)
    problem: str | None = None


def parse_settings(content: bytes) -> StoredSettings:
    try:
        stored = json.loads(content)
    except (ValueError, RecursionError) as error:
        return StoredSettings(problem=f"it is not JSON ({error})")
    if not isinstance(stored, dict):
        return StoredSettings(problem="it holds no settings")
    wrong: list[str] = []
    settings = _read_part(Settings(), stored, wrong)
    known = {"format", *(member.name for member in fields(Settings))}
    unknown = {name: value for name, value in stored.items() if name not in known}
    return StoredSettings(settings, unknown, f"it has a wrong value for {', '.join(wrong)}" if wrong else None)

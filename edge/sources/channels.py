"""The signals that a file or a stream offers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum

from edge.base.errors import InputError

MAX_CHANNELS = 1024
UNKNOWN_UNIT = "unknown"
_MICROVOLTS = {"v": 1e6, "volt": 1e6, "mv": 1e3, "millivolt": 1e3, "nv": 1e-3, "nanovolt": 1e-3}
_MICROVOLTS |= dict.fromkeys(("uv", "μv", "microvolt"), 1.0)


class Role(StrEnum):
    """A spare electrode's site suits the model less, so it counts only while no other electrode is good.

    One that is there for the `eyes` is never classified.
    """

    MONITORED = "monitored"
    SPARE = "spare"
    EYES = "eyes"


class LidView(Enum):
    """How an electrode shows the lids closing. The value stands for it in a recording."""

    UNUSED = "off"
    POSITIVE = "+"
    NEGATIVE = "-"
    POSITIVE_LOBE = "+lobe"
    NEGATIVE_LOBE = "-lobe"

    @property
    def sign(self) -> int:
        return -1 if self in (LidView.NEGATIVE, LidView.NEGATIVE_LOBE) else 1

    @property
    def is_high_passed(self) -> bool:
        return self in (LidView.POSITIVE_LOBE, LidView.NEGATIVE_LOBE)


@dataclass(frozen=True)
class Channel:
    """One signal. Its label and unit may be empty.

    `site` stands in for the label where that misleads about the place on the head. `role` and `lids` are what the
    channel was on the drive that nodoff recorded it from.
    """

    label: str
    unit: str
    rate_hz: float
    site: str | None = None
    role: Role | None = None
    lids: LidView | None = None

    @property
    def where(self) -> str:
        return self.label if self.site is None else self.site

    @property
    def microvolts(self) -> float | None:
        return microvolts_in(self.unit)


def microvolts_in(unit: str) -> float | None:
    """How many µV one unit is, or None if the unit is not a known voltage."""
    unit = unit.strip().casefold().removesuffix("s")
    if re.fullmatch(r"0|-\d", unit):  # mne-lsl gives the power of ten of a volt.
        return 10.0 ** (int(unit) + 6)
    return _MICROVOLTS.get(unit)


def check_unit(unit: str | None) -> None:
    if unit not in (None, UNKNOWN_UNIT) and not (isinstance(unit, str) and microvolts_in(unit)):
        raise InputError(f"unknown unit {unit!r}; choose from uV, mV, V, nV or {UNKNOWN_UNIT}")


def describe_channels(channels: Sequence[Channel]) -> str:
    """The valid choices, for a message."""
    mixed = len({channel.rate_hz for channel in channels}) > 1
    return ", ".join(
        f"{index}: {channel.label or '(no label)'}" + (f" ({channel.rate_hz:g} Hz)" if mixed else "")
        for index, channel in enumerate(channels)
    )


def role_text(role: Role | None, site: str, lids: LidView | None) -> str:
    """How a recording or a replay says what one of its channels was."""
    text = f"nodoff {role or 'site'} {site}"
    return f"{text} lids={lids.value}" if lids else text


def with_role(channel: Channel, text: str) -> Channel:
    """The channel as `role_text` described it; unchanged by any other text."""
    views = "|".join(re.escape(view.value) for view in LidView)
    said = re.fullmatch(
        rf"nodoff (?:site|(?P<role>{'|'.join(Role)})) ?(?P<site>.*?)(?: ?lids=(?P<lids>{views}))?", text
    )
    if not said:
        return channel
    role = Role(said["role"]) if said["role"] else None
    lids = LidView(said["lids"]) if said["lids"] else None
    return replace(channel, site=said["site"], role=role, lids=lids)

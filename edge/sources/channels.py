"""Chooses the one channel, or difference of two, that the detector reads."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from edge.errors import InputError
from edge.montage import is_not_eeg, plain_label, preference
from edge.resampling import MAX_RATE_HZ, MIN_RATE_HZ

MAX_CHANNELS = 1024
_MICROVOLTS = {"v": 1e6, "volt": 1e6, "mv": 1e3, "millivolt": 1e3, "nv": 1e-3, "nanovolt": 1e-3}
_MICROVOLTS |= dict.fromkeys(("uv", "μv", "microvolt"), 1.0)


@dataclass(frozen=True)
class Channel:
    """One signal of a file or stream. Its label and unit may be empty."""

    label: str
    unit: str
    rate_hz: float

    @property
    def microvolts(self) -> float | None:
        """How many µV one unit is, or None if the unit is not a known voltage."""
        unit = self.unit.strip().casefold().removesuffix("s")
        if re.fullmatch(r"0|-\d", unit):  # mne-lsl gives the power of ten of a volt.
            return 10.0 ** (int(unit) + 6)
        return _MICROVOLTS.get(unit)


@dataclass(frozen=True)
class Selection:
    """A sum of channels, each given as (index, factor), that comes out in µV where the units are known."""

    label: str
    rate_hz: float
    terms: tuple[tuple[int, float], ...]
    in_microvolts: bool


def describe_channels(channels: Sequence[Channel]) -> str:
    """The valid choices, for a message."""
    mixed = len({channel.rate_hz for channel in channels}) > 1
    return ", ".join(
        f"{index}: {channel.label or '(no label)'}" + (f" ({channel.rate_hz:g} Hz)" if mixed else "")
        for index, channel in enumerate(channels)
    )


def _select(channels: Sequence[Channel], *indices: int) -> Selection:
    chosen = [channels[index] for index in indices]
    if len({channel.rate_hz for channel in chosen}) > 1:
        raise InputError(f"cannot subtract channels of different rates: {describe_channels(channels)}")
    names = [channels[index].label.strip(". ") or f"#{index}" for index in indices]
    if len(names) > 1:
        names = [re.sub(r"(?i)^eeg ", "", name) for name in names]
    terms = zip(indices, (1.0, -1.0), chosen, strict=False)
    return Selection(
        "-".join(names),
        chosen[0].rate_hz,
        tuple((index, sign * (channel.microvolts or 1.0)) for index, sign, channel in terms),
        all(channel.microvolts for channel in chosen),
    )


def _find(channels: Sequence[Channel], name: str) -> int | None:
    matches = [i for i, channel in enumerate(channels) if channel.label and channel.label == name.strip()]
    matches = matches or [i for i, c in enumerate(channels) if c.label and plain_label(c.label) == plain_label(name)]
    if len(matches) > 1:
        raise InputError(f"several channels are labelled {name!r}; give an index: {describe_channels(channels)}")
    if matches:
        return matches[0]
    is_index = re.fullmatch(r"\s*[0-9]{1,6}\s*", name) and int(name) < len(channels)
    return int(name) if is_index else None


def _best(channels: Sequence[Channel]) -> int:
    usable = [i for i, c in enumerate(channels) if MIN_RATE_HZ <= c.rate_hz <= MAX_RATE_HZ]
    ranks = {i: rank for i, channel in enumerate(channels) if (rank := preference(channel.label)) is not None}
    ranks = {i: rank for i, rank in ranks.items() if i in usable} or ranks
    best = [i for i, rank in ranks.items() if rank == min(ranks.values())]
    if not best:
        best = [i for i, channel in enumerate(channels) if not is_not_eeg(channel.label)]
        if not any(channel.label for channel in channels):
            return 0  # Senders without a description put the EEG first.
    if len(best) != 1:
        cause = "several channels could be the EEG" if ranks else "no channel is labelled as EEG"
        raise InputError(f"{cause}; choose one with --channel: {describe_channels(channels)}")
    return best[0]


def select_channel(channels: Sequence[Channel], wanted: str | None) -> Selection:
    """Find a label, an index or a derivation such as `Fpz-Cz`. With None, pick the clearly best channel."""
    if not channels:
        raise InputError("there are no signals, only annotations")
    if wanted is None:
        return _select(channels, _best(channels))
    index = _find(channels, wanted)
    if index is not None:
        return _select(channels, index)
    for dash in re.finditer("-", wanted):
        first, second = _find(channels, wanted[: dash.start()]), _find(channels, wanted[dash.end() :])
        if first is not None and second is not None:
            if first == second:
                raise InputError(f"the derivation {wanted!r} subtracts a channel from itself")
            return _select(channels, first, second)
    raise InputError(f"unknown channel {wanted!r}; choose from {describe_channels(channels)}")

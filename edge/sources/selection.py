"""Chooses the electrodes that the detector reads: channels, or differences of two."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.base.options import Option
from edge.base.timing import MAX_RATE_HZ, MIN_RATE_HZ, check_rate
from edge.sources.channels import Channel, LidView, Role, check_unit, describe_channels
from edge.sources.eye_sites import eye_channels
from edge.sources.given_sites import deal_sites, describe_deal, parse_sites, with_sites
from edge.sources.headsets import recognise
from edge.sources.montage import Montage, is_not_eeg, montage_of, plain_label, preference

MAX_ELECTRODES = 4


@dataclass(frozen=True)
class ChannelOptions:
    """What the user says about the channels: --channel, --sites, --unit and --rate.

    `montage` is that of their model. If they `listed` the channels themselves,
    a few whose sites suit no model are all meant. With `eyes`, electrodes that show the lids are taken too.
    """

    channel: str | None = None
    sites: str | None = None
    unit: str | None = None
    montage: Montage | None = None
    rate_hz: float | None = None
    most: int = MAX_ELECTRODES
    listed: bool = False
    eyes: bool = False

    def __post_init__(self) -> None:
        check_unit(self.unit)
        if self.rate_hz is not None:
            check_rate(self.rate_hz, str(Option.RATE))


@dataclass(frozen=True)
class Electrode:
    """A sum of channels, each given as (index, factor), that comes out in µV where the units are known."""

    label: str
    site: str
    terms: tuple[tuple[int, float], ...] = ()
    role: Role = Role.MONITORED
    lids: LidView = LidView.UNUSED


@dataclass(frozen=True)
class Selection:
    """The electrodes, the best first. `assumed` is what the user should be told about how their sites are known."""

    electrodes: tuple[Electrode, ...]
    rate_hz: float
    in_microvolts: bool
    assumed: str | None = None

    def labels(self, role: Role) -> str:
        return ",".join(electrode.label for electrode in self.electrodes if electrode.role is role)

    @property
    def label(self) -> str:
        return self.labels(Role.MONITORED)

    @property
    def monitored(self) -> int:
        """How many electrodes come before the spares."""
        return sum(electrode.role is Role.MONITORED for electrode in self.electrodes)

    @property
    def classified(self) -> int:
        """How many come before those that are there only for the eyes."""
        return sum(electrode.role is not Role.EYES for electrode in self.electrodes)

    def lid_views(self) -> dict[int, LidView]:
        """Of the electrodes that show the lids, by their place."""
        views = (electrode.lids for electrode in self.electrodes)
        return {index: view for index, view in enumerate(views) if view is not LidView.UNUSED}

    @property
    def indices(self) -> list[int]:
        """The channels that it reads."""
        return sorted({index for electrode in self.electrodes for index, _ in electrode.terms})

    def combine(self, column: Callable[[int], Floats]) -> Floats:
        """Samples x electrodes, from each channel's samples."""
        rows = np.empty((len(column(self.electrodes[0].terms[0][0])), len(self.electrodes)))
        with np.errstate(all="ignore"):
            for signal, electrode in zip(rows.T, self.electrodes, strict=True):
                (index, factor), *others = electrode.terms
                np.multiply(column(index), factor, out=signal, dtype=np.float64)
                for index, factor in others:
                    signal += np.multiply(column(index), factor, dtype=np.float64)
        return rows


def _electrode(channels: Sequence[Channel], indices: Sequence[int], role: Role = Role.MONITORED) -> Electrode:
    names = [channels[index].label.strip(". ") or f"#{index}" for index in indices]
    if len(names) > 1:
        names = [re.sub(r"(?i)^eeg ", "", name) for name in names]
    signs = zip(indices, (1.0, -1.0), strict=False)
    terms = tuple((index, sign * (channels[index].microvolts or 1.0)) for index, sign in signs)
    return Electrode("-".join(names), channels[indices[0]].where, terms, role)


def _find(channels: Sequence[Channel], name: str) -> int | None:
    matches = [i for i, channel in enumerate(channels) if channel.label and channel.label == name.strip()]
    matches = matches or [i for i, c in enumerate(channels) if c.label and plain_label(c.label) == plain_label(name)]
    if len(matches) > 1:
        raise InputError(f"several channels are labelled {name!r}; give an index: {describe_channels(channels)}")
    if matches:
        return matches[0]
    is_index = re.fullmatch(r"\s*[0-9]{1,6}\s*", name) and int(name) < len(channels)
    return int(name) if is_index else None


def _named_one(channels: Sequence[Channel], name: str) -> Electrode:
    """Find a label, an index or a derivation such as `Fpz-Cz`."""
    index = _find(channels, name)
    if index is not None:
        return _electrode(channels, [index])
    for dash in re.finditer("-", name):
        first = _find(channels, name[: dash.start()])
        second = _find(channels, name[dash.end() :])
        if first is not None and second is not None:
            if first == second:
                raise InputError(f"the derivation {name!r} subtracts a channel from itself")
            return _electrode(channels, [first, second])
    raise InputError(f"unknown channel {name!r}; choose from {describe_channels(channels)}")


def _named(channels: Sequence[Channel], names: str, most: int) -> list[Electrode]:
    listed = [names] if _find(channels, names) is not None else names.split(",")
    electrodes = [_named_one(channels, name) for name in listed]
    if len(electrodes) > most:
        limit = "this reads one" if most == 1 else f"nodoff joins at most {most}"
        raise InputError(f"{names!r} names {len(electrodes)} channels, and {limit}")
    if len({electrode.terms for electrode in electrodes}) < len(electrodes):
        raise InputError(f"{names!r} names one channel twice")
    return electrodes


def _unplaced(channels: Sequence[Channel], ranked: Sequence[int], most: int) -> list[int]:
    """The channels that must be the EEG, though nothing says that their sites suit a model."""
    best = [index for index in ranked if preference(channels[index].where) == preference(channels[ranked[0]].where)]
    if not best:
        best = [index for index, channel in enumerate(channels) if not is_not_eeg(channel.where)]
        if not any(channel.label for channel in channels):
            return best if len(best) <= most else [0]  # Senders without a description put the EEG first.
    if not 0 < len(best) <= most:
        cause = "several channels could be the EEG" if ranked else "no channel is labelled as EEG"
        how = (
            f"name up to four with {Option.CHANNEL}, and say where they are with {Option.SITES} if their labels do not"
        )
        raise InputError(f"{cause}; {how}: {describe_channels(channels)}")
    return best


def _suitable(channels: Sequence[Channel], choice: ChannelOptions) -> list[Electrode]:
    """The channels at the best kind of site, and then others at known sites as spares."""
    if any(channel.role in (Role.MONITORED, Role.SPARE) for channel in channels):
        roles = {i: channel.role for i, channel in enumerate(channels) if channel.role}
        return [_electrode(channels, [i], role) for i, role in roles.items() if role is not Role.EYES]
    ranks = {i: rank for i, channel in enumerate(channels) if (rank := preference(channel.where)) is not None}
    usable = [index for index in ranks if MIN_RATE_HZ <= channels[index].rate_hz <= MAX_RATE_HZ]
    ranked = sorted(usable or ranks, key=ranks.__getitem__)
    montages = {index: montage_of(channels[index].where) for index in ranked}
    kinds = [kind for kind in montages.values() if kind in (Montage.CENTRAL, Montage.FRONTAL)]
    if not kinds:
        return [_electrode(channels, [i]) for i in _unplaced(channels, ranked, choice.most if choice.listed else 1)]
    best = [index for index in ranked if montages[index] is (choice.montage if choice.montage in kinds else kinds[0])]
    spares = [index for index in ranked if montages[index] and index not in best]
    return [
        _electrode(channels, [index], Role.MONITORED if index in best else Role.SPARE)
        for index in best + spares
        if channels[index].rate_hz == channels[best[0]].rate_hz
    ]


def _with_eyes(selection: Selection, channels: Sequence[Channel], sender: str) -> Selection:
    """Mark the electrodes that show the lids, and add those that are not there yet."""
    electrodes = list(selection.electrodes)
    rate_hz = channels[selection.indices[0]].rate_hz
    for index, view in eye_channels(sender, channels).items():
        channel = channels[index]
        added = _electrode(channels, [index], Role.EYES)
        place = next((i for i, electrode in enumerate(electrodes) if electrode.terms == added.terms), None)
        if place is not None:
            electrodes[place] = replace(electrodes[place], lids=view)
        elif channel.rate_hz == rate_hz and (channel.microvolts or not selection.in_microvolts):
            electrodes.append(replace(added, lids=view))
    return replace(selection, electrodes=tuple(electrodes))


def select(offered: Sequence[Channel], choice: ChannelOptions, sender: str = "") -> Selection:
    """The electrodes that the user named, or else the suitable ones. `sender` names the stream or the format."""
    if not offered:
        raise InputError("there are no signals, only annotations")
    known, assumed = recognise(sender, offered)
    channels = [replace(channel, unit=choice.unit or channel.unit) for channel in known]
    if choice.channel is None:
        if choice.sites:
            sites = deal_sites(channels, choice.sites)
            assumed = describe_deal(offered, sites)
            channels = with_sites(sender, channels, sites)
        electrodes = _suitable(channels, choice)[: choice.most]
    else:
        electrodes = _named(channels, choice.channel, choice.most)
        if choice.sites:
            active = [electrode.terms[0][0] for electrode in electrodes]
            sites = dict(zip(active, parse_sites(choice.sites, len(active)), strict=False))
            assumed = None
            channels = with_sites(sender, channels, sites)
            electrodes = [_electrode(channels, [index for index, _ in electrode.terms]) for electrode in electrodes]
    read = [channels[index] for electrode in electrodes for index, _ in electrode.terms]
    if len({channel.rate_hz for channel in read}) > 1:
        raise InputError(f"cannot subtract or join channels of different rates: {describe_channels(channels)}")
    in_microvolts = all(channel.microvolts for channel in read)
    rate_hz = choice.rate_hz or read[0].rate_hz
    selection = Selection(tuple(electrodes), rate_hz, in_microvolts, assumed)
    return _with_eyes(selection, channels, sender) if choice.eyes else selection

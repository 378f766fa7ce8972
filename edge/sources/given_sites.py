"""Gives the sites that the user names to the channels that they mean."""

from collections.abc import Sequence
from dataclasses import replace

from edge.base.errors import InputError
from edge.base.options import Option
from edge.base.text import counted
from edge.sources.channels import Channel, describe_channels
from edge.sources.headsets import COUNT, with_derivations
from edge.sources.montage import is_not_eeg, montage_of, plain_label, preference
from edge.sources.sample_counter import COUNTER_LABEL

CLOCK_LABELS = ("time", "timestamp", "timestamps")


def parse_sites(text: str, most: int) -> list[str]:
    """An empty one passes over a channel."""
    sites = [site.strip() for site in text.split(",")]
    if len(sites) > most:
        raise InputError(f"{Option.SITES} gives {len(sites)} sites for {counted(most, 'channel')}")
    if unknown := [site for site in sites if site and montage_of(site) is None]:
        raise InputError(f"unknown site {unknown[0]!r}; give 10-20 names such as Cz or Fp1, or central or frontal")
    return sites


def _counts(channel: Channel) -> bool:
    is_named_so = COUNTER_LABEL.search(channel.label) or plain_label(channel.label) in CLOCK_LABELS
    return channel.site == COUNT or bool(is_named_so)


def _likely_electrodes(channels: Sequence[Channel], wanted: int) -> list[int]:
    """The surest kind of channel of which there are enough. A counter or a clock is never one."""
    possible = [index for index, channel in enumerate(channels) if not _counts(channel)]
    signals = [index for index in possible if not is_not_eeg(channels[index].where)]
    labelled = [index for index in signals if preference(channels[index].where) is not None]
    for indices in (labelled, signals, possible):
        if len(indices) >= wanted:
            return indices
    problem = f"gives {wanted} sites for {counted(len(possible), 'channel')} that could be EEG"
    raise InputError(f"{Option.SITES} {problem}: {describe_channels(channels)}")


def deal_sites(channels: Sequence[Channel], text: str) -> dict[int, str]:
    """By each channel's index. Empty sites may pass over the columns that are no electrodes, but need not."""
    sites = parse_sites(text, len(channels))
    by_place = {index: site for index, site in enumerate(sites) if site}
    if "" in sites and not any(_counts(channels[index]) for index in by_place):
        return by_place
    electrodes = _likely_electrodes(channels, len(sites))
    return {index: site for index, site in zip(electrodes, sites, strict=False) if site}


def describe_deal(channels: Sequence[Channel], sites: dict[int, str]) -> str | None:
    """Which channel got which site, unless there could be no doubt."""
    if len(channels) == 1 or all(plain_label(channels[i].label) == plain_label(site) for i, site in sites.items()):
        return None
    pairs = (f"{channels[index].label or f'#{index}'} is {site}" for index, site in sites.items())
    return f"the sites that you gave are taken so: {', '.join(pairs)}"


def with_sites(sender: str, channels: Sequence[Channel], sites: dict[int, str]) -> list[Channel]:
    """The channels with only these sites, which also become their labels."""
    named = [
        replace(channel, label=sites.get(index) or channel.label, site=sites.get(index, ""), role=None, lids=None)
        for index, channel in enumerate(channels)
    ]
    return with_derivations(sender, named)

"""Finds the channels that show the eyelids, and says how each shows a closing until blinks have told more."""

import re
from collections.abc import Sequence

from edge.sources.channels import Channel, LidView
from edge.sources.headsets import OPENBCI, Headset, identify
from edge.sources.montage import Montage, site_of

MOST_EYE_CHANNELS = 2
VERTICAL_EOG = re.compile(r"\bv[ _.-]?eog|eog[ _.-]?v")
FOREHEAD = ("fp1", "fp2", "fpz", "forehead", "af7", "af8", "af3", "af4", "afz")  # The nearest to the eyes first.


def _is_behind_a_muses_ear(channel: Channel) -> bool:
    """A Muse is referred to the forehead, so these two are its best view of the lids, and an inverted one."""
    return site_of(channel.label) in ("tp9", "tp10") and channel.site == Montage.FRONTAL


def _forehead_view(headset: Headset | None, channels: Sequence[Channel]) -> LidView:
    """By the maker, or else by the convention that a closing is positive."""
    sites = {site_of(channel.label) for channel in channels} - {None}
    has_openbci_montage = any(sites == set(map(str.casefold, OPENBCI.montage[:count])) for count in (8, 16))
    if headset is None and has_openbci_montage:
        return OPENBCI.lids
    return headset.lids if headset else LidView.POSITIVE


def eye_channels(sender: str, channels: Sequence[Channel]) -> dict[int, LidView]:
    """Those of the best kind, by their index."""
    if any(channel.lids for channel in channels):
        return {
            i: channel.lids for i, channel in enumerate(channels) if channel.lids and channel.lids != LidView.UNUSED
        }
    behind_ears = [i for i, channel in enumerate(channels) if _is_behind_a_muses_ear(channel)]
    if behind_ears:
        return dict.fromkeys(behind_ears[:MOST_EYE_CHANNELS], LidView.NEGATIVE_LOBE)
    sites = [site_of(channel.where) for channel in channels]
    forehead = [sites.index(site) for site in FOREHEAD if site in sites]
    vertical = [i for i, channel in enumerate(channels) if VERTICAL_EOG.search(channel.label.casefold())]
    view = _forehead_view(identify(sender, channels), channels)
    return dict.fromkeys(vertical[:1] or forehead[:MOST_EYE_CHANNELS], view)

"""What is known about each maker's signals. Streams and files share this table."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from edge.base.options import Option
from edge.sources.channels import Channel, LidView
from edge.sources.montage import Montage, is_not_eeg, plain_label, site_of

NOT_EEG = "aux"
COUNT = "counter"  # Of samples, packets or time.
UNKNOWN_SITE = "EEG"


@dataclass(frozen=True)
class Headset:
    """One maker's conventions. The patterns match a whole label, without case or an `EEG ` prefix.

    It is told by a stream's or a format's `name`, or by having a label that matches each of its `marks`.
    `montage` is the maker's default sites for the first channels, used when there are `counts` channels that have
    no label or only a `numbered` one. `sites` corrects labels that mislead.
    """

    maker: str
    name: str
    marks: tuple[str, ...] = ()
    unit: str = ""
    rates_hz: tuple[float, ...] = ()
    montage: tuple[str, ...] = ()
    counts: tuple[int, ...] = ()
    numbered: str = ""
    sites: Mapping[str, str] = field(default_factory=dict)
    most_sites: int | None = None
    hides_loss: bool = False  # Its programs drop lost packets and stamp the rest evenly, so that no gap shows.
    sends_derived: bool = False  # Its program also sends band powers and focus as "EEG", in other counts of channels.
    lids: LidView = LidView.POSITIVE  # On the forehead.
    restart_hint: str = ""  # For a stream that has stopped.


HEADSETS = (
    Headset(
        "Muse",
        r"muse",
        marks=(r"tp9|eeg-ch1", r"af7|eeg-ch2", r"af8|eeg-ch3", r"tp10|eeg-ch4"),
        unit="uV",
        rates_hz=(256, 220),
        montage=("TP9", "AF7", "AF8", "TP10"),
        counts=(4, 5, 6),
        numbered=r"eeg-ch\d|\d",
        # The reference is at Fpz, so TP9 and TP10 are its long derivations. Mind Monitor adds powers and fit by site.
        sites={r"tp(9|10)": Montage.FRONTAL, r"(delta|theta|alpha|beta|gamma|hsi)_.*": NOT_EEG},
        most_sites=4,  # A laboratory's cap has the same four among many more.
        hides_loss=True,
        lids=LidView.POSITIVE_LOBE,
        restart_hint="muselsl exits after a dropout of 3 s. Run `muselsl stream` again; --board reconnects itself",
    ),
    Headset(
        "OpenBCI",
        r"obci|openbci",
        unit="uV",
        rates_hz=(250, 125, 200),
        montage=("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2", "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4"),
        counts=(4, 8, 16),
        numbered=r"((exg )?channel ?)?\d+",
        sends_derived=True,
        lids=LidView.NEGATIVE,
    ),
    Headset(
        "Unicorn",
        r"unicorn|un-\d",
        marks=(r"1", r"8", r"battery level|validation indicator"),
        unit="uV",
        rates_hz=(250,),
        montage=("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"),
        counts=tuple(range(8, 20)),
        numbered=r"\d",
    ),
    Headset(
        "Emotiv",
        r"emotiv",
        marks=(r"af3", r"counter|cq[._]af3"),
        unit="uV",
        rates_hz=(128, 256),
        sites={r"(cq|eq|pow|pm|mot|mc|fe)[._].*": NOT_EEG},
    ),
    Headset("MindWave", r"mindwave|neurosky", montage=("Fp1",), counts=(1,)),
    # Where its labels are the sockets A1 to H32, C3 is one of those, and could be anywhere.
    Headset("BioSemi", r"(?!)", marks=(r"a3", r"a4|b\d+"), sites={r"[a-h]\d\d?": UNKNOWN_SITE}),
)
OPENBCI = next(headset for headset in HEADSETS if headset.maker == "OpenBCI")


def _matches(pattern: str, channel: Channel) -> bool:
    return bool(re.fullmatch(pattern, plain_label(channel.label)))


def _is(headset: Headset, name: str, channels: Sequence[Channel]) -> bool:
    if headset.most_sites and len({site_of(channel.label) for channel in channels} - {None}) > headset.most_sites:
        return False
    marked = headset.marks and all(any(_matches(pattern, channel) for channel in channels) for pattern in headset.marks)
    return bool(marked or re.match(headset.name, name.casefold()))


def _with_default_montage(headset: Headset, channels: Sequence[Channel]) -> list[Channel] | None:
    signals = list(itertools.takewhile(lambda channel: not is_not_eeg(channel.label), channels))
    electrodes = signals[: len(headset.montage)]
    unnamed = all(not channel.label or _matches(headset.numbered, channel) for channel in electrodes)
    if not unnamed or len(signals) not in headset.counts:
        return None
    named = [replace(channel, label=label) for channel, label in zip(electrodes, headset.montage, strict=False)]
    return named + [replace(channel, site=NOT_EEG) for channel in channels[len(named) :]]


def _corrected(headset: Headset, channel: Channel) -> Channel:
    site = next((site for pattern, site in headset.sites.items() if _matches(pattern, channel)), channel.site)
    return replace(channel, unit=channel.unit or headset.unit, site=site)


def identify(name: str, channels: Sequence[Channel]) -> Headset | None:
    return next((headset for headset in HEADSETS if _is(headset, name, channels)), None)


def with_derivations(name: str, channels: Sequence[Channel]) -> list[Channel]:
    """For channels that the user has labelled: a Muse's TP9 is a frontal derivation, whoever names it."""
    headset = identify(name, channels)
    if headset is None:
        return list(channels)
    placed = []
    for channel in channels:
        corrected = _corrected(headset, channel)
        is_derivation = channel.site and isinstance(corrected.site, Montage)
        placed.append(corrected if is_derivation else replace(corrected, site=channel.site))
    return placed


def recognise(name: str, channels: Sequence[Channel]) -> tuple[tuple[Channel, ...], str | None]:
    """The channels with what their maker's conventions add, and what the user should be told was assumed."""
    headset = identify(name, channels)
    if headset is None or any(channel.role for channel in channels):
        return tuple(channels), None
    named = _with_default_montage(headset, channels)
    assumed = None
    if named:
        sites = " ".join(channel.label for channel in named if channel.label in headset.montage)
        assumed = (
            f"no sites are given, so the {headset.maker} default montage is assumed: {sites}. {Option.SITES} changes it"
        )
    return tuple(_corrected(headset, channel) for channel in named or channels), assumed

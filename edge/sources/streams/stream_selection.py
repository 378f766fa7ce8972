"""Picks the one stream that carries the driver's EEG."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from edge.base.errors import InputError
from edge.base.notices import Notice, Notify, warning
from edge.base.text import quoted
from edge.base.timing import MAX_RATE_HZ, MIN_RATE_HZ, check_rate
from edge.sources.channels import MAX_CHANNELS
from edge.sources.headsets import identify, recognise
from edge.sources.montage import preference
from edge.sources.selection import ChannelOptions, Selection, select
from edge.sources.streams.discovery import Stream, list_streams
from edge.sources.streams.network import LslInlet, StreamLost

# Band powers and spectra are often sent as "EEG" too, in this many channels.
SPECTRAL_CHANNEL_COUNTS = (5, 125)
TWINS_S = 2.0


@dataclass(frozen=True)
class SelectedStream:
    """A stream and its electrodes. `rivals` were there beside it, and must never be mistaken for it coming back."""

    stream: Stream
    selection: Selection
    rivals: frozenset[str] = frozenset()


def eeg_rank(stream: Stream, rate_hz: float) -> int | None:
    """How surely a stream is EEG, the lowest best; None if it is not."""
    described = any(channel.label for channel in stream.channels)
    kind = stream.kind.casefold()
    if not stream.numeric or not rate_hz or not stream.channels:
        return None
    headset = identify(stream.sender, stream.channels)
    if headset and headset.sends_derived and not described and len(stream.channels) not in headset.counts:
        return None
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        return 3 if kind == "eeg" else None  # Chosen last, so that the user hears what is wrong with it.
    if not described and len(stream.channels) in SPECTRAL_CHANNEL_COUNTS:
        return 2 if kind == "eeg" else None
    known = recognise(stream.sender, stream.channels)[0] if kind in ("", "data") else stream.channels
    if kind == "eeg" or any(preference(channel.where) is not None for channel in known):
        return 0
    return 1 if kind in ("", "data", "exg") and not described else None


def _flags(stream: Stream, everything: Sequence[Stream]) -> str:
    """The flags that take this stream and no other."""
    for name in (stream.name, stream.source_id, stream.uid):
        if name and sum(name in (other.name, other.source_id, other.uid) for other in everything) == 1:
            break
    flag = f"--stream={quoted(name)}" if name.startswith("-") else f"--stream {quoted(name)}"
    return flag + ("" if MIN_RATE_HZ <= stream.rate_hz <= MAX_RATE_HZ else " --rate HZ")


def _listing(streams: Sequence[Stream], everything: Sequence[Stream]) -> str:
    return "; ".join(f"{s} with {_flags(s, everything)}" if s.numeric else f"{s}, which is text" for s in streams)


def _silent_twins(streams: Sequence[Stream]) -> list[Stream]:
    """Of outlets that all claim one source, those that send nothing while another does."""
    if len(streams) < 2 or len({(stream.name, stream.source_id) for stream in streams}) > 1:
        return []
    silent = {stream.uid: LslInlet(stream) for stream in streams}
    deadline = time.monotonic() + TWINS_S
    while silent and time.monotonic() < deadline:
        for uid, inlet in list(silent.items()):
            with suppress(StreamLost):
                if len(inlet.pull(1, 0.05)[1]):
                    del silent[uid]
    return [stream for stream in streams if stream.uid in silent] if len(silent) < len(streams) else []


def _best(streams: Sequence[Stream], wanted: str | None, rate_hz: float | None) -> list[Stream]:
    """The streams that are most surely EEG, among those with the wanted name, source or id if there is one."""
    if wanted is not None:
        streams = [stream for stream in streams if wanted in (stream.name, stream.source_id, stream.uid)]
    ranks = [(rank, stream) for stream in streams if (rank := eeg_rank(stream, rate_hz or stream.rate_hz)) is not None]
    best = [stream for rank, stream in ranks if rank == min(rank for rank, _ in ranks)]
    return list(streams) if not best and wanted is not None and len(streams) == 1 else best


def _checked(stream: Stream, choice: ChannelOptions) -> Selection:
    if not stream.numeric:
        raise InputError(f"the stream {stream} carries text, not samples")
    if stream.channel_count > MAX_CHANNELS:
        raise InputError(f"the stream {stream} has too many channels; the limit is {MAX_CHANNELS}")
    if not (choice.rate_hz or stream.rate_hz):
        raise InputError(f"the stream {stream} declares no sampling rate; give it with --rate HZ")
    check_rate(choice.rate_hz or stream.rate_hz, f"the stream {stream.name!r}")
    try:
        return select(stream.channels, choice, stream.sender)
    except InputError as error:
        raise InputError(f"stream {stream.name!r}: {error}") from None


def choose_stream(streams: Sequence[Stream], wanted: str | None, choice: ChannelOptions) -> SelectedStream | None:
    best = _best(streams, wanted, choice.rate_hz)
    silent = _silent_twins(best)
    best = [stream for stream in best if stream not in silent]
    if len(best) > 1:
        raise InputError(f"several streams could be meant; take {_listing(best, streams)}")
    if not best:
        return None
    rivals = frozenset(stream.uid for stream in streams if stream is not best[0] and stream not in silent)
    return SelectedStream(best[0], _checked(best[0], choice), rivals)


def wait_for_stream(
    wanted: str | None,
    choice: ChannelOptions,
    wait_s: float,
    notify: Notify,
    waiting: Callable[[], None],
) -> SelectedStream:
    """Call `waiting` after each vain search. With no limit to the wait, streams that cannot be used are waited out."""
    deadline = time.monotonic() + wait_s
    said = None
    article = "an" if wanted is None else "a"
    what = "EEG stream" if wanted is None else f"stream named {wanted!r}"
    limit = f" (up to {wait_s:g} s)" if wait_s < math.inf else ""
    while True:
        streams = list_streams()
        seen = f"; found only {_listing(streams, streams)}" if streams else ""
        message = Notice(f"waiting for {article} {what}{limit}{seen}")
        try:
            if chosen := choose_stream(streams, wanted, choice):
                return chosen
        except InputError as error:
            if wait_s < math.inf:
                raise
            message = warning(str(error), "waiting for that to change")
        if time.monotonic() >= deadline:
            raise InputError(
                f"no stream found: there is no {what}{seen}. Start the sender, wait longer with "
                "--wait, or use --network if it runs on another machine"
            )
        if message != said:
            notify(message)
            said = message
        waiting()

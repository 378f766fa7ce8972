"""Plain sentences for a driver, in place of the reasons that programs get."""

import re

from edge.base.faults import Fault
from edge.base.notices import Notice

_PRESS = "Press it on to bare skin, and move any hair away."
_ELECTRODE_HINTS = {
    Fault.MISSING: "Nothing is arriving from it. Check the headset's battery and its link.",
    Fault.FLAT: "It gives no signal. Check that it is plugged in and touches the skin.",
    Fault.CLIPPED: f"It is probably off the skin. {_PRESS}",
    Fault.MAINS: "It picks up only hum. Dampen the skin under it, and unplug any charger.",
    Fault.NOISE: f"It is loose. {_PRESS}",
    Fault.LARGE: "It is moving. Tighten the band, and keep still for a moment.",
    Fault.SMALL: "Its signal is too small. Check its lead, and the unit that the sender states.",
    Fault.COLLAPSED: f"Its signal has faded. {_PRESS}",
    Fault.TEST_WAVE: "This is not EEG. Turn off the amplifier's test signal.",
    Fault.FILTERED: "The sender has filtered out the slow waves. Send unfiltered EEG.",
}
_OFF_THE_SKIN = "The headset has lost contact. Refit it when you have stopped."
_SENTENCES = {
    Fault.ABSENT: "The headset has stopped sending. Is it switched on?",
    Fault.MISSING: "The headset's signal keeps dropping out. Check its battery, and keep it near the computer.",
    Fault.PACKETS: "The headset's Bluetooth link is losing too much. Keep it near the computer.",
    Fault.CHANGED: "A different headset is sending now. When you have stopped, end this drive and start another.",
    Fault.RATE: "The headset's signal arrives at the wrong speed. Restart its program when you have stopped.",
    Fault.LATE: "The headset's signal arrives too late to be of use. Restart its program when you have stopped.",
    Fault.STALLED: "The computer was too busy to keep up for a moment.",
    Fault.TEST_WAVE: "The headset is sending a test signal, and not your EEG.",
    Fault.FILTERED: "The headset's program filters its signal too much. Have it send raw EEG.",
    Fault.BREAK: "You are on a break.",
    Fault.MODEL: "nodoff cannot judge the signal.",
}


def electrode_hint(fault: Fault | None) -> str | None:
    """What the wearer should do about one bad electrode."""
    return _ELECTRODE_HINTS[fault] if fault else None


def plain_reason(fault: Fault | None) -> str | None:
    """Why the driver is not being monitored."""
    return _SENTENCES.get(fault, _OFF_THE_SKIN) if fault else None


def plain_sentence(clause: str) -> str:
    """For a page, where a command has quotation marks in place of the terminal's backticks."""
    clause = re.sub(r"`([^`]*)`", r"“\1”", clause)
    first = clause[:1] if clause.startswith("nodoff") else clause[:1].upper()
    return f"{first}{clause[1:].removesuffix('.')}."


def plain_notice(notice: Notice) -> str:
    """Its text and its advice, as sentences."""
    return " ".join(map(plain_sentence, filter(None, (notice.text, notice.advice))))

"""Plain sentences for a driver, in place of the reasons that programs get."""

from edge.signal import faults

_PRESS = "Press it on to bare skin, and move any hair away."
_ELECTRODE_HINTS = {
    faults.MISSING: "Nothing is arriving from it. Check the headset's battery and its link.",
    faults.FLAT: "It gives no signal. Check that it is plugged in and touches the skin.",
    faults.CLIPPED: f"It is probably off the skin. {_PRESS}",
    faults.MAINS: "It picks up only hum. Dampen the skin under it, and unplug any charger.",
    faults.NOISE: f"It is loose. {_PRESS}",
    faults.LARGE: "It is moving. Tighten the band, and keep still for a moment.",
    faults.SMALL: "Its signal is too small. Check its lead, and the unit that the sender states.",
    faults.COLLAPSED: f"Its signal has faded. {_PRESS}",
    faults.TEST_WAVE: "This is not EEG. Turn off the amplifier's test signal.",
    faults.FILTERED: "The sender has filtered out the slow waves. Send unfiltered EEG.",
}
_OFF_THE_SKIN = "The headset has lost contact. Refit it when you have stopped."
_SENTENCES = {  # By the word with which a reason starts.
    **dict.fromkeys(("flat", "clipped", "mains", "noise", "amplitude", "collapsed"), _OFF_THE_SKIN),
    "absent": "The headset has stopped sending. Is it switched on?",
    "missing": "The headset's signal keeps dropping out. Check its battery, and keep it near the computer.",
    "packets": "The headset's Bluetooth link is losing too much. Keep it near the computer.",
    "changed": "A different headset is sending now. Restart nodoff when you have stopped.",
    "rate": "The headset's signal arrives at the wrong speed. Restart its program when you have stopped.",
    "late": "The headset's signal arrives too late to be of use. Restart its program when you have stopped.",
    "stalled": "The computer was too busy to keep up for a moment.",
    "artificial": "The headset is sending a test signal, and not your EEG.",
    "filtered": "The headset's program filters its signal too much. Have it send raw EEG.",
    "break": "You are on a break.",
}


def electrode_hint(reason: str | None) -> str | None:
    """What the wearer should do about one bad electrode."""
    return _ELECTRODE_HINTS.get(faults.REASONS.index(reason))


def plain_reason(reason: str | None) -> str | None:
    """Why the driver is not being monitored."""
    return reason and _SENTENCES.get(reason.partition(":")[0], "nodoff cannot judge the signal.")


def plain_warning(text: str) -> str:
    """A notice such as "warning: the disk is full; monitoring goes on", as sentences."""
    clauses = (clause.strip(" .") for clause in text.removeprefix("warning: ").split("; "))
    return " ".join(f"{clause[:1].upper()}{clause[1:]}." for clause in clauses if clause)

"""A check of 20 s, made while parked, that nodoff sees this wearer's eyes. It also sets their sign and size."""

from enum import StrEnum

import numpy as np

from edge.base.notices import Notice, Notify
from edge.decision.alarm_policy import Action
from edge.decision.detector import Detector
from edge.decision.eyes import BlinkSize
from edge.decision.lid_report import LidReport
from edge.drives.drive_log import EYE_CHECK, blink_label
from edge.features.lids import LID_RATE_HZ

SHUT_AT_S = 10
MEASURED_AT_S = 13
OPEN_AT_S = 15
LENGTH_S = 20
LEAST_BLINKS = 2


class Step(StrEnum):
    BLINKING = "blinking"
    SHUT = "shut"
    OPEN = "open"
    # Its outcomes
    SEEN = "seen"
    BLINKS_ONLY = "blinks only"
    UNSEEN = "unseen"
    NO_ELECTRODE = "no electrode"


WORDS = {
    Step.BLINKING: "Parked only. Look ahead, and blink about five times.",
    Step.SHUT: "Now close your eyes, and keep them shut until the beep.",
    Step.OPEN: "Open your eyes.",
    Step.SEEN: "nodoff saw your eyes close. On a drive, that would have sounded the alarm.",
    Step.BLINKS_ONLY: "nodoff saw your blinks, but was not sure of the closing. Keep your head still, and try again.",
    Step.UNSEEN: "nodoff could not see your eyes. Check the contact on your forehead and behind your ears.",
    Step.NO_ELECTRODE: "nodoff cannot see the eyes with these electrodes or this model. It watches the EEG alone.",
}


def _measured_blink(lids: LidReport, count: int) -> BlinkSize | None:
    """The median of the check's blinks that went the way of its closing. A check that is ignored gives none."""
    recent = lids.lobes[-(MEASURED_AT_S - SHUT_AT_S) * LID_RATE_HZ :]
    closing = recent[np.abs(recent).argmax()] * (-1 if lids.is_turned else 1)
    blinks = [blink for blink in lids.blinks[:count] if blink.size * closing > 0]
    if len(blinks) < LEAST_BLINKS:
        return None
    return BlinkSize(*(float(f"{median:.4g}") for median in np.median(blinks, axis=0)))


class EyeCheck:
    """The EEG is judged throughout. Eyes that are still shut 3 s after the beep raise the alarm."""

    def __init__(self, detector: Detector, notify: Notify) -> None:
        self._detector = detector
        self._notify = notify
        self._elapsed_s = 0
        self._blinks_before = detector.lid_report().found
        self._was_seen = False
        self.blink: BlinkSize | None = None
        self._enter(Step.BLINKING if detector.watches_eyes else Step.NO_ELECTRODE)

    @property
    def is_over(self) -> bool:
        return self.step not in (Step.BLINKING, Step.SHUT, Step.OPEN)

    def _enter(self, step: Step, annotation: str | None = None) -> None:
        self.step = step
        self._notify(Notice(WORDS[step], annotation=annotation, prompt=step is Step.OPEN))

    def _measure(self, lids: LidReport) -> None:
        self.blink = _measured_blink(lids, lids.found - self._blinks_before)
        if self.blink:
            self._detector.intervene(self.blink)
            self._notify(Notice("Your blinks are measured. Keep your eyes shut.", annotation=blink_label(self.blink)))

    def add_second(self) -> None:
        self._elapsed_s += 1
        lids = self._detector.lid_report()
        if self._elapsed_s >= MEASURED_AT_S and lids.are_shut:
            self._was_seen = True
        if self._elapsed_s == SHUT_AT_S:
            self._detector.intervene(Action.EYE_CHECK)
            self._enter(Step.SHUT, EYE_CHECK)
        elif self._elapsed_s == MEASURED_AT_S:
            self._measure(lids)
        elif self._elapsed_s == OPEN_AT_S:
            self._enter(Step.OPEN)
        elif self._elapsed_s == LENGTH_S and self._was_seen:
            self._enter(Step.SEEN)
        elif self._elapsed_s == LENGTH_S:
            self._enter(Step.BLINKS_ONLY if self.blink else Step.UNSEEN)

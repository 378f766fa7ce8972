"""Says when one electrode is lost and when it is back, without chatter."""

from collections.abc import Sequence

from edge.base.notices import Notice, note
from edge.decision.alarm_status import AlarmStatus
from edge.decision.detector import Contact

LASTING_S = 5


class ContactNotes:
    def __init__(self) -> None:
        self._left_out: set[int] = set()
        self._agreed_at: dict[int, float] = {}  # When each electrode last was as the user has been told.

    def changes(self, t: float, contacts: Sequence[Contact]) -> list[Notice]:
        """Notes on changes that have lasted. When no electrode is good, the state itself says so."""
        notes = []
        blind = all(contact.reason for contact in contacts)
        for index, contact in enumerate(contacts):
            if blind or bool(contact.reason) == (index in self._left_out):
                self._agreed_at[index] = t
            elif t - self._agreed_at.get(index, 0) >= LASTING_S:
                self._left_out ^= {index}
                self._agreed_at[index] = t
                change = f"is left out ({contact.reason})" if contact.reason else "is good again"
                notes.append(note(f"{contact.label} {change}"))
        return notes


def break_notes(before: AlarmStatus, now: AlarmStatus) -> list[Notice]:
    """What the driver is told of a break that has lapsed, or goes on."""
    notes = []
    if now.lapsed_breaks > before.lapsed_breaks:
        notes.append(note("the break has lapsed, since the headset stayed on"))
    if now.reminders > before.reminders:
        notes.append(note("you are still on a break, and nodoff is not watching"))
    return notes

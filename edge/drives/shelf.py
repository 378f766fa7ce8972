"""A station's folder of drives, in the order in which they were driven."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from edge.base.errors import InputError
from edge.drives.cards import Card, card_path, read_card, save_card
from edge.drives.drive_review import DriveReview
from edge.drives.marks import marks_path, save_mark, stored_marks
from edge.drives.outline import Outline, read_outline
from edge.sources.readers import open_file


@dataclass(frozen=True)
class Entry:
    """One recording. Unless `is_ours`, someone else put it here, and its `card` is made up from it."""

    path: Path
    card: Card
    is_ours: bool
    outline: Outline = field(default_factory=Outline)
    marks: Mapping[float, bool] = field(default_factory=dict)
    problem: str | None = None

    @property
    def is_unfinished(self) -> bool:
        return self.is_ours and self.card.outline is None


def stamp(path: Path) -> tuple[int, int] | None:
    """What changes when a file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _made_up_card(path: Path) -> Card:
    start = open_file(path).start
    return Card(0, start.timestamp() if start else 0.0, is_dated=start is not None)


def _read_entry(path: Path) -> Entry:
    card = read_card(path)
    try:
        outline = card.outline if card and card.outline else read_outline(path)
        marks = {t: verdict for t, verdict in stored_marks(path).items() if verdict is not None}
        return Entry(path, card or _made_up_card(path), card is not None, outline, marks)
    except InputError as error:
        return Entry(path, card or Card(0, 0.0, is_dated=False), card is not None, problem=str(error))


class Shelf:
    """A drive is read again only when one of its files has changed. Any thread may use it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._known: dict[Path, tuple[object, Entry]] = {}

    def recordings(self) -> list[Path]:
        return sorted(self.folder.glob("*.bdf"))

    def entry(self, path: Path) -> Entry:
        stamps = [stamp(file) for file in (path, card_path(path), marks_path(path))]
        known = self._known.get(path)
        if known is None or known[0] != stamps:
            known = (stamps, _read_entry(path))
            self._known[path] = known
        return known[1]

    def entries(self) -> list[Entry]:
        """The oldest first. Those from elsewhere come before the station's own."""
        recordings = self.recordings()
        for gone in self._known.copy().keys() - set(recordings):
            self._known.pop(gone, None)
        return sorted(map(self.entry, recordings), key=lambda entry: (entry.card.number, entry.card.start_s))

    def cards(self) -> dict[Path, Card]:
        """Those of the station's own drives, the oldest first."""
        cards = {path: card for path in self.recordings() if (card := read_card(path))}
        return dict(sorted(cards.items(), key=lambda item: item[1].number))


def finish_drive(recording: Path, card: Card) -> None:
    """Give its card an outline, which ends it. Marks that were made while driving go into its file of marks."""
    if not recording.exists():
        card_path(recording).unlink(missing_ok=True)
        return
    save_card(recording, replace(card, outline=read_outline(recording)))
    stored = stored_marks(recording)
    for t, verdict in DriveReview(recording).summary().marks.items():
        if t not in stored:
            save_mark(recording, t, verdict)

"""A trial's words, and its light in a terminal. Nothing here shows what the detector thinks."""

from rich.align import Align
from rich.console import Console, Group
from rich.live import Live
from rich.panel import Panel
from rich.text import Text

from edge.base.text import printable
from edge.decision.events import EventKind
from edge.outputs.dispatch import Output, Update
from edge.outputs.driver_text import plain_reason
from edge.personal.osler import OFFER_S, Osler, Phase

PARKED = "Never do this in a moving vehicle. Do it parked with the engine off, or at home: it lets you fall asleep."
INSTRUCTIONS = {
    Phase.WAITING: "Waiting for a good signal. Sit back in dim light.",
    Phase.TESTING: "Answer each time the light shows, and try to stay awake.",
    Phase.WAKING: "Wake up! Answer to stop the alarm.",
    Phase.OFFERING: f"You fell asleep. For another round, answer again within {OFFER_S} s. Otherwise the trial ends.",
    Phase.OVER: "The trial has ended.",
}
LIGHT_ROWS = 3


class TrialView(Output):
    name = "the trial's light"

    def __init__(self, osler: Osler, console: Console | None = None) -> None:
        self._osler = osler
        self._console = console or Console()
        self._lamp = ("█" if self._console.encoding.startswith("utf") else "#") * 2 * LIGHT_ROWS
        self._live = Live(console=self._console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False)
        self._live.start()

    def handle(self, update: Update) -> None:
        for notice in update.notices:
            self._console.print(Text(printable(str(notice)), "yellow"))
        if update.events:
            latest = update.events[-1]
            phase = self._osler.phase
            lit = any(event.kind is EventKind.CUE for event in update.events)
            light = Text("\n".join([self._lamp * lit] * LIGHT_ROWS), "dark_red")
            words = Text(INSTRUCTIONS[phase], "bold red" if phase is Phase.WAKING else "dim")
            parts = (Align.center(part) for part in (light, Text(), words, Text(plain_reason(latest.fault) or "")))
            panel = Panel(Group(*parts), subtitle="any key answers; Ctrl-C ends", border_style="dim", padding=1)
            self._live.update(panel, refresh=True)

    def close(self) -> None:
        self._live.stop()

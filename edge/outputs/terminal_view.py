"""The live view in a terminal."""

import math
import time
from collections import deque
from collections.abc import Sequence

import numpy as np
from rich.console import Console, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from edge.base.arrays import Floats
from edge.base.text import clock, counted, printable
from edge.base.timing import WINDOW_S
from edge.decision.alarm_status import AlarmStatus
from edge.decision.detector import Contact, Detector
from edge.decision.events import REST_ADVICE, Event, EventKind, State
from edge.decision.lid_report import LidReport
from edge.features.fft import WINDOW_TAPER
from edge.outputs.dispatch import Output, Update
from edge.outputs.driver_text import plain_reason
from edge.outputs.lines import plain_line

HISTORY_S = 180
LONGEST_HISTORY_S = 900  # A wide terminal shows more than the least.
CHART_ROWS = 5
RECENT_CHANGES = 4
MIN_REDRAW_S = 0.1
BANDS_HZ = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30)}
COLOURS = {
    State.WARMING_UP: "blue",
    State.AWAKE: "green",
    State.DROWSY: "yellow",
    State.ASLEEP: "red",
    State.NO_SIGNAL: "magenta",
}
BANNERS = {
    State.DROWSY: "DROWSY: TAKE A BREAK SOON",
    State.ASLEEP: "ASLEEP? PRESS ANY KEY, AND PULL OVER",
    State.NO_SIGNAL: "NO SIGNAL: YOU ARE NOT BEING MONITORED",
}


def band_shares(window: Floats) -> dict[str, float]:
    power = np.abs(np.fft.rfft((window - window.mean()) * WINDOW_TAPER)) ** 2
    powers = {name: float(power[WINDOW_S * low : WINDOW_S * high].sum()) for name, (low, high) in BANDS_HZ.items()}
    return {name: value / (sum(powers.values()) or 1) for name, value in powers.items()}


class LiveView(Output):
    """State, probability over the last minutes, band powers, signal quality and recent alerts."""

    name = "the live view"

    def __init__(self, title: str, detector: Detector, console: Console | None = None) -> None:
        self._title = printable(title)
        self._detector = detector
        self._unit = "µV" if detector.selection.in_microvolts else ""
        self._console = console or Console()
        self._blocks = " ▁▂▃▄▅▆▇█" if self._console.encoding.startswith("utf") else "  ..::||#"
        self._live = Live(console=self._console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False)
        self._windows: deque[Event] = deque([Event(EventKind.WINDOW, 0, State.WARMING_UP, None)], LONGEST_HISTORY_S)
        self._changes: deque[Event] = deque(maxlen=RECENT_CHANGES)
        self._shares: dict[str, float] = {}
        self._contacts: Sequence[Contact] = ()
        self._warning = ""
        self._lids: LidReport | None = None
        self._status = AlarmStatus()
        self._drawn = -math.inf
        self._live.start()
        self._draw()

    def handle(self, update: Update) -> None:
        for event in update.events:
            (self._windows if event.kind is EventKind.WINDOW else self._changes).append(event)
        for notice in update.notices:
            self._console.print(Text(printable(str(notice)), "bold red" if notice.loud else "yellow"))
            self._warning = printable(str(notice)) if notice.loud else self._warning
        if update.status and update.traces is not None:
            self._status = update.status
            self._contacts = update.contacts
            self._lids = update.lids
            good = [trace for trace, contact in zip(update.traces, update.contacts, strict=True) if not contact.reason]
            self._shares = band_shares(good[0]) if good and self._windows[-1].p is not None else {}
        if time.monotonic() - self._drawn >= MIN_REDRAW_S or len(update.events) != 1:
            self._draw()

    def close(self) -> None:
        self._draw()
        self._live.stop()

    def _draw(self) -> None:
        self._live.update(self.render(), refresh=True)
        self._drawn = time.monotonic()

    def _chart(self, width: int) -> Text:
        step = math.ceil(HISTORY_S / width)
        columns = min(width, LONGEST_HISTORY_S)
        windows = [event for event in self._windows if event.t % step == 0][-columns:]
        chart = Text(no_wrap=True)
        for row in reversed(range(CHART_ROWS)):
            chart.append({CHART_ROWS - 1: "1 ", 0: "0 "}.get(row, "  ") + " " * (columns - len(windows)), "dim")
            start = 0
            for end in range(1, len(windows) + 1):  # One span for each run of a state keeps drawing cheap.
                if end == len(windows) or windows[end].state is not windows[start].state:
                    chart.append(
                        "".join(self._cell(event, row) for event in windows[start:end]),
                        COLOURS[windows[start].state],
                    )
                    start = end
            chart.append("\n")
        return chart.append("  " + f"-{clock(step * columns).removeprefix('0:')}".ljust(columns - 3) + "now", "dim")

    def _cell(self, event: Event, row: int) -> str:
        if event.p is None:
            return "x" if row == 0 and event.state is State.NO_SIGNAL else " "
        return self._blocks[min(8, max(row == 0, round(8 * (event.p * CHART_ROWS - row))))]

    def _contact_line(self, contact: Contact) -> Text:
        label = printable(contact.label).ljust(max(len(other.label) for other in self._contacts))
        size = f"{contact.rms:4.0f} {self._unit}" if self._unit else f"{contact.rms:7.2g}"
        verdict = contact.reason or ("good, in reserve" if contact.spare else "good")
        return Text.assemble(f"{label} {size}  ", (verdict, "magenta" if contact.reason else "green"), no_wrap=True)

    def _eyes_line(self) -> str:
        if self._lids is None or not self._lids.is_seen:
            return "not seen"
        if self._lids.are_shut:
            return "shut"
        return f"{counted(self._lids.found, 'blink')} seen; parked, Ctrl-E checks them"

    def render(self) -> RenderableType:
        latest = self._windows[-1]
        colour = COLOURS[latest.state]
        width = max(20, self._console.width - 16)
        banner = BANNERS.get(latest.state, latest.state.replace("_", " ").upper())
        if self._status.on_break and not self._status.alarm:
            colour = "blue"
            banner = "ON A BREAK: PUT THE HEADSET BACK ON TO GO ON"
        elif self._status.alarm and latest.state is State.NO_SIGNAL:
            banner = "NO SIGNAL, AND THE ALERT STILL STANDS"
        elif latest.state is State.ASLEEP and not self._status.alarm:
            colour = "yellow"
            banner = "ANSWERED"
        p = "-" if latest.p is None else f"{latest.p:.2f}"
        bars = (
            f"{name:5} {share:4.0%} {self._blocks[-1] * round(share * (width - 12))}"
            for name, share in self._shares.items()
        )
        grid = Table.grid(padding=(0, 2))
        grid.add_column(style="bold", no_wrap=True)
        grid.add_column()
        grid.add_row(
            "state",
            Text.assemble((f" {banner} ", f"bold reverse {colour}"), f"  {clock(latest.t)}"),
        )
        grid.add_row(
            "signal",
            Text(
                plain_reason(latest.fault) or ("good" if latest.p is not None else "not judged yet"),
                "magenta" if latest.reason else "",
            ),
        )
        for index, contact in enumerate(self._contacts):
            grid.add_row("" if index else "contact", self._contact_line(contact))
        grid.add_row("eyes", self._eyes_line())
        grid.add_row("sleep", Text(f"probability {p}, alert from {self._detector.rule.on:.2f}"))
        grid.add_row("", self._chart(width - 2))
        grid.add_row("bands", Text("\n".join(bars) or "-\n\n\n", "cyan", no_wrap=True))
        changes = "\n".join(plain_line(event).strip() for event in reversed(self._changes))
        grid.add_row("alerts", Text(changes or "none so far", no_wrap=True, overflow="ellipsis"))
        if self._status.advises_rest:
            grid.add_row("advice", Text(REST_ADVICE, "bold yellow"))
        if self._warning:
            grid.add_row("warning", Text(self._warning, "bold red"))
        footer = "any key answers; Ctrl-B for a break; Ctrl-C ends"
        return Panel(
            grid,
            title=Text(self._title),
            subtitle=footer,
            border_style=colour,
        )

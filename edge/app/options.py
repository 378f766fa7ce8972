"""What the user asked of a drive."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from edge.models.operating_points import SensitivityName


@dataclass(frozen=True)
class MonitorOptions:
    """The options of `nodoff monitor`. The demo's drive is not real."""

    stream: str | None = None
    board: str | None = None
    board_port: str | None = None
    board_options: Mapping[str, str] = field(default_factory=dict)
    muselsl: str | None = None  # A Muse's address, or "" for any.
    serial: str | None = None
    protocol: str | None = None
    channel: str | None = None
    sites: str | None = None
    unit: str | None = None
    rate_hz: float | None = None
    model: str | None = None
    sensitivity: "SensitivityName" = "normal"
    duration_s: float | None = None
    wait_s: float = 30.0
    network: bool = False
    jsonl: bool = False
    sound: bool = True
    chime: bool = True
    eyes: bool = True
    gpio: str | None = None
    button: str | None = None
    markers: str | None = None
    on_alert: str | None = None
    on_change: str | None = None
    record: Path | None = None
    web_port: int | None = None
    web_host: str | None = None
    is_real: bool = True

    @property
    def needs_bridge(self) -> bool:
        return any(source is not None for source in (self.board, self.muselsl, self.serial))

    @property
    def is_unattended(self) -> bool:
        """Whether it waits for its headset without limit, as a service does."""
        return self.wait_s == math.inf

    @property
    def has_view(self) -> bool:
        """Whether a live view can be drawn in the terminal."""
        return not self.jsonl and os.isatty(1) and os.environ.get("TERM") != "dumb"

"""Finds the wearer's headset, and gets a detector ready for it."""

from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import closing, contextmanager
from dataclasses import dataclass

from edge.app.compiling import compile_in_background
from edge.app.options import MonitorOptions
from edge.base.errors import require
from edge.base.notices import Notify, warning
from edge.decision.detector import Detector, suited_to
from edge.decision.detector_setup import load_detection_model, start_detector
from edge.models.model import Model
from edge.outputs.dispatch import Dispatcher
from edge.sources.selection import ChannelOptions
from edge.sources.serial.bridge import SerialBridge
from edge.sources.streams.board_bridge import BoardBridge
from edge.sources.streams.boards import find_board
from edge.sources.streams.bridge import Bridge
from edge.sources.streams.lsl import load_pylsl
from edge.sources.streams.muselsl_bridge import MuselslBridge
from edge.sources.streams.network import Lsl
from edge.sources.streams.stream import LiveStream
from edge.sources.streams.stream_selection import wait_for_stream


@dataclass(frozen=True)
class Connection:
    """A headset that has been found. Its source has not yet been opened."""

    name: str
    source: LiveStream
    detector: Detector

    @property
    def title(self) -> str:
        return f"{self.name}, {self.detector.selection.label}, model {self.detector.model.name}"


def channel_choice(options: MonitorOptions, model: Model | None) -> ChannelOptions:
    choice = ChannelOptions(options.channel, options.sites, options.unit, rate_hz=options.rate_hz, eyes=options.eyes)
    return suited_to(model, choice)


def check_source(options: MonitorOptions) -> None:
    has_board_options = options.board_port or options.board_options
    require(options.board or not has_board_options, "--board-port and --board-option go with --board")
    require(options.serial or not options.protocol, "--protocol goes with --serial")
    sources = {
        "--board": options.board,
        "--muselsl": options.muselsl,
        "--serial": options.serial,
        "--stream": options.stream,
    }
    given = [flag for flag, source in sources.items() if source is not None]
    require(len(given) < 2, f"give {' or '.join(given[:2])}, not both")


def open_bridge(options: MonitorOptions, notify: Notify) -> Bridge | None:
    """None for a headset that has a sender of its own."""
    check_source(options)
    if options.board is not None:
        board = find_board(options.board, options.board_port, options.board_options)
        return BoardBridge(board, options.network, notify)
    if options.serial is not None:
        return SerialBridge(options.serial, options.protocol, options.rate_hz, notify)
    if options.muselsl is not None:
        return MuselslBridge(options.muselsl, options.network, notify)
    return None


class HeadsetLink:
    """Bad options are refused at once. A first run compiles while the headset is being found."""

    def __init__(self, options: MonitorOptions, notify: Notify) -> None:
        self._options = options
        self._notify = notify
        self._model = load_detection_model(options.model)
        self._choice = channel_choice(options, self._model)
        load_pylsl(options.network)
        self._bridge = open_bridge(options, notify)
        self._compiled = compile_in_background(notify)

    @contextmanager
    def connected(self, waiting: Callable[[], None], outputs: Dispatcher) -> Iterator[Connection]:
        """`waiting` is called about once a second until then. Later news of the headset goes to the `outputs`."""

        def keep_waiting() -> None:
            if self._bridge and not (self._options.serial and self._options.is_unattended):  # It may yet be plugged in.
                self._bridge.check()
            waiting()

        wanted = self._bridge.stream_name if self._bridge else self._options.stream
        chosen = wait_for_stream(wanted, self._choice, self._options.wait_s, self._notify, keep_waiting)
        if self._bridge:
            self._bridge.notify = outputs.notify
        while not wait([self._compiled], timeout=0.5).done:
            keep_waiting()
        self._compiled.result()
        self._notify(f"stream {chosen.stream}")
        sensitivity = self._options.sensitivity
        detector, _ = start_detector(chosen.selection, self._model, sensitivity, self._notify, self._warn)
        with closing(LiveStream(chosen, Lsl(), outputs.notify)) as source:
            yield Connection(chosen.stream.name, source, detector)

    def _warn(self, text: str) -> None:
        self._notify(warning(text))

    def close(self) -> None:
        if self._bridge:
            self._bridge.close()

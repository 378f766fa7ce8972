"""Keeps muselsl running. It is the way to a Muse on a Raspberry Pi, for which BrainFlow has no wheel.

muselsl ends without an error after 3 s with no data, so it is started again however it ends.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from edge.base.errors import InputError, require
from edge.base.notices import Notify, warning
from edge.base.processes import kill_with_children, start_helper
from edge.sources.streams import lsl

ADDRESS = re.compile(r"[0-9A-Fa-f][0-9A-Fa-f:-]{11,35}")
RETRY_S = 2.0
RELEASE_S = 8.0
NEWS = b"!"


def find_muselsl() -> str:
    """A service's PATH lacks our own environment, so that is searched too."""
    found = shutil.which("muselsl") or shutil.which("muselsl", path=Path(sys.executable).parent)
    if found is None:
        raise InputError('muselsl is not installed; run pip install "nodoff[muselsl]"')
    return found


class MuselslBridge:
    """With an empty `address`, muselsl takes the first Muse that it finds."""

    stream_name = "Muse"

    def __init__(self, address: str, network: bool, notify: Notify) -> None:
        problem = f"{address!r} is no Bluetooth address, such as 00:55:DA:B0:12:34; `muselsl list` shows yours"
        require(not address or ADDRESS.fullmatch(address), problem)
        command = [find_muselsl(), "stream", *(("--address", address) if address else ())]
        self.notify = notify
        self._process = start_helper(__name__, ["network" if network else "", *command], subprocess.PIPE)
        threading.Thread(target=self._listen, name="muselsl's bridge", daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as news:
            if news.read(1):
                self.notify(warning("muselsl has lost the Muse, or cannot find it", "it keeps trying"))
            while news.read(4096):
                pass

    def check(self) -> None:
        """A Muse may be switched on at any time, so nothing is hopeless."""

    def close(self) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        try:
            self._process.wait(RELEASE_S + 1)
        except subprocess.TimeoutExpired:
            kill_with_children(self._process)


def _environment(folder: Path, network: bool) -> dict[str, str]:
    """muselsl's pylsl has no liblsl of its own on ARM, and would announce its stream to the whole network."""
    environment = dict(os.environ)
    if library := lsl.borrowed_library():
        environment.setdefault("PYLSL_LIB", str(library))
    if not network and lsl.users_settings() is None:
        settings = folder / "lsl_api.cfg"
        settings.write_text(lsl.LOCAL)
        environment["LSLAPICFG"] = str(settings)
    return environment


def _run_once(command: Sequence[str], environment: dict[str, str], orphaned: threading.Event) -> None:
    process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    while process.poll() is None and not orphaned.wait(0.2):
        pass
    process.terminate()
    try:
        process.wait(RELEASE_S)
    except subprocess.TimeoutExpired:
        process.kill()


def main(arguments: Sequence[str]) -> None:
    """The helper's process. It ends muselsl when nodoff has gone, even by a kill, so that the Muse is free again."""
    network, *command = arguments
    orphaned = threading.Event()

    def watch_input() -> None:
        with suppress(OSError):
            os.read(0, 1)
        orphaned.set()

    threading.Thread(target=watch_input, daemon=True).start()
    with tempfile.TemporaryDirectory(prefix="nodoff-") as folder:
        environment = _environment(Path(folder), bool(network))
        while not orphaned.is_set():
            with suppress(OSError):
                _run_once(command, environment, orphaned)
            if not orphaned.is_set():
                with suppress(OSError):
                    os.write(1, NEWS)
            orphaned.wait(RETRY_S)

"""Hears what nodoff plays."""

import os

from edge.devices.patterns import ALERT_PATTERNS, FAULT_PATTERN, READY_PATTERN, STOPPED_PATTERN
from edge.devices.speaker import wav_bytes

SOUNDS = {"ready": READY_PATTERN, "stopped": STOPPED_PATTERN, "fault": FAULT_PATTERN, "alert": ALERT_PATTERNS[0]}


class Ear:
    """A stand-in for the system's player, which keeps what it is given."""

    def __init__(self, folder, first="true"):
        self._folder = folder
        (folder / "aplay").write_text(
            f'#!/bin/sh\nPATH={os.environ["PATH"]}\n{first}\ncp "$2" {folder}/$(date +%s%N).wav\n'
        )
        (folder / "aplay").chmod(0o755)
        self.env = {"PATH": str(folder)}

    @property
    def heard(self):
        names = {wav_bytes(pattern): name for name, pattern in SOUNDS.items()}
        return [names.get(path.read_bytes()) for path in sorted(self._folder.glob("*.wav"))]

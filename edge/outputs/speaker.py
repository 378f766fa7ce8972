"""Plays alarms through the system's own sound player, or the terminal bell where there is none."""

import io
import shutil
import subprocess
import sys
import tempfile
import time
import wave
from collections.abc import Callable
from pathlib import Path

import numpy as np

from edge.outputs.alarm import Pattern
from edge.outputs.lines import STDERR, write

AUDIO_RATE_HZ = 22050
FADE_S = 0.005
PLAYER_GRACE_S = 2.0
RETRY_S = 30.0
PLAYERS = (("afplay",), ("paplay",), ("pw-play",), ("aplay", "-q"), ("play", "-q"))


def wav_bytes(pattern: Pattern) -> bytes:
    pieces = []
    for beep in pattern:
        time_s = np.arange(round(beep.sound_s * AUDIO_RATE_HZ)) / AUDIO_RATE_HZ
        fade = np.minimum(1, np.minimum(time_s, beep.sound_s - time_s) / FADE_S)
        tone = np.tanh(3 * np.sin(2 * np.pi * beep.hz * time_s))  # Overtones carry through road noise.
        pieces += [beep.volume * fade * tone, np.zeros(round(beep.rest_s * AUDIO_RATE_HZ))]
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, AUDIO_RATE_HZ, 0, "NONE", ""))
        file.writeframes((32767 * np.concatenate(pieces)).astype("<i2").tobytes())
    return content.getvalue()


def _run_player(command: tuple[str, ...], path: Path, length_s: float) -> bool:
    try:
        ended = subprocess.run(
            [*command, str(path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C would end the player, which would look like a broken one.
            timeout=length_s + PLAYER_GRACE_S,
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return ended.returncode == 0


def play_sound(pattern: Pattern, first_choice: str | None = None) -> str | None:
    """Play through the first player that works, and return its name; None if none does."""
    if sys.platform == "win32":
        import winsound

        try:
            winsound.PlaySound(wav_bytes(pattern), winsound.SND_MEMORY | winsound.SND_NODEFAULT)
        except RuntimeError:
            return None
        return "winsound"
    length_s = sum(beep.sound_s + beep.rest_s for beep in pattern)
    players = sorted((p for p in PLAYERS if shutil.which(p[0])), key=lambda player: player[0] != first_choice)
    try:
        # A full disk must not silence the alarm, so the file goes to memory where there is a place for that.
        with tempfile.TemporaryDirectory(
            prefix="nodoff-", dir="/dev/shm" if Path("/dev/shm").is_dir() else None
        ) as folder:
            path = Path(folder, "alarm.wav")
            path.write_bytes(wav_bytes(pattern))
            return next((player[0] for player in players if _run_player(player, path, length_s)), None)
    except OSError:
        return None


class Speaker:
    name = "the sound"

    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._player: str | None = None
        self._retry_at = 0.0

    def play(self, pattern: Pattern) -> None:
        start = time.monotonic()
        if start >= self._retry_at:
            self._player = play_sound(pattern, self._player)
            if self._player:
                self._retry_at = 0.0
                time.sleep(max(0.0, start + sum(beep.sound_s + beep.rest_s for beep in pattern) - time.monotonic()))
                return
            if not self._retry_at:
                self._notify("warning: no sound player works, so alarms use the terminal bell; see `nodoff doctor`")
            self._retry_at = time.monotonic() + RETRY_S
        for beep in pattern:
            write(STDERR, "\a")
            time.sleep(beep.sound_s + beep.rest_s)

    def close(self) -> None:
        """No device stays open between patterns."""

"""Plays alarms through the system's own sound player, or the terminal bell where there is none."""

import functools
import io
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import wave
from array import array
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from edge.base.notices import Notice, warning
from edge.devices.patterns import Beep, Pattern, length_s

AUDIO_RATE_HZ = 22050
FADE_S = 0.005
PLAYER_GRACE_S = 2.0
SOUND_CARDS = Path("/proc/asound/cards")
PLAYERS = (("afplay",), ("paplay",), ("pw-play",), ("aplay", "-q"), ("play", "-q"))


def _level(beep: Beep, time_s: float) -> int:
    fade = max(0.0, min(1.0, time_s / FADE_S, (beep.sound_s - time_s) / FADE_S))
    tone = math.tanh(3 * math.sin(2 * math.pi * beep.hz * time_s))  # Overtones carry through road noise.
    return int(32767 * beep.volume * fade * tone)


@functools.cache
def wav_bytes(pattern: Pattern) -> bytes:
    """It does without NumPy, which keeps the watcher's process small."""
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, AUDIO_RATE_HZ, 0, "NONE", ""))
        for beep in pattern:
            count = round((beep.sound_s + beep.rest_s) * AUDIO_RATE_HZ)
            file.writeframes(array("h", (_level(beep, index / AUDIO_RATE_HZ) for index in range(count))))
    return content.getvalue()


def _run_player(command: tuple[str, ...], path: Path, sound_s: float) -> bool:
    try:
        ended = subprocess.run(
            [*command, str(path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C would end the player, which would look like a broken one.
            timeout=sound_s + PLAYER_GRACE_S,
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return ended.returncode == 0


def _players() -> dict[str, tuple[str, ...]]:
    """A service's user may have no sound server, so ALSA's cards are tried last, and a screen's last of all."""
    players: dict[str, tuple[str, ...]] = {command[0]: command for command in PLAYERS}
    with suppress(OSError):
        cards = re.findall(r"^ *\d+ \[(\w+) *\]", SOUND_CARDS.read_text(errors="replace"), re.MULTILINE)
        for card in sorted(cards, key=lambda card: "hdmi" in card.casefold()):
            players[f"aplay on the card {card}"] = ("aplay", "-q", "-D", f"plughw:{card}")
    return players


def play_sound(pattern: Pattern, first_choice: str | None = None) -> str | None:
    """Play through the first player that works, and return its name; None if none does."""
    if sys.platform == "win32":
        import winsound

        try:
            winsound.PlaySound(wav_bytes(pattern), winsound.SND_MEMORY | winsound.SND_NODEFAULT)
        except RuntimeError:
            return None
        return "winsound"
    players = {name: command for name, command in _players().items() if shutil.which(command[0])}
    names = sorted(players, key=lambda name: name != first_choice)
    try:
        # A full disk must not silence the alarm, so the file goes to memory where there is a place for that.
        with tempfile.TemporaryDirectory(
            prefix="nodoff-", dir="/dev/shm" if Path("/dev/shm").is_dir() else None
        ) as folder:
            path = Path(folder, "alarm.wav")
            path.write_bytes(wav_bytes(pattern))
            return next((name for name in names if _run_player(players[name], path, length_s(pattern))), None)
    except OSError:
        return None


def _ring() -> None:
    with suppress(OSError):  # The terminal may have closed.
        os.write(2, b"\a")


class Speaker:
    """Every pattern tries the players afresh. Once they have failed, the bell does not wait for that."""

    name = "the sound"

    def __init__(self, notify: Callable[[Notice], None]) -> None:
        self._notify = notify
        self._player: str | None = None
        self._failing = False

    def play(self, pattern: Pattern) -> None:
        start = time.monotonic()
        if self._failing:
            _ring()
        self._player = play_sound(pattern, self._player)
        if not self._player and not self._failing:
            self._notify(warning("no sound player works, so alarms use the terminal bell", "see `nodoff doctor`"))
        rung = self._failing
        self._failing = not self._player
        if self._player:
            time.sleep(max(0.0, start + length_s(pattern) - time.monotonic()))
            return
        for index, beep in enumerate(pattern):
            if index or not rung:
                _ring()
            time.sleep(beep.sound_s + beep.rest_s)

    def close(self) -> None:
        """No device stays open between patterns."""

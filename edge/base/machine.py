"""Facts about the computer that nodoff runs on."""

from contextlib import suppress
from pathlib import Path

MODEL_FILE = Path("/proc/device-tree/model")
BOOT_FILE = Path("/proc/sys/kernel/random/boot_id")
SYNCHRONISED_FILE = Path("/run/systemd/timesync/synchronized")


def _read(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="replace").strip()
    return ""


def is_raspberry_pi() -> bool:
    return _read(MODEL_FILE).startswith("Raspberry Pi")


def boot_id() -> str:
    """It differs after every boot, and is empty where the system has none."""
    return _read(BOOT_FILE)


def clock_is_set() -> bool:
    """A Pi boots at the last time that it saved, and jumps once it has reached a time server."""
    return not is_raspberry_pi() or SYNCHRONISED_FILE.exists()

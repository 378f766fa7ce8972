"""Checks that this machine can run a drive, and says how to mend what it cannot."""

import importlib
import os
import sys
import warnings
from dataclasses import dataclass

from edge.app.compiling import compile_kernels
from edge.base.machine import is_raspberry_pi
from edge.base.notices import Notify
from edge.compiling.cache import cache_folder
from edge.devices import buzzer
from edge.devices.patterns import Beep
from edge.devices.speaker import play_sound
from edge.sources.serial.ports import forbidden_port, serial_ports
from edge.sources.streams import lsl
from edge.sources.streams.lsl import NoLiblsl, load_pylsl, users_settings


@dataclass(frozen=True)
class Finding:
    """`mend` is None when all is well. A drive cannot start without an `essential` part."""

    part: str
    detail: str
    mend: str | None = None
    essential: bool = False

    @property
    def verdict(self) -> str:
        if self.mend is None:
            return "ok"
        return "FAIL" if self.essential else "warn"


def check_liblsl() -> Finding:
    try:
        pylsl = load_pylsl()
    except NoLiblsl as error:
        return Finding("liblsl", error.problem, lsl.MEND, essential=True)
    name = f"nodoff-doctor-{os.getpid()}"
    try:
        outlet = pylsl.StreamOutlet(pylsl.StreamInfo(name, "Test", 1, 0, "float32", name))
        found = pylsl.resolve_byprop("name", outlet.get_info().name(), timeout=3)
    except RuntimeError:
        found = []
    version = "version {}.{}".format(*divmod(pylsl.library_version(), 100))
    if not found:
        mend = f"allow UDP and TCP ports 16571 to 16604 on loopback, and check {users_settings() or 'any lsl_api.cfg'}"
        return Finding("liblsl", f"{version} cannot find a stream of its own", mend, essential=True)
    return Finding("liblsl", f"{version}; discovery follows {users_settings() or 'the default: this machine only'}")


def check_sound() -> Finding:
    player = play_sound((Beep(440, 0.05, 0.05, 0.0),))
    if player:
        return Finding("sound", f"plays through {player}; hear it with `nodoff monitor --test-alarm`")
    mend = "connect a speaker"
    if sys.platform == "linux":
        mend += ", and install a player: sudo apt install alsa-utils"
    return Finding("sound", "no player works, so alarms use the terminal bell", mend)


def _has_lgpio() -> bool:
    """One release of it is an empty stub."""
    try:
        return hasattr(importlib.import_module("lgpio"), "gpiochip_open")
    except (ImportError, OSError):
        return False


def check_gpio() -> Finding:
    """On a Pi, gpiozero falls back without a word to a pin library that today's kernels do not serve."""
    try:
        import gpiozero
    except ImportError:
        return Finding("GPIO", "gpiozero is not installed; only --gpio needs it", buzzer.MEND)
    if is_raspberry_pi() and not _has_lgpio():
        return Finding("GPIO", "lgpio is missing, so no buzzer or button can work", buzzer.MEND, essential=True)
    try:
        with warnings.catch_warnings(action="ignore"):
            gpiozero.Device.ensure_pin_factory()
    except (gpiozero.GPIOZeroError, OSError):
        return Finding("GPIO", "no pins can be reached; only --gpio needs them", buzzer.MEND)
    factory = type(gpiozero.Device.pin_factory).__name__
    if factory == "NativeFactory":
        return Finding("GPIO", "pins are reached only through NativeFactory, which is unreliable", buzzer.MEND)
    return Finding("GPIO", f"pins are reached through {factory}")


def check_serial_ports() -> Finding:
    ports = serial_ports()
    if problem := next(filter(None, map(forbidden_port, ports)), None):
        return Finding("serial ports", "one cannot be opened", problem)
    return Finding("serial ports", ", ".join(ports) or "none is plugged in")


def check_cache(notify: Notify) -> Finding:
    folder = cache_folder()
    if folder is None:
        mend = "set NUMBA_CACHE_DIR to a folder that you can write"
        return Finding("compile cache", "no folder can be written, so every start compiles again", mend)
    compile_kernels(notify)
    return Finding("compile cache", f"ready in {folder}")


def examine(notify: Notify) -> list[Finding]:
    return [check_liblsl(), check_sound(), check_gpio(), check_serial_ports(), check_cache(notify)]

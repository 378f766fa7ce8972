"""Installs the station as a systemd service, as steps that can be shown before any is taken."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from edge.app.options import MonitorOptions
from edge.base.errors import InputError, require
from edge.base.files import write_text

UNIT_PATH = Path("etc/systemd/system/nodoff.service")
HOME = Path("var/lib/nodoff")
CACHE = Path("var/cache/nodoff")
SERVICE_USER = "nodoff"
GROUPS = ("audio", "bluetooth", "dialout", "gpio")
UNIT = """\
# Starts nodoff's station at boot, and again whenever it ends. `nodoff service` writes this file.
[Unit]
Description=nodoff station
After=network.target sound.target bluetooth.target
StartLimitIntervalSec=0

[Service]
Type=notify
# A loop that stands still is killed and started again.
TimeoutStartSec=600
WatchdogSec=15
WatchdogSignal=SIGKILL
# Kill the station alone. Its watcher must outlive it, to tell the driver that it has stopped.
KillMode=process
User={user}
SupplementaryGroups={groups}
StateDirectory=nodoff
CacheDirectory=nodoff
Environment={environment}
ExecStart={command}
Restart=always
# The watcher holds the buzzer's pin while it sounds.
RestartSec=6

[Install]
WantedBy=multi-user.target
"""


def unit_word(text: str) -> str:
    """One word of a unit's line, in which nothing is expanded."""
    require(text.isprintable(), f"a service cannot be given {text!r}, which has a control character")
    if text and all(character.isalnum() or character in "/._-=:," for character in text):
        return text
    for special, escaped in (("\\", "\\\\"), ('"', '\\"'), ("%", "%%"), ("$", "$$")):
        text = text.replace(special, escaped)
    return f'"{text}"'


def device_flags(options: MonitorOptions) -> list[str]:
    """Those that a station does not remember."""
    model = options.model
    if model and Path(model).exists():
        model = str(Path(model).resolve())
    valued = {
        "--model": model,
        "--gpio": options.gpio,
        "--button": options.button,
        "--markers": options.markers,
        "--on-alert": options.on_alert,
        "--on-change": options.on_change,
    }
    switches = {
        "--network": options.network,
        "--jsonl": options.jsonl,
        "--no-sound": not options.sound,
        "--no-chime": not options.chime,
        "--no-eyes": not options.eyes,
    }
    flags = [f"{flag}={value}" for flag, value in valued.items() if value]
    return flags + [flag for flag, is_on in switches.items() if is_on]


@dataclass(frozen=True)
class Account:
    """`uid` is None for one that is still to be made. Only one that `logs_in` has a PipeWire to sound through."""

    name: str
    uid: int | None
    logs_in: bool


def find_account(name: str | None) -> Account:
    """By default, whoever called sudo."""
    assert sys.platform != "win32"
    import pwd

    wanted = name or os.environ.get("SUDO_USER") or SERVICE_USER
    if wanted == "root" and name is None:
        wanted = SERVICE_USER
    try:
        entry = pwd.getpwnam(wanted)
    except KeyError:
        require(wanted == SERVICE_USER, f"there is no user {wanted!r}")
        return Account(wanted, None, logs_in=False)
    return Account(wanted, entry.pw_uid, logs_in=entry.pw_uid >= 1000)


def present_groups() -> list[str]:
    """systemd refuses to start a service with a group that does not exist."""
    assert sys.platform != "win32"
    import grp

    present = {group.gr_name for group in grp.getgrall()}
    return [name for name in GROUPS if name in present]


def unit_text(account: Account, groups: Sequence[str], command: Sequence[str], cache: Path) -> str:
    environment = [f"NUMBA_CACHE_DIR={cache}"]
    if account.logs_in:
        environment.append(f"XDG_RUNTIME_DIR=/run/user/{account.uid}")
    return UNIT.format(
        user=account.name,
        groups=" ".join(groups),
        environment=" ".join(map(unit_word, environment)),
        command=" ".join(map(unit_word, command)),
    )


@dataclass(frozen=True)
class Run:
    purpose: str
    command: Sequence[str]

    def __str__(self) -> str:
        return f"# {self.purpose}\n{shlex.join(self.command)}"

    def take(self) -> None:
        require(shutil.which(self.command[0]), f"cannot go on without the program {self.command[0]}")
        if code := subprocess.run(self.command, cwd="/", stdin=subprocess.DEVNULL).returncode:
            raise InputError(f"this step failed, with exit code {code}: {shlex.join(self.command)}")


@dataclass(frozen=True)
class Write:
    path: Path
    text: str

    def __str__(self) -> str:
        return f"# Write {self.path}:\n{self.text.rstrip()}"

    def take(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        write_text(self.path, self.text)


@dataclass(frozen=True)
class Installation:
    """`remembered` flags go into the settings. Under a `root` of its own, nothing outside that folder is changed."""

    options: MonitorOptions
    remembered: Sequence[str]
    account: Account
    home: Path | None = None
    root: Path | None = None

    def _account_steps(self, folders: Sequence[Path]) -> Iterator[Run]:
        name = self.account.name
        if self.account.uid is None:
            yield Run("Make the service's user", ["useradd", "--system", "--no-create-home", name])
        if self.account.logs_in:
            yield Run(
                "Keep that user's sound server running with nobody logged in", ["loginctl", "enable-linger", name]
            )
        yield Run("Make its folders", ["install", "-d", "-m", "700", "-o", name, *map(str, folders)])

    def steps(self) -> Iterator[Run | Write]:
        root = (self.root or Path("/")).resolve()
        home = self.home.resolve() if self.home else root / HOME
        cache = root / CACHE
        station = [sys.executable, "-m", "nodoff", "station", f"--home={home}"]
        flags = device_flags(self.options)
        unit = Write(root / UNIT_PATH, unit_text(self.account, present_groups(), [*station, *flags], cache))
        prepare = ["env", f"NUMBA_CACHE_DIR={cache}", *station, *flags, *self.remembered, "--prepare"]
        if self.root is None:
            if (root / UNIT_PATH).exists():
                yield Run("Stop the service that is there", ["systemctl", "stop", "nodoff"])
            yield from self._account_steps([home, cache])
            prepare = ["runuser", "-u", self.account.name, "--", *prepare]
        yield Run("Compile the detector, store the settings, and show the phone's link", prepare)
        yield unit
        if self.root is None:
            yield Run("Have systemd read it", ["systemctl", "daemon-reload"])
            yield Run("Start it now, and at every boot", ["systemctl", "enable", "--now", "nodoff"])

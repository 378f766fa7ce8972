"""A station's home folder: its settings, drives, trials and personal models."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import filelock
import platformdirs

from edge.app.station.settings import StoredSettings, parse_settings
from edge.base.errors import InputError
from edge.base.files import read_limited, write_bytes
from edge.base.notices import Notice, warning
from edge.base.text import counted
from edge.drives.disk_share import keep_within, share_bytes
from edge.drives.shelf import Shelf

MAX_SETTINGS_MB = 1
LOCK_WAIT_S = 3  # A station that is being restarted may not have gone yet.


def usual_home() -> Path:
    return platformdirs.user_data_path("nodoff", appauthor=False)


class Home:
    """Writing is done as chores, in a thread of its own, so that no decision waits for the disk or fails with it."""

    def __init__(self, folder: Path, tell: Callable[[Notice], None]) -> None:
        self.folder = folder
        self.shelf = Shelf(folder / "drives")
        self.trials = folder / "trials"
        self.models = folder / "models"
        self._settings_path = folder / "settings.json"
        self._tell = tell
        self._lock = self._take_folder()
        self._changing = threading.Lock()
        self._chores = ThreadPoolExecutor(1, "the station's chores")
        self._was_over = False
        stored = self._read_settings()
        self.settings = stored.settings
        self._unknown = stored.unknown

    def _take_folder(self) -> filelock.BaseFileLock:
        lock = filelock.FileLock(self.folder / "station.lock", timeout=LOCK_WAIT_S)
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            lock.acquire()
        except filelock.Timeout:
            raise InputError(
                f"another station is using {self.folder}; stop it, or give --home another folder"
            ) from None
        except OSError as error:
            if not self.folder.is_dir():
                raise InputError(f"cannot make the station's folder {self.folder}: {error.strerror}") from None
            self._tell(warning(f"cannot write in {self.folder}: {error.strerror}", "the alarm works all the same"))
        return lock

    def _read_settings(self) -> StoredSettings:
        path = self._settings_path
        if not path.exists():
            return StoredSettings()
        try:
            content = read_limited(path, MAX_SETTINGS_MB)
        except InputError as error:
            self._tell(warning(str(error), "the usual settings are taken"))
            return StoredSettings()
        stored = parse_settings(content)
        if stored.problem:
            copy = path.with_suffix(".damaged")
            self.do(lambda: write_bytes(copy, content, private=True))
            self._tell(warning(f"{path.name} cannot be read whole: {stored.problem}", f"it is kept as {copy.name}"))
        return stored

    def do(self, chore: Callable[[], object]) -> "Future[None]":
        def attempt() -> None:
            try:
                chore()
            except (InputError, OSError) as error:
                self._tell(warning(str(error), "the alarm works all the same"))

        return self._chores.submit(attempt)

    def remember(self, **changes: Any) -> None:
        with self._changing:
            before = self.settings
            self.settings = replace(before, **changes)
            if self.settings != before:
                self.do(self._save_settings)

    def _save_settings(self) -> None:
        write_bytes(self._settings_path, self.settings.text(self._unknown).encode(), private=True)

    def prepare(self) -> None:
        """Make the folders and the settings file, and read the list of drives ahead of the first who asks."""
        for folder in (self.shelf.folder, self.trials, self.models):
            with suppress(OSError):  # Whatever is then written there says why it cannot be.
                folder.mkdir(exist_ok=True)
        if not self._settings_path.exists():
            self.do(self._save_settings)
        self.do(self.shelf.entries)

    def tidy(self) -> None:
        self.do(self._keep_share)

    def _keep_share(self) -> None:
        percent = self.settings.disk_percent
        clearing = keep_within(share_bytes(self.folder, percent), self.shelf, self.trials)
        share = f"{percent:g} % of the disk"
        if clearing.is_over and not self._was_over:
            problem = f"trials, marked drives and other files take more than nodoff's {share}"
            self._tell(warning(problem, "move some away, or raise disk_percent in the settings"))
        if clearing.removed:
            self._tell(Notice(f"removed {counted(clearing.removed, 'old, unmarked drive')}, to keep within {share}"))
        self._was_over = clearing.is_over

    def close(self) -> None:
        self._chores.shutdown()
        self._lock.release()

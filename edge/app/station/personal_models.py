"""A station's personal models. Each adapting makes a new one, so there is always a way back."""

import json
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from edge.app.station.home import Home
from edge.app.station.settings import PERSONAL_MODEL
from edge.base.errors import InputError, require
from edge.base.files import read_limited, write_bytes
from edge.base.notices import Notice, warning
from edge.base.processes import start_helper
from edge.base.text import printable
from edge.decision.detector_setup import load_detection_model
from edge.models.model import Model
from edge.outputs.driver_text import plain_sentence
from edge.sources.montage import bundled_model_for
from edge.sources.selection import Selection

MAX_REPORT_MB = 1
LISTED_MODELS = 4


class PersonalModels:
    """A new model is only offered. Its owner sees the figures first, and then chooses."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._problem: str | None = None

    def _path(self, name: str) -> Path:
        return self._home.models / f"{name}.json"

    def _report_path(self, name: str) -> Path:
        return self._home.models / f"{name}.report.json"

    def _numbers(self) -> list[int]:
        found = (PERSONAL_MODEL.fullmatch(path.stem) for path in self._home.models.glob("*.json"))
        return sorted(int(match[1]) for match in found if match)

    def in_use(self, selection: Selection, tell: Callable[[Notice], None]) -> Model | None:
        """None for the bundled one, which also stands in for one that is damaged or is for another site."""
        name = self._home.settings.personal_model
        try:
            model = load_detection_model(self._path(name)) if name else None
        except InputError as error:
            tell(warning(f"your own model cannot be read: {error}", "the standard one is used"))
            return None
        if model and model.montage and bundled_model_for(selection.electrodes[0].site) != model.montage:
            tell(warning("your own model is for electrodes at another site", "the standard one is used"))
            return None
        return model

    def use(self, name: str | None) -> str:
        require(name is None or name in (f"personal-{number}" for number in self._numbers()), "There is no such model.")
        self._home.remember(personal_model=name)
        return "It is used from the next drive on."

    def start_adapting(self) -> str:
        with self._lock:
            if self._process is None:
                home = self._home
                name = f"personal-{max(self._numbers(), default=0) + 1}"
                present = home.settings.personal_model
                present_path = self._path(present) if present and self._path(present).exists() else ""
                arguments = (home.shelf.folder, home.trials, present_path, self._path(name))
                self._problem = None
                self._process = start_helper("edge.app.station.adapting", list(map(str, arguments)), subprocess.PIPE)
                threading.Thread(target=self._await, args=(self._process, name), name="adapting", daemon=True).start()
        return "Adapting has begun."

    def _await(self, process: "subprocess.Popen[bytes]", name: str) -> None:
        assert process.stdout
        try:
            with process:
                report = process.stdout.read()
            self._problem = json.loads(report).get("problem")
            if self._problem is None:
                write_bytes(self._report_path(name), report)
        except ValueError as error:
            self._problem = str(error) if isinstance(error, InputError) else "adapting was cut short"
        finally:
            self._process = None

    def _report(self, name: str) -> Any:
        with suppress(InputError, ValueError):
            return json.loads(read_limited(self._report_path(name), MAX_REPORT_MB))
        return None

    def describe(self) -> dict[str, Any]:
        """The latest models, the newest first, and always the one in use."""
        is_adapting = self._process is not None
        present = self._home.settings.personal_model
        names = [f"personal-{number}" for number in reversed(self._numbers())]
        listed = [name for index, name in enumerate(names) if index < LISTED_MODELS or name == present]
        return {
            "adapting": is_adapting,
            "problem": self._problem and printable(plain_sentence(self._problem)),
            "in_use": present,
            "models": [{"name": name, "report": self._report(name)} for name in listed],
        }

    def close(self) -> None:
        if process := self._process:
            process.kill()

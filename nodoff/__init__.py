"""nodoff reads EEG and warns when its wearer falls asleep.

A research and prototyping aid, not a certified safety or medical device.
"""

import importlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from edge.base.errors import InputError, InputWarning
    from edge.decision.alarm_status import AlarmStatus
    from edge.decision.detector import Contact, Detector
    from edge.decision.events import Event, EventKind, State
    from edge.models.model import Model
    from edge.models.storage import load_model
    from edge.sources.recording import Recording
    from nodoff.library.adapt import Adaptation, adapt
    from nodoff.library.detect import Detection, detect
    from nodoff.library.evaluate import Evaluation, compare, evaluate
    from nodoff.library.export import Export, export
    from nodoff.library.features import Features, features
    from nodoff.library.read import read
    from nodoff.library.read_hypnogram import Hypnogram, Scoring, read_hypnogram
    from nodoff.library.stage import Night, stage
    from nodoff.library.train import from_sklearn, train

__version__ = "0.4.0"
__all__ = [
    "Adaptation",
    "AlarmStatus",
    "Contact",
    "Detection",
    "Detector",
    "Evaluation",
    "Event",
    "EventKind",
    "Export",
    "Features",
    "Hypnogram",
    "InputError",
    "InputWarning",
    "Model",
    "Night",
    "Recording",
    "Scoring",
    "State",
    "adapt",
    "compare",
    "detect",
    "evaluate",
    "export",
    "features",
    "from_sklearn",
    "load_model",
    "read",
    "read_hypnogram",
    "stage",
    "train",
]

# Names load on first use, so that `import nodoff` and `nodoff --help` do not wait for Numba.
_HOMES = {
    "edge.decision.alarm_status": ("AlarmStatus",),
    "edge.decision.detector": ("Contact", "Detector"),
    "edge.base.errors": ("InputError", "InputWarning"),
    "edge.decision.events": ("Event", "EventKind", "State"),
    "edge.models.model": ("Model",),
    "edge.models.storage": ("load_model",),
    "edge.sources.recording": ("Recording",),
    "nodoff.library.read": ("read",),
    "nodoff.library.adapt": ("Adaptation", "adapt"),
    "nodoff.library.detect": ("Detection", "detect"),
    "nodoff.library.features": ("Features", "features"),
    "nodoff.library.export": ("Export", "export"),
    "nodoff.library.read_hypnogram": ("Hypnogram", "Scoring", "read_hypnogram"),
    "nodoff.library.stage": ("Night", "stage"),
    "nodoff.library.train": ("from_sklearn", "train"),
    "nodoff.library.evaluate": ("Evaluation", "compare", "evaluate"),
}
_NEED_TRAINING = (".read_hypnogram", ".stage", ".train", ".evaluate")


def __getattr__(name: str) -> object:
    home = next((home for home, names in _HOMES.items() if name in names), None)
    if home is None:
        raise AttributeError(f"module 'nodoff' has no attribute {name!r}")
    from nodoff.packages import require_extra

    with require_extra("edge", *(["training"] if home.endswith(_NEED_TRAINING) else [])):
        globals()[name] = getattr(importlib.import_module(home), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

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
    from nodoff.library.adapting import Adaptation, adapt
    from nodoff.library.detecting import Detection, detect
    from nodoff.library.evaluating import Evaluation, compare, evaluate
    from nodoff.library.exporting import Export, export
    from nodoff.library.fitting import from_sklearn, train
    from nodoff.library.hypnograms import Scoring, read_hypnogram
    from nodoff.library.reading import read
    from nodoff.library.staging import Night, stage
    from nodoff.library.tabling import Features, features

__version__ = "0.2.0"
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
    "nodoff.library.reading": ("read",),
    "nodoff.library.adapting": ("Adaptation", "adapt"),
    "nodoff.library.detecting": ("Detection", "detect"),
    "nodoff.library.tabling": ("Features", "features"),
    "nodoff.library.exporting": ("Export", "export"),
    "nodoff.library.hypnograms": ("Scoring", "read_hypnogram"),
    "nodoff.library.staging": ("Night", "stage"),
    "nodoff.library.fitting": ("from_sklearn", "train"),
    "nodoff.library.evaluating": ("Evaluation", "compare", "evaluate"),
}
_NEED_TRAINING = ("hypnograms", "staging", "fitting", "evaluating")


def __getattr__(name: str) -> object:
    home = next((home for home, names in _HOMES.items() if name in names), None)
    if home is None:
        raise AttributeError(f"module 'nodoff' has no attribute {name!r}")
    from nodoff.packages import needing

    with needing("edge", *(["training"] if home.endswith(_NEED_TRAINING) else [])):
        globals()[name] = getattr(importlib.import_module(home), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

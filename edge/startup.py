"""Gets a detector ready for a channel, and says what it chose."""

from collections.abc import Callable

import numpy as np

from edge.compiling import announce_compiling
from edge.detector import Detector, advance
from edge.models.model import Model
from edge.models.storage import load_model
from edge.montage import bundled_model_for, montage_warning
from edge.sources.channels import Selection

Notify = Callable[[str], None]


def compile_detector(notify: Notify) -> None:
    """Load or compile the kernels now, so that no live sample waits for that."""
    announce_compiling(advance, notify)
    Detector(100).push(np.zeros(1))


def load_detection_model(source: str | None) -> Model | None:
    """The model that the user named, checked to be a live one."""
    if source is None:
        return None
    model = load_model(source)
    model.require_detection()
    return model


def start_detector(selection: Selection, model: Model | None, sensitivity: str, notify: Notify) -> tuple[Detector, str]:
    """A detector, and a line that describes it. Without a model, the channel's label picks a bundled one."""
    chosen = model or load_model(bundled_model_for(selection.label))
    detector = Detector(selection.rate_hz, chosen, sensitivity=sensitivity)
    why = "" if model else " (chosen from the channel's label)"
    setup = (
        f"channel {selection.label} at {selection.rate_hz:g} Hz, model {chosen.name}{why}, sensitivity {sensitivity}"
    )
    notify(setup)
    if warning := montage_warning(selection.label, chosen.montage):
        notify(f"warning: {warning}")
    if chosen.require_detection().features.context is None and not selection.in_microvolts:
        notify("warning: this model depends on gain, and the channel's unit is unknown; it is taken as µV")
    return detector, setup

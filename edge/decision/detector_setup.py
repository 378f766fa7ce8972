"""Gets a detector ready for some electrodes, and says what it chose."""

import os
from collections.abc import Callable, Sequence

from edge.base.faults import Fault
from edge.base.options import Option
from edge.decision.detector import Contact, Detector
from edge.models.model import Model
from edge.models.operating_points import SensitivityName
from edge.models.storage import load_model
from edge.sources.channels import Role
from edge.sources.montage import montage_of, montage_warning
from edge.sources.selection import Selection


def load_detection_model(source: Model | str | os.PathLike[str] | None) -> Model | None:
    """The model that the user named, checked to be a live one."""
    model = source if isinstance(source, Model | None) else load_model(source)
    if model:
        model.require_detection()
    return model


def _eyes_text(detector: Detector) -> str:
    electrodes = detector.selection.electrodes
    labels = ",".join(electrodes[index].label for index in detector.selection.lid_views())
    return f"eyes seen at {labels}" if labels else "it cannot see the eyes"


def start_detector(
    selection: Selection,
    model: Model | None,
    sensitivity: SensitivityName,
    notify: Callable[[str], None],
    warn: Callable[[str], None],
) -> tuple[Detector, str]:
    """A detector, and a line that describes it. Without a model, the best electrode's site picks a bundled one."""
    detector = Detector(selection.rate_hz, model, sensitivity=sensitivity, channels=selection)
    chosen = detector.model
    spares = selection.labels(Role.SPARE)
    channels = "channels" if selection.monitored > 1 else "channel"
    name = chosen.name if model else f"{chosen.name} (chosen from the labels)"
    setup = f"{channels} {selection.label} at {selection.rate_hz:g} Hz, model {name}, sensitivity {sensitivity}"
    if spares:
        setup += f"; {spares} in reserve"
    if chosen.has_eyes:
        setup += f"; {_eyes_text(detector)}"
    notify(setup)
    if selection.assumed:
        warn(selection.assumed)
    for electrode in selection.electrodes[: selection.monitored]:
        if warning := montage_warning(electrode.label, chosen.montage, electrode.site):
            if not montage_of(electrode.site):
                warning += (
                    f". Say where the electrode is with {Option.SITES}, such as Fp1 for a forehead or Cz for the crown"
                )
            warn(warning)
    if chosen.require_detection().features.context is None and not selection.in_microvolts:
        warn("this model depends on gain, and the channel's unit is unknown; it is taken as µV")
    return detector, setup


def unit_warning(contacts: Sequence[Contact]) -> str | None:
    """A wrong unit makes every electrode too large or too small from the start."""
    for fault, size in ((Fault.LARGE, "large"), (Fault.SMALL, "small")):
        if all(contact.fault is fault and not contact.good_s for contact in contacts):
            return (
                f"the signal has been too {size} for EEG throughout; if its unit is wrong, give it with {Option.UNIT}"
            )
    return None

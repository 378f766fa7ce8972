"""Generates a detector's library, and finds what it takes on a board."""

from dataclasses import dataclass
from typing import Any

from edge.features.sets import STAGES
from edge.models.model import Model
from firmware_export import toolchain
from firmware_export.c_classifier import ClassifierSource, classifier_source
from firmware_export.c_config import config_header, constants, require_c_version
from firmware_export.electrodes import Wiring
from firmware_export.load import M0, M4F, Load, estimate_load
from firmware_export.project import Files, library_files


@dataclass(frozen=True)
class Build:
    model: Model
    values: dict[str, Any]
    classifier: ClassifierSource
    eyes: ClassifierSource | None
    library: Files

    @property
    def has_unrolled_code(self) -> bool:
        return any(source.tabled < source.members for source in (self.classifier, self.eyes) if source)

    def footprint(self) -> toolchain.Footprint:
        classifier_bytes = sum(source.estimated_bytes for source in (self.classifier, self.eyes) if source)
        return toolchain.measure(self.library) or toolchain.estimate(self.values, classifier_bytes)

    def loads(self) -> list[Load]:
        stage = STAGES[require_c_version(self.model).features.number]
        return [estimate_load(processor, self.values, stage, self.model.classifier) for processor in (M0, M4F)]


def build_library(model: Model, rate_hz: int, sensitivity: str, wiring: Wiring, flash_bytes: int = 0) -> Build:
    """Classifiers are unrolled as far as that flash seems to allow, the EEG's first."""
    detection = require_c_version(model)
    values = constants(model, rate_hz, sensitivity, wiring)
    room = flash_bytes - toolchain.estimate(values, 0).flash
    classifier = classifier_source(model.classifier, room)
    eyes = None
    if detection.eyes and values["SIDE_COUNT"]:
        eyes = classifier_source(detection.eyes.classifier, room - classifier.estimated_bytes, "nodoff_classify_eyes")
    library = library_files(detection.features.name, config_header(model, values, sensitivity), classifier, eyes)
    return Build(model, values, classifier, eyes, library)

"""The staging sets by name."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from edge.base.errors import InputError
from edge.features.sets import LIVE_SETS
from training.classifiers.settings import with_options
from training.staging.sets.base import StagingSet
from training.staging.sets.imbef import Imbef
from training.staging.sets.night import NightSet
from training.staging.sets.psg import Psg, PsgEpoch

STAGING_SETS: dict[str, type[StagingSet]] = {
    "night": NightSet,
    "imbef": Imbef,
    "psg": Psg,
    "psg-epoch": PsgEpoch,
}


def staging_set(name: str, options: Mapping[str, Any]) -> StagingSet:
    """A staging set with some settings changed."""
    if name in LIVE_SETS:
        raise InputError(f"{name} is a live feature set, and has no settings to change")
    if name not in STAGING_SETS:
        raise InputError(f"unknown feature set {name!r}; choose from {', '.join([*LIVE_SETS, *STAGING_SETS])}")
    kind = STAGING_SETS[name]
    return kind(**with_options(asdict(kind()), options, f"the feature set {name}"))

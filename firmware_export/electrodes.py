"""Says which of a frame's samples the firmware uses for what. Python's own detector decides that from the sites."""

from dataclasses import dataclass
from typing import Any

from edge.base.errors import require
from edge.base.options import Option
from edge.decision.detector import Detector
from edge.models.model import Model
from edge.models.operating_points import SensitivityName
from edge.sources.eye_sites import VERTICAL_EOG
from edge.sources.montage import montage_of
from edge.sources.selection import MAX_ELECTRODES, Selection
from firmware_export.c_text import CString


@dataclass(frozen=True)
class Wiring:
    """The `sites` of a frame, in its order. With none there is one electrode, whose site is unknown."""

    sites: tuple[str, ...] = ()
    eyes: bool = True

    def __post_init__(self) -> None:
        count = len(self.sites)
        require(
            count <= MAX_ELECTRODES, f"{Option.SITES} gives {count} sites, and firmware takes up to {MAX_ELECTRODES}"
        )
        for site in self.sites:
            is_known = montage_of(site) or VERTICAL_EOG.fullmatch(site.casefold())
            require(is_known, f"unknown site {site!r}; give 10-20 names such as Cz or Fp1, or VEOG")
        require(len({site.casefold() for site in self.sites}) == count, f"{Option.SITES} names one site twice")

    def detector(self, model: Model | None, rate_hz: float, sensitivity: SensitivityName = "normal") -> Detector:
        detector = Detector(rate_hz, model, sensitivity=sensitivity, channels=self.sites or None, eyes=self.eyes)
        used = [electrode.label for electrode in detector.selection.electrodes]
        unused = [site for site in self.sites if site not in used]
        require(not unused, f"the detector has no use for {', '.join(unused)}; leave that out of {Option.SITES}")
        return detector

    def constants(self, selection: Selection) -> dict[str, Any]:
        views = selection.lid_views()
        values: dict[str, Any] = {
            "SITES": CString(",".join(self.sites)),
            "SITE_COUNT": len(selection.electrodes),
            "COLUMNS": [electrode.terms[0][0] for electrode in selection.electrodes],
            "MONITORED": selection.monitored,
            "CLASSIFIED": selection.classified,
            "SIDE_COUNT": len(views),
        }
        if views:
            values["SIDE_ELECTRODES"] = list(views)
            values["SIDE_SIGNS"] = [view.sign for view in views.values()]
            values["LIDS_ARE_HIGH_PASSED"] = int(next(iter(views.values())).is_high_passed)
        return values

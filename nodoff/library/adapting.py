"""`nodoff.adapt`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from edge.base.errors import require
from edge.decision.adaptation import Change, Wake, adapt_model, hours, unsmoothed, vouched_rows
from edge.decision.detector_setup import compile_detector, load_detection_model, start_detector
from edge.decision.run import run_detector
from edge.models.model import Model
from edge.models.operating_points import Sensitivity
from edge.models.storage import load_model
from edge.sources.montage import bundled_model_for
from edge.sources.selection import Choice
from nodoff.library.reading import names, read
from nodoff.library.talking import PathLike, Progress, Shown, teller, warn


@dataclass(frozen=True, eq=False, repr=False)
class Adaptation(Shown):
    """A personal `model`, and for each sensitivity what changed."""

    model: Model
    hours: float
    changes: Mapping[Sensitivity, Change]

    def __str__(self) -> str:
        lines = [
            f"  {level:7} {change.before.on:.2f} to {change.after.on:.2f}"
            f"   {change.cost_before.false_alerts_per_hour:4.1f} to {change.cost_after.false_alerts_per_hour:<4.1f}"
            f"     {change.cost_before.alarm_percent:4.1f} to {change.cost_after.alarm_percent:.1f} %"
            for level, change in self.changes.items()
        ]
        head = f"Adapted to {60 * self.hours:.0f} minutes of wake. The last two columns are of those same recordings."
        return "\n".join([head, "          threshold      alerts an hour   time in alarm", *lines])


def adapt(
    recordings: Any,
    model: Model | PathLike | None = None,
    *,
    name: str = "personal",
    channel: str | Sequence[str] | None = None,
    sites: str | Sequence[str] | None = None,
    unit: str | None = None,
    sample_rate: float | None = None,
    progress: Progress = False,
) -> Adaptation:
    """Fit the thresholds to one wearer's recordings of wake: a list of them, or one."""
    sources = [read(one, sample_rate) for one in (recordings if isinstance(recordings, list) else [recordings])]
    require(sources, "no recording is given")
    given, tell = load_detection_model(model), teller(progress)
    choice = Choice(names(channel), names(sites), unit, given.montage if given else None, sample_rate)
    selections = [source.select(choice) for source in sources]
    suited = {bundled_model_for(selection.electrodes[0].site) for selection in selections}
    require(given or len(suited) == 1, "some recordings are central and some frontal; adapt to one headset at a time")
    base = given or load_model(suited.pop())
    compile_detector(tell)
    wakes = []
    for source, selection in zip(sources, selections, strict=True):
        detector = start_detector(selection, unsmoothed(base), "normal", tell, warn)[0]
        p = run_detector(source, detector).p
        wakes.append(Wake(p, vouched_rows(source.annotations(), p, base)))
    personal, changes = adapt_model(base, wakes, name)
    return Adaptation(personal, hours(wakes), changes)

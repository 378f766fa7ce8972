"""Says what adapting did, and what its figures do not show."""

from collections.abc import Mapping

from edge.base.text import counted
from edge.models.operating_points import Sensitivity
from edge.personal.adaptation import LEAST_WAKE_MIN, Change


def opening(changes: Mapping[Sensitivity, Change], hours: float) -> str:
    dozes = counted(changes[Sensitivity.NORMAL].dozes, "doze")
    learned = f"Adapted to {60 * hours:.0f} minutes of wake and {dozes}."
    return f"{learned} The figures are of those same recordings, so they flatter."


def caveats(
    changes: Mapping[Sensitivity, Change], hours: float, unmarked: int, disbelieved: int, marking_hint: str
) -> list[str]:
    normal = changes[Sensitivity.NORMAL]
    lines = [f"At {level}, {change.shortfall}." for level, change in changes.items() if change.shortfall]
    if not normal.caught_before:
        lines.append("With no doze of yours that was caught before, the delay is that of a made-up, typical doze.")
    if normal.after.on > normal.before.on:
        lines.append("A higher threshold sounds later, and misses light dozes that the old one would have caught.")
    if 60 * hours < LEAST_WAKE_MIN:
        lines.append("That is too little wake to say what its false alerts will be. Add a recorded drive.")
    if disbelieved:
        alerts = counted(disbelieved, "alert")
        lines.append(f"Left out: {alerts} marked false that went on for minutes, and looked like sleep.")
    if unmarked:
        lines.append(f"The minutes around {counted(unmarked, 'unmarked alert')} were left out. {marking_hint}")
    return lines

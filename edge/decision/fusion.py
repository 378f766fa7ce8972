"""Joins the electrodes' probabilities of sleep into one, by the mean of their log-odds.

An electrode that has come off can give coloured noise, which looks like wake and would outvote a sleeper. Its power is
steadier than EEG's, and by that it is left out.
"""

import math

import numpy as np

from edge.base.arrays import Flags, Floats, Struct
from edge.compiling.kernels import kernel
from edge.decision.odds import to_log_odds, to_probability
from edge.sources.selection import MAX_ELECTRODES

# Unrest is how far the log power strays from its own recent mean: 0.03 to 0.07 for noise, and about 0.09 for EEG.
MAX_UNREST = 0.2
POWER_S = 8
UNREST_S = 25
# An electrode is left out if its unrest is doubtful, and the sleepiest one is this much livelier.
DOUBTFUL_UNREST = 0.08
LIVELIER = 1.3
# So is a lifeless one that says wake, this far below the sleepiest in log-odds. Dissent alone would raise false alerts
# sixfold.
LIFELESS_UNREST = 0.064
DISSENT = 2.5
STALE_S = 120  # For this long after its contact has gone, an electrode can still hold an alarm on.
# In a long sleep the probability sinks, as the baselines learn it. That is no waking: until the EEG is again as it was
# before the doze, the evidence that keeps an alarm on stays at least this.
UNWOKEN_P = 0.5

FUSION = np.dtype(
    [
        ("guarded", "i8"),  # As the model's baselines are. A model from before that decides as it did.
        ("powers", "f8", MAX_ELECTRODES),
        ("unrest", "f8", MAX_ELECTRODES),
        ("last_p", "f8", MAX_ELECTRODES),
        ("stale_s", "i8", MAX_ELECTRODES),
    ],
    align=True,
)


@kernel
def watch_electrode(fusion: Struct, electrode: int, power: float) -> None:
    """Follow the unrest of a good electrode's log power. With NaN for that, it is taken to be lively."""
    if math.isnan(power):
        fusion.unrest[electrode] = MAX_UNREST
        return
    strayed = min(max(power - fusion.powers[electrode], -MAX_UNREST), MAX_UNREST)
    if not fusion.unrest[electrode]:  # This is its first window.
        fusion.unrest[electrode] = MAX_UNREST / 2
        strayed = 0.0
    fusion.powers[electrode] = power - strayed * (1 - 1 / POWER_S)
    fusion.unrest[electrode] += (abs(strayed) - fusion.unrest[electrode]) / UNREST_S


@kernel
def _is_lifeless(fusion: Struct, probabilities: Floats, electrode: int, sleepiest: int) -> bool:
    unrest = fusion.unrest[electrode]
    if fusion.guarded and unrest < DOUBTFUL_UNREST and fusion.unrest[sleepiest] > LIVELIER * unrest:
        return True
    least_odds = min(to_log_odds(probabilities[sleepiest]) - DISSENT, 0.0)
    return bool(unrest < LIFELESS_UNREST and to_log_odds(probabilities[electrode]) < least_odds)


@kernel
def _fuse_group(fusion: Struct, probabilities: Floats, first: int, end: int) -> float:
    sleepiest = first
    good_count = 0
    for electrode in range(first, end):
        if math.isnan(probabilities[electrode]):
            continue
        if not good_count or probabilities[electrode] > probabilities[sleepiest]:
            sleepiest = electrode
        good_count += 1
    if good_count == 0:
        return math.nan
    if good_count == 1:
        return float(probabilities[sleepiest])

    total = 0.0
    count = 0
    for electrode in range(first, end):
        if math.isnan(probabilities[electrode]) or _is_lifeless(fusion, probabilities, electrode, sleepiest):
            continue
        total += to_log_odds(probabilities[electrode])
        count += 1
    return to_probability(total / count)


@kernel
def _remember(fusion: Struct, electrode: int, p: float) -> None:
    if not math.isnan(p):
        fusion.last_p[electrode] = p
        fusion.stale_s[electrode] = 0
    elif fusion.stale_s[electrode] < STALE_S:
        fusion.stale_s[electrode] += 1
    else:
        fusion.last_p[electrode] = 0.0


@kernel
def _most_are_dozing(probabilities: Floats, dozing: Flags) -> bool:
    lead = 0
    for electrode in range(len(probabilities)):
        if not math.isnan(probabilities[electrode]):
            lead += 1 if dozing[electrode] else -1
    return lead > 0


@kernel
def fuse_electrodes(fusion: Struct, probabilities: Floats, dozing: Flags, monitored: int, evidence: Struct) -> None:
    """Set the evidence from the first `monitored` electrodes, or if none is good, from the spares after them.

    `dozing` marks those that have seen a doze, and no waking since.
    """
    evidence.sleepiest = 0.0
    for electrode in range(monitored):
        _remember(fusion, electrode, probabilities[electrode])
        evidence.sleepiest = max(evidence.sleepiest, fusion.last_p[electrode])
    if _most_are_dozing(probabilities, dozing):
        evidence.sleepiest = max(evidence.sleepiest, UNWOKEN_P)
    evidence.p = _fuse_group(fusion, probabilities, 0, monitored)
    if math.isnan(evidence.p):
        evidence.p = _fuse_group(fusion, probabilities, monitored, len(probabilities))

"""Tables of the inputs that a detector leans on, and of those that drove each alert."""

import textwrap
from collections.abc import Mapping, Sequence

from edge.base.text import clock
from edge.decision.events import CAUSE_WORDS, Cause
from edge.features.sets import FeatureSet
from training.detection.explanations import Explanation, describe_input
from training.reports.result_tables import WIDTH, ResultTable

LISTED_INPUTS = 12
NAMED_INPUTS = 4


def importance_sentence(shares: Mapping[str, float]) -> str:
    first = (f"{name} {100 * share:.0f} %" for name, share in list(shares.items())[:NAMED_INPUTS])
    return textwrap.fill(f"inputs that matter most: {', '.join(first)}", WIDTH)


def importance_table(shares: Mapping[str, float], features: FeatureSet) -> ResultTable:
    first = list(shares.items())[:LISTED_INPUTS]
    rows = [[name, f"{100 * share:.1f}", describe_input(name, features)] for name, share in first]
    return ResultTable("The inputs that matter most", ["input", "share %", "what it is"], rows)


def _reasons(explanation: Explanation, features: FeatureSet) -> str:
    if explanation.cause is Cause.EYES:
        return CAUSE_WORDS[Cause.EYES]
    reasons = [
        f"{'more' if driver.is_higher else 'less'} {describe_input(driver.name, features)} "
        f"({driver.name}, +{driver.push:.2f})"
        for driver in explanation.drivers
    ]
    return "; ".join(reasons) or "no one input stands out"


def alerts_table(explanations: Sequence[Explanation], features: FeatureSet) -> ResultTable:
    rows = [[clock(alert.time_s), alert.electrode or "-", _reasons(alert, features)] for alert in explanations]
    return ResultTable("What drove each alert", ["from the start", "electrode", "against this wearer's wake"], rows)

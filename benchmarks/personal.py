"""What `adapt` gains on the tables: it learns from one of a person's nights, and is scored on the other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from edge.models.operating_points import log_odds, probability
from edge.personal.adaptation import adapt_model, hours
from edge.personal.wearer_data import WearerRecord
from nodoff import InputError

SHIFTS = np.arange(-1.6, 1.7, 0.2)  # Of every threshold alike, which traces each curve.


def _curve(nights: Sequence[tuple]) -> np.ndarray:
    """False alerts an hour and the share caught, for each shift of these nights' rules."""
    points = []
    for shift in SHIFTS:
        counts = [record.count(rule.at(probability(log_odds(rule.on) + shift))) for rule, record in nights]
        false = sum(len(count.false_alerts) for count in counts) / hours([record for _, record in nights])
        points.append((false, np.mean(np.concatenate([count.delays_s >= 0 for count in counts]))))
    return np.array(points)


def adapted_lines(trials: Sequence) -> Iterator[str]:
    by_subject = defaultdict(list)
    before = []
    after = []
    for trial in (trial for trial in trials if trial.recording.entry.is_table):
        record = WearerRecord.scored_as(trial.trace.probabilities, trial.trace.scored)
        by_subject[trial.recording.entry.subject].append((trial.model, record))
    for (model, one), (_, other) in (
        pair for pairs in by_subject.values() if len(pairs) == 2 for pair in (pairs, pairs[::-1])
    ):
        before.append((model.task.rules["normal"], other))
        with suppress(InputError):  # With too little to learn from, the wearer keeps the model.
            model = adapt_model(model, [one], "")[0]
        after.append((model.task.rules["normal"], other))
    plain = _curve(before)
    personal = _curve(after)
    middle = np.abs(SHIFTS).argmin()
    yield f"adapt, {len(after)} nights: {plain[middle].round(3)} before, {personal[middle].round(3)} after"
    for rate in (2, 3.5, personal[middle, 0]):
        shares = (np.interp(rate, *curve[::-1].T) for curve in (plain, personal))
        yield "adapt, at {:.2f} false alerts an hour: {:.3f} caught before, {:.3f} after".format(rate, *shares)

"""The live feature sets by name."""

from dataclasses import dataclass, replace

from edge.base.errors import InputError
from edge.features import bands, epoch, spectrum
from edge.features.context import Baseline, Context, Levels

SPECTRUM, BANDS, EPOCH = range(3)
STAGES = ("spectrum", "bands", "epoch")  # The stage that measures each of those.
MAX_FEATURES = 64  # Room for any set's features, and for its inputs.


@dataclass(frozen=True)
class FeatureSet:
    """What is measured in each window (`columns`), and how context turns that into a classifier's inputs.

    `power` is the range of columns whose mean is the window's log power above 4 Hz, by which fusion tells a lifeless
    electrode. It is empty for a set whose window is too long to show that.
    """

    name: str
    number: int
    columns: tuple[str, ...]
    power: tuple[int, int]
    levels: Levels | None = None
    context: Context | None = None

    @property
    def input_names(self) -> tuple[str, ...]:
        return self.levels.input_names(self.context) if self.levels and self.context else self.columns

    @property
    def is_guarded(self) -> bool:
        return self.context is not None and self.context.guarded

    def guarded(self) -> "FeatureSet":
        """The same set with baselines that outlast gaps and dozes, where it has 5-s windows and any baselines."""
        if self.context is None or self.number != BANDS:
            return self
        return replace(self, context=replace(self.context, guarded=True))


_BAND_LEVELS = Levels(bands.COLUMNS[:-1], bands.COLUMNS[-1:], middle=(2, 8), fast_waves=(4, 8), slow_waves=(1, 3))
_BAND_POWER = (2, bands.BAND_COUNT)
_BASELINES = (Baseline(30, 2), Baseline(100, 4), Baseline(900, 3))
# The last spans a whole drive, so that sleep does not become its own baseline.
_LONG_BASELINES = (Baseline(40, 3), Baseline(400, 4), Baseline(14400, 2))
# Two plain means show how the EEG has moved in the last minute and the last ten.
_PLAIN_BASELINES = (Baseline(60, 0), Baseline(600, 0), Baseline(14400, 3))

LIVE_SETS = {
    "spectrum": FeatureSet("spectrum", SPECTRUM, spectrum.COLUMNS, (4, spectrum.FREQUENCIES)),
    "bands": FeatureSet("bands", BANDS, bands.COLUMNS, _BAND_POWER, _BAND_LEVELS, Context(6, 22, _BASELINES)),
    "rolling": FeatureSet("rolling", BANDS, bands.COLUMNS, _BAND_POWER, _BAND_LEVELS, Context(4, 18, _LONG_BASELINES)),
    "trend": FeatureSet("trend", BANDS, bands.COLUMNS, _BAND_POWER, _BAND_LEVELS, Context(4, 18, _PLAIN_BASELINES)),
    "epoch": FeatureSet(
        "epoch",
        EPOCH,
        epoch.COLUMNS,
        (0, 0),
        Levels(epoch.LEVEL_NAMES, (), middle=(5, 8), fast_waves=(7, 9), slow_waves=(5, 6)),
        Context(0, 60, (Baseline(60, 0), Baseline(300, 0), Baseline(14400, -1), Baseline(14400, 2))),
    ),
}


def live_set(name: str) -> FeatureSet:
    """A live feature set with its default settings."""
    if name not in LIVE_SETS:
        raise InputError(f"unknown live feature set {name!r}; choose from {', '.join(LIVE_SETS)}")
    return LIVE_SETS[name]

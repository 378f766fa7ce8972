"""An electrode's faults as kernels know them, and the `reason` for each."""

from edge.base.faults import Fault

GOOD = 0
MISSING = Fault.MISSING.value
FLAT = Fault.FLAT.value
CLIPPED = Fault.CLIPPED.value
MAINS = Fault.MAINS.value
NOISE = Fault.NOISE.value
LARGE = Fault.LARGE.value
SMALL = Fault.SMALL.value
COLLAPSED = Fault.COLLAPSED.value
TEST_WAVE = Fault.TEST_WAVE.value
FILTERED = Fault.FILTERED.value
REASONS = (
    None,
    "missing: samples are absent or NaN",
    "flat: the signal does not change",
    "clipped: the amplifier is saturated",
    "mains: no EEG is left under the 50 or 60 Hz hum",
    "noise: white noise, as from a loose electrode",
    "amplitude: too large for EEG, as from a moving or loose electrode",
    "amplitude: too small for EEG; check the electrode, and the unit (--unit)",
    "collapsed: the signal has shrunk to a fraction of what it was",
    "artificial: a counter, a test wave or a smooth curve, not EEG",
    "filtered: the slow waves have been filtered out; send unfiltered EEG (in the OpenBCI GUI, TimeSeriesRaw)",
)

"""The one record that the alarm policy takes each second."""

import numpy as np

EVIDENCE = np.dtype(
    [
        ("p", "f8"),  # The electrodes' joined probability of sleep, or NaN where there is no signal.
        ("sleepiest", "f8"),  # The most that can be said for sleep, by which an alarm that stands is kept on.
        ("worn", "?"),  # Whether this second looked like EEG, even if its window cannot be judged.
    ],
    align=True,
)

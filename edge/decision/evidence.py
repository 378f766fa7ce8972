"""The one record that the alarm policy takes each second."""

import numpy as np

EVIDENCE = np.dtype(
    [
        ("p", "f8"),  # The electrodes' joined probability of sleep, or NaN where there is no signal.
        ("sleepiest", "f8"),  # The most that can be said for sleep, by which an alarm that stands is kept on.
        ("worn", "?"),  # Whether this second looked like EEG, even if its window cannot be judged.
        ("shut_p", "f8"),  # That the eyes have closed and are still shut. It is 0 where they are not seen.
        ("shut_s", "f8"),  # For how long.
        ("opened", "?"),  # Whether they opened or blinked in this second.
        ("long_blink", "?"),
    ],
    align=True,
)

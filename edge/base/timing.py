"""The sampling rates that nodoff takes, and how much signal one decision looks at."""

from edge.base.errors import InputError

MIN_RATE_HZ = 100
MAX_RATE_HZ = 2048
FEATURE_RATE_HZ = 100
WINDOW_S = 5
WINDOW_SAMPLES = WINDOW_S * FEATURE_RATE_HZ
LONGEST_WINDOW_S = 30


def check_rate(rate_hz: float, what: str = "the signal") -> None:
    """Refuse a sampling rate that the detector cannot work with."""
    if not MIN_RATE_HZ - 1e-6 <= rate_hz <= MAX_RATE_HZ + 1e-6:
        raise InputError(
            f"{what} has a sampling rate of {rate_hz:g} Hz; nodoff needs {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz"
        )

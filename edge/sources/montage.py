"""Reads the place on the head from a channel's label."""

import re
from enum import StrEnum


class Montage(StrEnum):
    """The kinds of site that need different models."""

    CENTRAL = "central"
    FRONTAL = "frontal"
    OTHER = "other"


# Sites from the best for detection down.
_CENTRAL = ("cz", "c3", "c4", "central", "c1", "c2", "fcz", "cpz")
_FRONTAL = ("fpz", "fp1", "fp2", "af7", "af8", "afz", "af3", "af4", "fz", "f3", "f4", "frontal", "forehead")
_NEAR_CENTRAL = ("fc1", "fc2", "fc3", "fc4", "cp1", "cp2", "cp3", "cp4", "c5", "c6")
_PREFERENCE = _CENTRAL + _FRONTAL + _NEAR_CENTRAL
_ANY_SITE = re.compile(r"(fp|af|f|fc|ft|c|cp|t|tp|p|po|o|i)(z|\d{1,2})")
_NOT_EEG = re.compile(
    r"eog|emg|ecg|ekg|resp|spo2|sao2|temp(?!oral)|marker|mkidx|trig|status|stim|event|hypnogram|timestamp|counter"
    r"|interpolate|aux|ppg|gyro|\bacc|battery|flow|snore|pulse|pleth|position|thorax|abdo|\bmissing\b"
)


def plain_label(label: str) -> str:
    """A label without case, an `EEG ` or `RAW_` prefix or padding dots."""
    return re.sub(r"^(eeg[ _.]+|raw_)", "", label.strip().casefold()).strip(". ")


def site_of(label: str) -> str | None:
    """The label's first electrode, which in a derivation is the active one."""
    if is_not_eeg(label):
        return None
    for word in re.findall(r"[a-z]+\d*", label.casefold())[:2]:
        if word in _PREFERENCE or _ANY_SITE.fullmatch(word):
            return str(word)
    return None


def is_not_eeg(label: str) -> bool:
    """Whether the label names some other kind of signal."""
    return bool(_NOT_EEG.search(label.casefold()))


def montage_of(label: str) -> Montage | None:
    """The kind of site, or None if the label names no electrode."""
    site = site_of(label)
    if site is None:
        return None
    if site in _FRONTAL or re.fullmatch(r"(fp|af|f)\d+", site):
        return Montage.FRONTAL
    return Montage.CENTRAL if site in _PREFERENCE else Montage.OTHER


def preference(label: str) -> int | None:
    """A rank among EEG channels, the lowest best; None if nothing in the label says EEG."""
    site = site_of(label)
    if site is not None:
        return _PREFERENCE.index(site) if site in _PREFERENCE else len(_PREFERENCE)
    return len(_PREFERENCE) + 1 if "eeg" in label.casefold() and not is_not_eeg(label) else None


def bundled_model_for(label: str) -> str:
    """The name of the bundled model that suits a channel."""
    return "frontal" if montage_of(label) is Montage.FRONTAL else "central"


def montage_warning(label: str, fitted_to: Montage | None, site: str | None = None) -> str | None:
    """What to tell a user whose channel may be unlike the model's. A `site` overrides the label's."""
    montage = montage_of(label if site is None else site)
    if fitted_to is None or montage is fitted_to:
        return None
    if montage is None:
        return f"the montage of {label!r} is unknown, and the site matters: the model is for {fitted_to} channels"
    return (
        f"the montage of {label!r} is unlike the {fitted_to} channels that the model was fitted to; expect more errors"
    )


def same_kind_of_site(site: str, montage: Montage | None) -> bool:
    """Whether a site and a montage are both on the forehead, or both off it. With no montage, any site will do."""
    return montage is None or (montage_of(site) is Montage.FRONTAL) == (montage is Montage.FRONTAL)

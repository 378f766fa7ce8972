"""The stage that a label or a bare number stands for."""

import re

from edge.base.errors import InputError
from edge.base.options import Option
from training.data.stages import Stage, parse_stage

W = Stage.W
S1 = Stage.S1
S2 = Stage.S2
S3 = Stage.S3
S4 = Stage.S4
REM = Stage.REM
UNSCORED = Stage.UNSCORED
# What bare integers mean. Negative ones are unscored in every scheme.
CODES: dict[str, dict[int, Stage]] = {
    "dreams": {0: S4, 1: S3, 2: S2, 3: S1, 4: REM, 5: W},
    "dreams-aasm": {0: UNSCORED, 1: S3, 2: S2, 3: S1, 4: REM, 5: W},
    "isruc": {0: W, 1: S1, 2: S2, 3: S3, 5: REM},
    "nsrr": {0: W, 1: S1, 2: S2, 3: S3, 4: S4, 5: REM, 6: UNSCORED, 9: UNSCORED},
    "yasa": {0: W, 1: S1, 2: S2, 3: S3, 4: REM, 8: UNSCORED},
    "ucddb": {0: W, 1: REM, 2: S1, 3: S2, 4: S3, 5: S4, 6: UNSCORED, 7: UNSCORED, 8: UNSCORED},
}
CODES |= {"profusion": CODES["nsrr"], "boas": CODES["yasa"]}


def stage_of(text: str, codes: str | None) -> Stage:
    number = whole_number(text)
    if number is None:
        stage = parse_stage(text) if text else UNSCORED
        if stage is None:
            raise InputError(f"unknown stage {text[:40]!r}; use W, N1 to N3, S1 to S4, REM, or ? for unscored")
        return stage
    if codes is None:
        raise InputError(
            f"the stage {text} is a bare number, and data sets number stages differently; name the scheme with "
            f"{Option.CODES} or in the manifest's `codes` column: {', '.join(CODES)}"
        )
    if number >= 0 and number not in CODES[codes]:
        raise InputError(f"{text} is not a stage in the {codes} scheme, which has {sorted(CODES[codes])}")
    return CODES[codes].get(number, UNSCORED)


def whole_number(text: str) -> int | None:
    """Also as NumPy saves one, 1.000000e+00."""
    if re.fullmatch(r"[+-]?[0-9]{1,9}([.,]0*)?(e\+?0+)?", text, re.IGNORECASE):
        return int(float(text.replace(",", ".")))
    return None

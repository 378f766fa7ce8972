"""What the outputs and the eye check read of the eyes' state."""

from collections.abc import Sequence
from dataclasses import dataclass

from edge.base.arrays import Floats, Struct
from edge.decision.eyes import BlinkSize
from edge.models.operating_points import log_odds


@dataclass(frozen=True, eq=False)
class LidReport:
    """In the `lobes` of the last 12 s, at 25 Hz, a closing points up.

    `blinks` are the latest, the newest first, of the `found` so far. Their sign is told against the maker's.
    """

    lobes: Floats
    background: float
    is_seen: bool
    is_turned: bool
    found: int
    blinks: Sequence[BlinkSize]
    typical: BlinkSize | None
    are_shut: bool


def report_lids(eyes: Struct, evidence: Struct, policy: Struct) -> LidReport:
    lids = eyes["lids"]
    blinks = eyes["blinks"]
    sign = -1.0 if lids["turned"] else 1.0
    typical = BlinkSize(sign * float(blinks["size"]), sign * float(blinks["height"]))
    return LidReport(
        lobes=lids["lobes"].copy(),
        background=float(lids["background"]),
        is_seen=bool(lids["seen_s"]),
        is_turned=bool(lids["turned"]),
        found=int(blinks["found"]),
        blinks=list(map(BlinkSize, (sign * blinks["sizes"]).tolist(), (sign * blinks["heights"]).tolist())),
        typical=typical if typical.size else None,
        are_shut=bool(log_odds(evidence["shut_p"]) >= policy["rule"]["shut_odds"]),
    )

"""How far a set of solves can be trusted."""

import math
from collections.abc import Sequence
from typing import Any, Literal

from pysolver.solving.satisfaction import Answer
from pysolver.tolerances import FLOAT_NOISE

Status = Literal["optimal", "time limit"]


def status_of(answers: Sequence[Answer[Any]]) -> tuple[Status, float | None, list[str]]:
    """The status, the widest proven gap (None if no bound was proven), and the warning that a time limit calls for."""
    gap = max(answer.gap for answer in answers)
    proven = float(f"{gap:.3g}") if math.isfinite(gap) else None
    if not any(answer.timed_out for answer in answers):
        return "optimal", 0.0 if gap < FLOAT_NOISE else proven, []
    how_far = "no bound on the best was proven" if proven is None else f"it is proven within {proven:.2%} of the best"
    warning = f"The time limit was reached. This is the best plan found; {how_far}. Raise Time limit (s) or Gap."
    return "time limit", proven, [warning]


def listed(pair: Sequence[float | None] | None) -> list[float | None] | None:
    return None if pair is None else list(pair)

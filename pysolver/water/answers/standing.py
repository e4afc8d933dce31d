"""How a decision stands in the order of things: what it misses of each rule, and what each Priority earns."""

from collections.abc import Sequence

import numpy as np

from pysolver.case.rules import LEAST_STORAGE, REQUIRED_FLOW
from pysolver.solving.arrays import Array
from pysolver.water.answers.check import TOLERANCE
from pysolver.water.answers.decision import Decision, crop_benefits, objective, outflow, season_benefits
from pysolver.water.data.sides import Side

FINAL_STORAGE = "Final storage"


def missed(side: Side, decision: Decision) -> dict[str, Array]:
    """By rule, in the order of things: the volume by level, period and river."""
    calendar, storage = side.calendar, decision.storage
    is_last = (np.arange(len(calendar.periods)) == len(calendar.periods) - 1)[:, None]
    short = {
        REQUIRED_FLOW: calendar.required_flow - np.maximum(outflow(side, decision), 0.0),
        FINAL_STORAGE: (calendar.final - storage) * is_last,
        LEAST_STORAGE: calendar.least - storage,
    }
    return {rule: np.where(its > 0.1 * TOLERANCE * side.volume_scale, its, 0.0) for rule, its in short.items()}


def rank_benefits(side: Side, decision: Decision) -> Array:
    """What each Priority expects to earn, the first first. Power and carry-over count with the last."""
    earned = np.bincount(side.network.crop_rank, side.probability @ crop_benefits(side, decision))
    return np.append(earned[:-1], side.probability @ season_benefits(side, decision) - earned[:-1].sum())


def standing(side: Side, decision: Decision) -> list[float]:
    """Higher is better, the first figure first. The last is Z, which is all that a side with no ranks has."""
    if not side.is_ranked:
        return [objective(side, decision)]
    rules = [-float(its.sum()) for its in missed(side, decision).values()]
    return [*rules, *rank_benefits(side, decision)[:-1].tolist(), objective(side, decision)]


def stands_higher(side: Side, one: Sequence[float], other: Sequence[float]) -> bool:
    """By more than rounding."""
    for mine, its in zip(one[:-1], other[:-1], strict=True):
        if abs(mine - its) > 1e-7 * abs(its) + TOLERANCE * side.volume_scale:
            return mine > its
    return one[-1] > other[-1] + 1e-7 * abs(other[-1])

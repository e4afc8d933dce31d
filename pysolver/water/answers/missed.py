"""What a decision misses of each rule that may be missed, and what each Priority earns. No solver takes part."""

import numpy as np

from pysolver.case.rules import FINAL_STORAGE, LEAST_STORAGE, REQUIRED_FLOW
from pysolver.solving.arrays import Array, Mask
from pysolver.tolerances import SLACK
from pysolver.water.answers.decision import Decision, crop_benefits, outflow, season_benefits
from pysolver.water.data.sides import Side


def missed(side: Side, decision: Decision) -> dict[str, Array]:
    """The volume that is missed of each rule, by level, period and river."""
    calendar = side.calendar
    storage = decision.storage
    is_last = (np.arange(len(calendar.periods)) == len(calendar.periods) - 1)[:, None]
    short = {
        REQUIRED_FLOW: side.owed - np.maximum(outflow(side, decision), 0.0),
        FINAL_STORAGE: (calendar.final - storage) * (is_last & (calendar.final > calendar.dead)),
        LEAST_STORAGE: side.rules.least - storage,
    }
    least = SLACK * side.volume_scale
    return {rule: np.where(volumes > least, volumes, 0.0) for rule, volumes in short.items()}


def missed_in_all(side: Side, decision: Decision, rule: str, where: Mask | bool = True) -> float:
    """The volume that is missed of one rule, summed over levels, periods and rivers, or over some of them."""
    return float((missed(side, decision)[rule] * where).sum())


def rank_benefits(side: Side, decision: Decision) -> Array:
    """What each Priority expects to earn, the first first. Power and carry-over count with the last."""
    earned = np.bincount(side.network.crop_rank, side.probability @ crop_benefits(side, decision))
    return np.append(earned[:-1], side.probability @ season_benefits(side, decision) - earned[:-1].sum())

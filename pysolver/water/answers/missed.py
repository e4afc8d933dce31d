"""What a decision misses of each rule that may be missed, and what each Priority earns. No solver takes part."""

import numpy as np

from pysolver.case.rules import AWARD, FINAL_STORAGE, LEAST_STORAGE, REQUIRED_FLOW
from pysolver.solving.arrays import Array
from pysolver.tolerances import SLACK
from pysolver.water.answers.decision import Decision, crop_benefits, outflow, season_benefits
from pysolver.water.data.sides import PAID_SO_FAR, Side


def paid(side: Side, decision: Decision) -> Array:
    """All that has left each river this year, by the end of each period."""
    return np.asarray(side.stocks.get(PAID_SO_FAR, 0.0) + np.maximum(outflow(side, decision), 0.0).cumsum(axis=1))


def _beyond_rounding(side: Side, volumes: Array) -> Array:
    return np.where(volumes > SLACK * side.volume_scale, volumes, 0.0)


def arrears(side: Side, decision: Decision) -> Array:
    """By how much each river is behind with its Award, by level, period and river."""
    return _beyond_rounding(side, side.award_owed - paid(side, decision))


def missed(side: Side, decision: Decision) -> dict[str, Array]:
    """The volume that is missed of each rule, by level, period and river.

    Arrears may still be made up, so an Award is missed only by those that are left at the year's end.
    """
    calendar = side.calendar
    storage = decision.storage
    is_last = (np.arange(len(calendar.periods)) == len(calendar.periods) - 1)[:, None]
    short = {
        REQUIRED_FLOW: side.owed - np.maximum(outflow(side, decision), 0.0),
        FINAL_STORAGE: (calendar.final - storage) * (is_last & (calendar.final > calendar.dead)),
        LEAST_STORAGE: side.rules.least - storage,
    }
    if side.network.has_award.any():
        ends_the_year = np.add(calendar.periods, calendar.lengths) == len(side.network.periods)
        short[AWARD] = arrears(side, decision) * ends_the_year[:, None]
    return {rule: _beyond_rounding(side, volumes) for rule, volumes in short.items()}


def missed_in_all(side: Side, decision: Decision, rule: str, weights: Array | float = 1.0) -> float:
    """Weigh what is missed of one rule, over levels, periods and rivers. Of an Award, every period's arrears count."""
    volumes = arrears(side, decision) if rule == AWARD else missed(side, decision)[rule]
    return float((volumes * weights).sum())


def rank_benefits(side: Side, decision: Decision) -> Array:
    """What each Priority expects to earn, the first first. Power and carry-over count with the last."""
    earned = np.bincount(side.network.crop_rank, side.probability @ crop_benefits(side, decision))
    return np.append(earned[:-1], side.probability @ season_benefits(side, decision) - earned[:-1].sum())

"""Which flow level and which stages hold in a period that a policy lives through."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING
from pysolver.water.data.rulebook import InForce, stacked_rules
from pysolver.water.data.sides import STORED, Side
from pysolver.water.declaring.stocks import Stocks


class Conditions(NamedTuple):
    """What a When may name, in one period."""

    level: str = ""
    stages: tuple[str, ...] = ()


def nearest(side: Side, totals: Array, total: float) -> int:
    """Find the level whose one of `totals` is nearest to a total. Of two that are as near, it is the drier."""
    distance = np.abs(totals - total)
    near = np.flatnonzero(distance <= distance.min() + ROUNDING * side.volume_scale)
    return int(near[side.network.surface_flow(side.flow[near]).argmin()])


def stages_holding(side: Side, period: int, storage: Array) -> tuple[str, ...]:
    """The stages whose dam starts this period below their Storage, in the user's order."""
    number = side.network.river_number
    rounding = ROUNDING * side.volume_scale
    return tuple(
        stage.name
        for stage in side.network.case.stages
        if storage[number[stage.river]] < (stage.storage[period] or 0.0) - rounding
    )


def conditions_at(side: Side, period: int, level: str, stocks: Stocks) -> Conditions:
    """What holds in a period that starts with these stocks."""
    return Conditions(level, stages_holding(side, period, stocks[STORED]))


def rules_through(side: Side, year: Sequence[Conditions]) -> InForce:
    """What was in force in each period of a year, as one level."""
    rulebook = side.calendar.rulebook
    if not side.network.case.conditions:
        return rulebook.when().each(lambda values: values[:, : len(year)])
    return stacked_rules((rulebook.ahead([t], *conditions) for t, conditions in enumerate(year)), axis=1)

"""What a district would gain from more water in a period, more land or a larger dam, if it planned with them.

Unlike the water values, these choose the areas and targets again: held, they could make no use of more land.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from pysolver.solving.running.work import Work
from pysolver.studies.water_values import STEP, Cases
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Which, case_side
from pysolver.water.fast.shortcuts import FastAttempt
from pysolver.water.methods.best import best_decision
from pysolver.water.methods.chain import margins_of
from pysolver.water.methods.one_milp import InfeasibleSideError
from pysolver.water.parts.dams import STORAGE
from pysolver.water.parts.rivers import BALANCE
from pysolver.water.parts.users import LAND


@dataclass(frozen=True)
class PlanningValues:
    """What more of each limit is worth in currency, in the bad and the good case.

    Water is per m³ by river, level and period, should that level occur.

    Land is per ha, and None if there is no limit. A dam is per m³ of capacity, by river.
    """

    water: dict[tuple[str, str, str], Cases]
    land: Cases | None
    dams: dict[str, Cases]


def _values(network: Network, which: Which, work: Work) -> dict[object, float]:
    """Price each limit in one case, or return nothing if that case has no plan. Purchases are held at their best."""
    settings = network.case.settings
    side = case_side(network, which)
    try:
        bought = best_decision(side, FastAttempt.starting_now(settings, work)).point.bought
    except InfeasibleSideError:
        may_give_way = network.case.may_miss_final_storage and not network.final_gives_way
        return _values(network.with_final_giving_way(), which, work) if may_give_way else {}
    held = side.with_purchases(np.maximum(bought, network.metered))
    step = STEP * side.volume_scale
    layout, margins = margins_of(held, FastAttempt.starting_now(settings, work))
    values: dict[object, float] = {}
    for (k, level), (t, period) in product(enumerate(network.levels), enumerate(network.periods)):
        for number, river in enumerate(network.rivers if level.probability else ()):
            gain = margins.of_rows([layout.rows[BALANCE][k, t, number]], step)
            values[river.name, level.name, period.name] = gain / level.probability
    for number, dam in network.dams.items():
        is_full = side.rules.most[..., number] == dam.capacity  # A Most storage stays as it is.
        values[dam.river,] = margins.of_highs(layout.columns[STORAGE][is_full, number].tolist(), step)
    of_district = [number for number, limit in enumerate(network.land_limits) if not limit.intake]
    limits = layout.rows[LAND][:, of_district].ravel().tolist() if LAND in layout.rows else []
    return {**values, "land": margins.of_rows(limits, STEP * (settings.land or 1.0) / 10) * settings.volume_unit}


def planning_values(network: Network, work: Work) -> PlanningValues:
    """Work out what more of each limit is worth when the plan is made again."""
    case = network.case
    ends: list[Which] = ["lower", "upper"]
    bad, good = work.batch("Land, dams and months", lambda which, quiet: _values(network, which, quiet), ends)

    def cases(key: object) -> Cases:
        return bad.get(key), good.get(key)

    places = product(*([row.name for row in rows] for rows in (case.rivers, case.levels, case.periods)))
    return PlanningValues(
        {(river, level, period): cases((river, level, period)) for river, level, period in places},
        cases("land") if case.fields and case.settings.land is not None else None,
        {dam.river: cases((dam.river,)) for dam in case.reservoirs},
    )

"""Where a policy that looks only to the year's end spends next year's water on power."""

import numpy as np

from pysolver.case.water import Case
from pysolver.operation.replay.history import History
from pysolver.results.figures import price_label, with_unit
from pysolver.water.data.sides import Side

# Of what the standard policy carries over.
LEAST_LOSS = 0.1


def _carried_over(history: History, river: str, case: Case) -> float:
    """The mean storage at the year's end."""
    return float(np.reshape(history.storage[river], (-1, len(case.periods)))[:, -1].mean())


def _leaving_the_district(history: History) -> float:
    totals = history.totals
    return sum(totals.mean(totals.outflow[river.name]) for river in totals.case.rivers if not river.flows_into)


def spent_on_power(side: Side, standard: History, re_plan: History) -> list[str]:
    """Warn of each dam with a turbine that re-plan leaves lower, while more water leaves the district."""
    case = side.network.case
    warnings = []
    settings = case.settings
    if _leaving_the_district(re_plan) <= _leaving_the_district(standard):
        return []
    for dam in case.reservoirs:
        earned = float(side.rules.power_value[..., side.network.river_number[dam.river]].max())
        usual = _carried_over(standard, dam.river, case)
        left = _carried_over(re_plan, dam.river, case)
        if earned > dam.carry_over_value and usual - left > LEAST_LOSS * (usual - dam.dead_storage) > 0:
            warnings.append(
                f"The re-plan policy looks only to the year's end, so it spends the carry-over of {dam.river} on "
                "power. It ends "
                f"the mean year with {with_unit(left, settings)}, against {with_unit(usual, settings)} under the "
                "standard policy. To keep that water, type a Carry-over value on Reservoirs that is above the "
                f"{earned * settings.units.priced.size:.3g} {price_label(settings)} that the turbine earns, or a Least "
                f"storage for {case.periods[-1].name} on Rules."
            )
    return warnings

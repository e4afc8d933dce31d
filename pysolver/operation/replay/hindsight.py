"""The most that could have been earned in the years of a record, had every flow been known."""

import numpy as np

from pysolver.case.rules import AWARD, LEAST_STORAGE, REQUIRED_FLOW
from pysolver.case.water import Case
from pysolver.operation.policies.seasons import as_levels, for_money_alone
from pysolver.operation.policies.state import Course, Seasons, course_in
from pysolver.solving.arrays import Array
from pysolver.solving.engines import solver
from pysolver.solving.running.attempt import Attempt
from pysolver.solving.running.work import Work
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.model.submodel import SubModel


def dropped_by_hindsight(case: Case) -> list[str]:
    """The names of what `for_money_alone` takes from this case."""
    ruled = {rule.name for rule in case.rules if any(rule.values)}
    is_used = {
        "Minimum supply": any(user.minimum_supply for user in case.users),
        REQUIRED_FLOW: REQUIRED_FLOW in ruled,
        AWARD: AWARD in ruled,
        "Final storage": any(dam.final_storage > dam.dead_storage for dam in case.reservoirs),
        LEAST_STORAGE: LEAST_STORAGE in ruled,
        "Priority": len({user.priority for user in case.users}) > 1,
        "Sharing": bool(case.equal_priorities),
        "Cuts": bool(case.cuts),
        "Cost when empty": any(dam.cost_when_empty for dam in case.reservoirs),
        "Carry-over value": any(dam.carry_over_value for dam in case.reservoirs),
    }
    return [name for name, used in is_used.items() if used]


def known_years(side: Side, years: Seasons) -> Side:
    """The years as hindsight sees them: for money alone, and under the most lenient row of each rule that it keeps."""
    side = as_levels(for_money_alone(side).without_lift(), years).under(side.calendar.rulebook.most_lenient())
    if side.network.case.lakes:
        return side.with_low_water(side.lake_balance.ahead(side.rules.most, consecutive=True))
    return side


def with_hindsight(side: Side, planned: Array, years: Seasons, work: Work) -> Course | None:
    """One LP, in which each year chooses its own promises. None if the time limit passes first.

    The year before the first had the `planned` ones.
    """
    work.report("Hindsight")
    attempt = Attempt.starting_now(side.network.case.settings, work)
    side = known_years(side, years)
    side = side.after(np.vstack([planned, *[side.promise_high] * (len(years.flow) - 1)]))
    submodel = SubModel(side, ModelOptions(own_promises=tuple(range(len(side.promise_low))), consecutive=True))
    work.raise_if_stopped()
    solution = solver.solve(submodel.model, attempt)
    layout = submodel.layout
    if solution.status != "optimal" or solution.values is None:
        return None
    return course_in(layout, side, solution.values)

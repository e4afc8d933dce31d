"""The value of information, with every uncertain value at the midpoint of its core and no weight on risk.

EVPI = Σ_k p_k × (the best Z if level k were known beforehand) − the best Z
VSS  = the best Z − the Z of the targets that are best for the mean flow

Several targets may tie for the mean flow. The ones that do best over all levels count, so VSS is the least gain.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.solving.engines import solver
from pysolver.solving.running.work import Work
from pysolver.solving.satisfaction import Answer
from pysolver.tolerances import ALIKE, ROUNDING
from pysolver.water.answers.decision import Decision
from pysolver.water.data.demands import demands_under, rain_by_level
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side, crisp_side, midpoint, uniform_picks
from pysolver.water.fast.shortcuts import FastAttempt
from pysolver.water.methods.best import best_decision
from pysolver.water.methods.no_plan import explain
from pysolver.water.methods.one_milp import InfeasibleSideError
from pysolver.water.model.answer import promises_in
from pysolver.water.model.order import is_ranked
from pysolver.water.model.submodel import SubModel


@dataclass(frozen=True)
class Information:
    """What knowing more would be worth, in money.

    A figure is None where its plan is infeasible, and `warnings` then says why.
    """

    expected_benefit: float | None = None
    evpi: float | None = None
    vss: float | None = None
    warnings: tuple[str, ...] = ()


def _best_of_the_tied(side: Side, mean_season: Side, one: Answer[Decision], attempt: FastAttempt) -> tuple[Array, bool]:
    """The best targets over all levels among those as good as `one` at the mean flow, and whether time ran out."""
    submodel = SubModel(attempt.narrowed(side.with_unlikely_level(mean_season)))
    submodel.require_benefit(len(side.levels), one.value - ROUNDING * abs(one.value))
    solution = solver.solve(submodel.model, attempt)
    targets = one.point.promises if solution.values is None else promises_in(submodel.layout, side, solution.values)
    return targets, solution.status == "time limit"


def value_of_information(network: Network, work: Work) -> Information:
    """Work out EVPI and VSS. A Final storage that is in the way of either gives way, if it may."""
    found = _information(network, work)
    if found.vss is None and network.case.may_miss_final_storage:
        return _information(network.with_final_giving_way(), work)
    return found


def _information(network: Network, work: Work) -> Information:
    settings = network.case.settings
    answers = []
    side = replace(crisp_side(network, uniform_picks(midpoint)), risk_weight=0.0)

    def best(problem: Side, own_work: Work) -> Answer[Decision]:
        answer = best_decision(problem, FastAttempt.starting_now(settings, own_work))
        answers.append(answer)
        return answer

    flow, rain = (
        np.tensordot(side.probability, by_level, 1)[np.newaxis] for by_level in (side.flow, rain_by_level(network))
    )
    under_the_mean = crisp_side(network, uniform_picks(midpoint), demands_under(network, rain))
    mean_season = replace(under_the_mean.season(0), calendar=side.calendar).under(side.calendar.rulebook.when(), flow)
    try:
        work.report("Value of information")
        stochastic = best(side, work).value
        mean_flow, *known = work.batch("Value of information", best, [mean_season, *map(side.season, side.levels)])
    except InfeasibleSideError as error:
        return Information(
            warnings=(f"At the midpoints there is no plan, so there is no EVPI or VSS. {explain(error.side, work)}",)
        )

    def gain(more: float, less: float) -> float:
        return (more - less) * settings.volume_unit if more - less > ALIKE * abs(more) else 0.0

    def earned_with(targets: Array) -> float:
        return best(side.with_promises(targets), work).value

    vss = None
    warnings = []
    with suppress(InfeasibleSideError):
        vss = gain(stochastic, earned_with(mean_flow.point.promises))
    if vss != 0 and not is_ranked(side):
        attempt = FastAttempt.starting_now(settings, work)
        targets, timed_out = _best_of_the_tied(side, mean_season, mean_flow, attempt)
        if timed_out:
            warnings.append("The search for the best tied plan reached the time limit, so VSS may be less.")
        try:
            vss = min(gain(stochastic, earned_with(targets)), vss or math.inf)
        except InfeasibleSideError as error:
            warnings.append(
                f"The plan for the mean flow cannot be kept, so there is no VSS. {explain(error.side, work)}"
            )
    if is_ranked(side):
        warnings.append(
            "With priorities or rules that come before money, EVPI and VSS count only money, and are never "
            "shown below 0."
        )
    if any(answer.timed_out for answer in answers):
        warnings.append("EVPI and VSS rest on solves that reached the time limit, so they are estimates.")
    foresight = float(side.probability @ [answer.value for answer in known])
    return Information(stochastic * settings.volume_unit, gain(foresight, stochastic), vss, tuple(warnings))

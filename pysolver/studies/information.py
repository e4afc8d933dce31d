"""The value of information, with every uncertain value at the midpoint of its core and no weight on risk.

EVPI = Σ_k p_k × (the best Z if level k were known beforehand) − the best Z
VSS  = the best Z − the Z of the targets that are best for the mean flow
"""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.effort import Effort
from pysolver.solving.satisfaction import Answer
from pysolver.solving.work import Work
from pysolver.water.decision import Decision
from pysolver.water.infeasibility import explain
from pysolver.water.network import Network
from pysolver.water.optimise import InfeasibleSideError, best_decision
from pysolver.water.sides import Side, crisp_side, midpoint, uniform_reading


@dataclass(frozen=True)
class Information:
    """In money. A figure is None where its plan is infeasible, and `warnings` then says why."""

    expected_benefit: float | None = None
    evpi: float | None = None
    vss: float | None = None
    warnings: tuple[str, ...] = ()


def value_of_information(network: Network, work: Work) -> Information:
    settings, answers = network.case.settings, []
    side = replace(crisp_side(network, uniform_reading(midpoint)), risk_weight=0.0)

    def best(problem: Side, its_work: Work) -> Answer[Decision]:
        answer = best_decision(problem, Effort.starting_now(settings, its_work))
        answers.append(answer)
        return answer

    mean_season = replace(side.season(0), flow=(side.probability @ side.flow)[np.newaxis])
    try:
        work.report("Value of information")
        stochastic = best(side, work).value
        mean_flow, *known = work.batch("Value of information", best, [mean_season, *map(side.season, side.levels)])
    except InfeasibleSideError as error:
        return Information(
            warnings=(f"At the midpoints there is no plan, so there is no EVPI or VSS. {explain(error.side, work)}",)
        )

    def gain(more: float, less: float) -> float:
        return (more - less) * settings.volume_unit if more - less > 1e-9 * abs(more) else 0.0

    vss, warnings = None, []
    try:
        vss = gain(stochastic, best(side.with_targets(mean_flow.point.targets), work).value)
    except InfeasibleSideError as error:
        warnings.append(f"The plan for the mean flow is infeasible, so VSS has no value. {explain(error.side, work)}")
    if any(answer.timed_out for answer in answers):
        warnings.append("EVPI and VSS rest on solves that reached the time limit, so they are estimates.")
    foresight = float(side.probability @ [answer.value for answer in known])
    return Information(stochastic * settings.volume_unit, gain(foresight, stochastic), vss, tuple(warnings))

"""Z does not care when surplus water leaves, or which of two free canals brings it, so a plain solve may empty a dam
while a river flows away.

Of the schedules that earn the same, this takes the one that delivers most, and then keeps as much in store as it can,
as far up the valley as it can.
"""

from dataclasses import replace

import numpy as np

from pysolver.solving.repeated.ranked import RankedLp
from pysolver.solving.running.effort import Effort
from pysolver.solving.satisfaction import ROUNDING, Answer
from pysolver.water.answers.check import violations
from pysolver.water.answers.decision import Decision, join, objective
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.fast.season_search import lots_of
from pysolver.water.model.numbers import Form
from pysolver.water.model.problem import Problem


def heights(network: Network) -> list[float]:
    """By river: a dam ranks above every dam below it."""
    height = [1.0] * len(network.rivers)
    for river in reversed(network.from_the_top):
        if (below := network.downstream[river]) is not None:
            height[river] = height[below] + (river in network.dams)
    return height


def _fullest(side: Side, known: Decision) -> Decision:
    held = side.with_purchases(np.maximum(known.bought, side.network.metered))
    for lenient in (False, True):
        problem = Problem(held, Form(lenient=lenient), apart=True)
        layout, lp = problem.built.layout, RankedLp(problem.reduction.whole)
        delivered, stored = (layout.in_copies(kind, len(side.levels)) for kind in ("allocation", "storage"))
        wishes = lp.objective((delivered, 1.0)), lp.objective((stored, heights(side.network)))
        if all(map(lp.rank, (lp.first.cost, *wishes))):
            decision = layout.decision(side, lp.values())
            return known if violations(side, decision) else decision
    return known


def held_back(side: Side, answer: Answer[Decision], effort: Effort) -> Answer[Decision]:
    network, known = side.network, answer.point
    if not network.dams and len(network.periods) == 1:
        return answer

    def of_levels(lot: range) -> Decision:
        effort.work.raise_if_stopped()
        return _fullest(side.at_levels(list(lot)).with_promises(known.promises), join(list(map(known.season, lot))))

    decision = join(effort.work.map(of_levels, lots_of(network, len(side.levels))))
    value = objective(side, decision)
    is_the_same = abs(value - answer.value) <= ROUNDING * abs(value)
    return replace(answer, point=decision, value=answer.value if is_the_same else value)

"""With the promises held, each level is a season of its own. Most are settled together, and the rest one by one."""

from collections import ChainMap

import numpy as np

from pysolver.solving.purchase_search import benders
from pysolver.solving.running.effort import Effort
from pysolver.solving.satisfaction import Answer
from pysolver.water.answers.check import checked
from pysolver.water.answers.decision import Decision, season_benefits
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.methods.one_milp import InfeasibleSideError, solve_whole
from pysolver.water.model.problem import Problem

# A lot of about this size spreads the cost of each call over many seasons, and is still a small LP.
ALLOCATIONS_IN_A_LOT = 1200
MOST_IN_A_LOT = 50


def lots_of(network: Network, count: int) -> list[range]:
    size = int(np.clip(ALLOCATIONS_IN_A_LOT // (len(network.canals) * len(network.periods)), 1, MOST_IN_A_LOT))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def proven_seasons(side: Side, effort: Effort) -> dict[int, Answer[Decision]]:
    """By level, those that the search for purchases settles."""

    def search(lot: range) -> dict[int, Answer[Decision]]:
        if effort.solver != "highs" or effort.seconds_left <= 0:
            return {}
        problem = Problem(side.at_levels(list(lot)), apart=True)
        found = benders.search(problem.reduction, len(lot), effort)
        if not (levels := [k for k, is_proven in zip(lot, found.is_proven, strict=True) if is_proven]):
            return {}
        proven = side.at_levels(levels)
        decision = checked(proven, problem.built.layout.decision(proven, found.values[found.is_proven].ravel()))
        values, bounds = season_benefits(proven, decision), found.bound[found.is_proven]
        bounds = np.where(bounds > values + found.resolution, bounds, values)
        return {k: Answer(decision.season(at), float(values[at]), float(bounds[at])) for at, k in enumerate(levels)}

    return dict(ChainMap(*effort.work.map(search, lots_of(side.network, len(side.levels)))))


def solve_seasons(side: Side, which: list[int], effort: Effort, known: Decision | None) -> list[Answer[Decision]]:
    answers = {which[at]: answer for at, answer in proven_seasons(side.at_levels(which), effort.portion(0.5)).items()}
    left = [k for k in which if k not in answers]

    def solve(position: int) -> Answer[Decision]:
        # Most levels are quick, so a hard one may take more than an even share of the time.
        k, even = left[position], effort.work.cores / (len(left) - position)
        share = min(1.0, max(even, min(3 * even, 0.5)))
        return solve_whole(side.season(k), effort.portion(share), known.season(k) if known else None)

    try:
        answers |= zip(left, effort.work.map(solve, range(len(left))), strict=True)
    except InfeasibleSideError:
        raise InfeasibleSideError(side) from None
    return [answers[k] for k in which]

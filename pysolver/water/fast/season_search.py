"""With the promises held, one search settles the purchases of many levels, in copies of one reused model."""

from collections import ChainMap

import numpy as np

from pysolver.solving.purchase_search import benders
from pysolver.solving.repeated.chain import settle
from pysolver.solving.satisfaction import Answer
from pysolver.water.answers.decision import Decision, season_benefits
from pysolver.water.data.sides import Side
from pysolver.water.fast import reuse
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.chain import chain_of
from pysolver.water.methods.seasons import lots_of
from pysolver.water.model.agreement import confirm_benefits
from pysolver.water.model.answer import decision_in
from pysolver.water.model.order import checked, is_ranked
from pysolver.water.model.problem import Problem


def _ranked_together(problem: Problem, attempt: PlainAttempt) -> list[Answer[Decision]]:
    """The search knows of one objective only. With no purchases to decide, one chain of LPs serves all the copies."""
    side = problem.side
    matrix = problem.reduction.whole
    if problem.purchases_to_decide or not (found := settle(matrix, chain_of(problem), attempt)):
        return []
    decision = checked(side, problem.decision(found.lp.values()))
    benefits = season_benefits(side, decision)
    confirm_benefits(problem.numbers.matrix, found.lp.values(), benefits, copies=np.ones(len(benefits), dtype=bool))
    return [Answer(decision.season(k), benefit, benefit) for k, benefit in enumerate(benefits.tolist())]


def proven_seasons(side: Side, attempt: PlainAttempt) -> dict[int, Answer[Decision]]:
    """Answer those levels that the search for purchases settles."""

    def search(lot: range) -> dict[int, Answer[Decision]]:
        if attempt.solver != "highs" or attempt.seconds_left <= 0:
            return {}
        seasons = side.at_levels(list(lot))
        problem = reuse.problem(seasons, attempt.narrowed(seasons), apart=True)
        if is_ranked(side):
            return dict(zip(lot, _ranked_together(problem, attempt), strict=False))
        found = benders.search(problem.reduction, len(lot), attempt)
        if not (levels := [k for k, is_proven in zip(lot, found.is_proven, strict=True) if is_proven]):
            return {}
        proven = side.at_levels(levels)
        decision = checked(proven, decision_in(problem.layout, proven, found.values[found.is_proven].ravel()))
        values = season_benefits(proven, decision)
        bounds = found.bound[found.is_proven]
        confirm_benefits(problem.numbers.matrix, found.values, values, bounds, found.is_proven)
        bounds = np.where(bounds > values + found.resolution, bounds, values)
        return {k: Answer(decision.season(at), float(values[at]), float(bounds[at])) for at, k in enumerate(levels)}

    return dict(ChainMap(*attempt.work.map(search, lots_of(side.network, len(side.levels)))))

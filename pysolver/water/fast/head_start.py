"""A plan for a large MILP to start from. It comes from the model's own solves, so it understands every rule."""

from dataclasses import replace

from pysolver.solving.satisfaction import Answer
from pysolver.water.answers.decision import Decision, join, objective
from pysolver.water.methods.effort import WaterEffort
from pysolver.water.methods.one_milp import InfeasibleSideError, OutOfTimeError
from pysolver.water.methods.seasons import solve_seasons
from pysolver.water.model.problem import Problem

# Beyond this many purchases to decide, HiGHS's own heuristics are slower than a start built level by level.
MANY_INTEGERS = 5000


def head_start(problem: Problem, effort: WaterEffort) -> Answer[Decision] | None:
    """The LP relaxation's targets, with each level then solved on its own."""
    if problem.purchases_to_decide <= MANY_INTEGERS or len(problem.side.levels) == 1:
        return None
    relaxation = problem.solve(effort, relaxed=True)
    if relaxation.status != "optimal" or relaxation.values is None:
        return None
    relaxed = problem.decision(relaxation.values)
    side = problem.side.with_promises(relaxed.promises)
    rough = replace(effort.portion(0.6), gap=max(effort.gap / 2, 1e-3))
    try:
        seasons = solve_seasons(side, list(range(len(side.levels))), rough, relaxed)
    except (InfeasibleSideError, OutOfTimeError):
        return None
    decision = join([season.point for season in seasons])
    return Answer(decision, objective(side, decision), relaxation.bound)

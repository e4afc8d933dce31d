"""A plan for a large MILP to start from. It comes from the model's own solves, so it understands every limit."""

from contextlib import suppress
from dataclasses import replace

from pysolver.solving.running.attempt import relative_gap
from pysolver.solving.satisfaction import Answer
from pysolver.water.answers.decision import Decision, join, objective
from pysolver.water.data.sides import Side
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.one_milp import InfeasibleSideError, OutOfTimeError
from pysolver.water.methods.seasons import solve_seasons
from pysolver.water.model.order import checked
from pysolver.water.model.problem import Problem

# Beyond the first, a search that is not over in a few nodes seldom finds a better plan by itself. Beyond the second,
# even those take longer than a start from the LP.
SOME_INTEGERS = 500
MANY_INTEGERS = 5000
FEW_NODES = 100


def _for_the_same_promises(side: Side, known: Decision, attempt: PlainAttempt) -> Decision:
    seasons = solve_seasons(side.with_promises(known.promises), list(range(len(side.levels))), attempt, known)
    return join([season.point for season in seasons])


def _polished(side: Side, best: Decision, attempt: PlainAttempt) -> Decision:
    """Find by turns the best purchases for a plan's promises, and the best promises for its purchases."""
    while attempt.seconds_left > 0:
        held = attempt.problem(side.with_purchases(_for_the_same_promises(side, best, attempt).bought))
        if (values := held.solve(attempt).values) is None:
            break
        before = best
        best = checked(side, held.decision(values))
        if relative_gap(objective(side, before), objective(side, best)) <= attempt.gap / 4:
            break
    return best


def head_start(problem: Problem, attempt: PlainAttempt) -> Answer[Decision] | None:
    """Find a good plan for a large MILP to start from. None if the model is too small to need one."""
    side = problem.side
    is_huge = problem.purchases_to_decide > MANY_INTEGERS
    if problem.purchases_to_decide <= SOME_INTEGERS or len(side.levels) == 1:
        return None
    first = problem.solve(replace(attempt, most_nodes=FEW_NODES), relaxed=is_huge)
    if first.values is None or (is_huge and first.status != "optimal"):
        return None
    with suppress(InfeasibleSideError, OutOfTimeError):
        best = problem.decision(first.values) if is_huge else problem.confirmed(first.values, first.bound)
        share = attempt.portion(0.6)
        if is_huge:
            best = _for_the_same_promises(side, best, replace(share, gap=max(attempt.gap / 2, 1e-3)))
        elif first.status != "optimal":
            best = _polished(side, best, replace(share, gap=attempt.gap / 5))
        value = objective(side, checked(side, best))
        is_settled = relative_gap(value, first.bound) <= attempt.gap or (first.status == "optimal" and not is_huge)
        return Answer(best, value, first.bound_above(value), timed_out=not is_settled)
    return None

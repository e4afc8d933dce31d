"""One side as one MILP for the engine, and the plans to fall back on when it runs out of time."""

import numpy as np

from pysolver.errors import NoPlanError
from pysolver.solving.engines import solver
from pysolver.solving.engines.highs import FEW_INTEGERS
from pysolver.solving.satisfaction import Answer
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import Decision, objective, outflow
from pysolver.water.answers.purchases import with_best_use
from pysolver.water.data.discovery import of_each_part
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.chain import settled
from pysolver.water.model.order import checked, faults_of, is_ranked


class InfeasibleSideError(Exception):
    """A side has no plan."""

    def __init__(self, side: Side) -> None:
        super().__init__("the minimum supplies cannot all be met")
        self.side = side


class OutOfTimeError(NoPlanError):
    """The time limit passed before any plan was found."""

    def __init__(self) -> None:
        super().__init__("The time limit passed before any plan met the minimum supplies. Raise Time limit (s).")


def if_it_fits(side: Side, earlier: Decision) -> Decision | None:
    """The schedule of a decision for another side, with this side's purchases put to their best use."""
    promises = np.clip(earlier.promises, side.promise_low, side.promise_high)
    bought = np.clip(earlier.bought, side.bought_low, side.bought_high)
    same = with_best_use(side, promises, earlier.schedule, bought, earlier.storage, earlier.topped_up, earlier.others)
    # The check's tolerance alone would let a wetter side's plan through, and earn more than this side can.
    has_the_water = (outflow(side, same) >= side.environment - ROUNDING * side.volume_scale).all()
    return same if has_the_water and not faults_of(side, same) else None


def solve_whole(side: Side, attempt: PlainAttempt, known: Decision | None = None) -> Answer[Decision]:
    """Solve a side with all its levels in one model.

    `known` is a decision from a similar side, to fall back on if time runs out.
    """
    if is_ranked(side):
        if known and attempt.work.is_overdue and (same := if_it_fits(side, known)):
            return Answer(same, objective(side, same), np.inf, timed_out=True)
        return _in_order_of_rank(side, attempt)
    solution = solver.Solution("time limit")
    candidates = []
    bound = float(np.maximum(side.earnings * side.promise_low, side.earnings * side.promise_high).sum())
    bound += sum(most_earned(side) for most_earned in of_each_part("most_earned"))
    if attempt.seconds_left > 0:
        problem = attempt.problem(side)
        if ahead := attempt.head_start(problem):
            candidates = [ahead.point]
            bound = ahead.bound
        # A start shortens a small search. In a larger one, a rough start keeps HiGHS from finding better plans.
        start = ahead.point if ahead else known if problem.purchases_to_decide <= FEW_INTEGERS else None
        is_settled = ahead and not ahead.timed_out
        solution = solver.Solution("optimal") if is_settled else problem.solve(attempt, start)
        if solution.status == "infeasible":
            solution = attempt.problem(side, ModelOptions(lenient=True)).solve(attempt)
        if solution.values is not None:
            candidates.append(problem.confirmed(solution.values, solution.bound))
    timed_out = solution.status == "time limit"
    if timed_out and not candidates:
        candidates += _rounded(side, attempt)
    if known and (same := if_it_fits(side, known)):
        candidates.append(same)
    if not candidates:
        raise OutOfTimeError if timed_out else InfeasibleSideError(side)
    value, decision = max(((objective(side, item), item) for item in candidates), key=lambda scored: scored[0])
    if solution.status == "infeasible":
        bound = value  # Feasible only within the tolerance, so there is no room to do better.
    return Answer(decision, value, max(value, min(bound, solution.bound_above(value))), timed_out)


def _in_order_of_rank(side: Side, attempt: PlainAttempt) -> Answer[Decision]:
    if not (result := settled(side, attempt)):
        raise InfeasibleSideError(side)
    problem, _, found = result
    decision = problem.confirmed(found.lp.values())
    value = objective(side, decision)
    return Answer(decision, value, value + found.gap * abs(value), found.timed_out)


def _rounded(side: Side, attempt: PlainAttempt) -> list[Decision]:
    """Solve the LP in which part of a block can be bought, and round it, since no time is left.

    Buying it whole breaks no rule.
    """
    problem = attempt.problem(side)
    relaxation = problem.solve(attempt.unhurried(), relaxed=True)
    if relaxation.status == "infeasible":
        raise InfeasibleSideError(side)
    if relaxation.values is None:
        return []
    up, nearest = (problem.decision(relaxation.values, bought_above) for bought_above in (0.0, 0.5))
    if faults_of(side, nearest):
        return [checked(side, up)]
    return [checked(side, up), nearest]

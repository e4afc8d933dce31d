"""The side that is solved second: nested in the first if it can be, and with only the promises held if not."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.arrays import Mask
from pysolver.solving.outcome import SolvedSide
from pysolver.solving.satisfaction import satisfy
from pysolver.tolerances import ALIKE
from pysolver.water.answers.decision import Decision, objective
from pysolver.water.data.sides import DRAWN, Side, case_side
from pysolver.water.data.worth import tied_users
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.best import best_decision, serve_neglected_levels
from pysolver.water.methods.falling_flows import FlexibleFlows
from pysolver.water.methods.fullest_dams import with_ties_settled
from pysolver.water.methods.nesting import SecondSide
from pysolver.water.methods.one_milp import InfeasibleSideError, OutOfTimeError
from pysolver.water.methods.ties import Optima
from pysolver.water.model.order import Scores, is_better, scores_of

Solved = SolvedSide[Side, Decision]

# With more blocks × levels, one MILP for two sides takes far longer than the plan. Ties are then settled for the second
# side alone, with its purchases held too.
MOST_PURCHASES_FOR_TIES = 100


@dataclass(frozen=True, eq=False)
class BothSides:
    """The first side, and the second that was solved after it."""

    first: Solved
    second: Solved
    degree: float
    is_nested: bool

    @property
    def scores(self) -> Scores:
        return scores_of(self.second.side, self.second.point)

    def is_beaten_by(self, degree: float, scores: Scores) -> bool:
        if abs(degree - self.degree) > 10 * ALIKE:
            return degree > self.degree
        return is_better(self.second.side, scores, self.scores)

    def out_of_time(self) -> "BothSides":
        return replace(self, second=Solved(self.second.side, replace(self.second.answer, timed_out=True)))


def _after(first: Solved, second: SecondSide, levels: Mask, attempt: PlainAttempt) -> BothSides:
    """Solve the second side, nested in the first at these levels."""
    side = second.nested(first.point, levels)
    degree = 0.0
    if second.tight and second.aspiration:
        flows = FlexibleFlows(side, second.tight)
        loosest = flows.best_at(0.0, attempt.portion(0.3), first.point)
        degree, answer = satisfy(flows, loosest, second.aspiration, second.cap, attempt.portion(0.4))
    else:
        answer = best_decision(side, attempt.portion(0.5), first.point)

    def finished(at: Mask) -> BothSides:
        side = second.at(degree).nested(first.point, at)
        served = with_ties_settled(side, serve_neglected_levels(side, answer, attempt.portion(0.3)), attempt)
        return BothSides(first, Solved(side, served), degree, bool(levels.any()))

    if levels.any() and not levels.all():
        with suppress(InfeasibleSideError):
            return finished(np.ones_like(levels))
    return finished(levels)


def _is_alike(first: Side, other: SecondSide) -> bool:
    """Whether two sides have the same figures, so that the other can do just what the first does and no better."""
    sides = (side for side in (other.side, other.tight) if side)
    return other.side.risk_weight == first.risk_weight and all(
        np.array_equal(getattr(first, name), getattr(side, name))
        for side in sides
        for name in (*DRAWN, "shortage_cost", "flow")
    )


def _better_tie(
    first: Solved, second: SecondSide, levels: Mask, found: BothSides | None, attempt: PlainAttempt
) -> Decision | None:
    """Find another optimum of the first side, if one is better for the second side or the plan range, or is fairer."""
    side = first.side
    network = first.side.network
    is_small = first.point.bought[:, network.metered == 0].size <= MOST_PURCHASES_FOR_TIES
    cases = (SecondSide(case_side(network, which), is_upper=False) for which in ("lower", "upper") if is_small)
    cases_that_differ = [case for case in cases if not _is_alike(side, case)]
    users_tie = tied_users(side).any()
    if _is_alike(side, second) and not cases_that_differ and not users_tie:
        return None
    if attempt.work.is_overdue:
        raise OutOfTimeError
    if not (optima := Optima.of(side, first.point, attempt)):
        return None
    promises_tie = optima.differ_in_promises(attempt)
    better = None
    first_lp = optima.lp
    if not _is_alike(side, second) and (promises_tie or optima.differ_in_totals(levels, attempt)):
        held = found.second.point.bought if found and not is_small else None
        if not (best := optima.best_for(second, levels, attempt, held)):
            return None
        optima = best[0]
        better = None if found and not found.is_beaten_by(*best[1:]) else optima.decision
    for case in cases_that_differ if promises_tie else ():
        if optima.differ_in_promises(attempt) and (best := optima.best_for(case, np.zeros_like(levels), attempt)):
            optima = best[0]
            better = best[0].decision
    return optima.shared(attempt) if users_tie and (promises_tie or optima.lp is not first_lp) else better


def _best_after(first: Solved, second: SecondSide, levels: Mask, attempt: PlainAttempt) -> BothSides:
    """Solve the second side after the first, or after another optimum of the first that suits it better."""
    found = None
    failure = None
    timed_out = first.answer.timed_out
    try:
        found = _after(first, second, levels, attempt)
    except InfeasibleSideError as error:
        failure = error
    try:
        decision = None if timed_out else _better_tie(first, second, levels, found, attempt.portion(0.4))
    except OutOfTimeError:
        decision = None
        timed_out = True
    if decision:
        value = objective(first.side, decision)
        answer = replace(first.answer, point=decision, value=value, bound=max(first.answer.bound, value))
        answer = serve_neglected_levels(first.side, answer, attempt.portion(0.2))
        other = Solved(first.side, with_ties_settled(first.side, answer, attempt, only=first.side.probability == 0))
        with suppress(InfeasibleSideError):
            again = _after(other, second, levels, attempt)
            found = found if found and again.is_beaten_by(found.degree, found.scores) else again
    if found:
        return found.out_of_time() if timed_out else found
    assert failure
    if timed_out and not levels.any():
        raise OutOfTimeError  # Better promises might have been kept.
    raise failure


def with_second_side(first: Solved, second: SecondSide, attempt: PlainAttempt) -> BothSides:
    # At a level of probability 0 any allocation suits the first side, so its choice there must bind nothing.
    likely = first.side.probability > 0
    try:
        return _best_after(first, second, likely, attempt)
    except InfeasibleSideError:
        return _best_after(first, second, np.zeros_like(likely), attempt)

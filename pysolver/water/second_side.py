"""The side that is solved second: nested in the first if it can be, and with only the promises held if not."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.arrays import Mask
from pysolver.solving.effort import Effort
from pysolver.solving.outcome import SolvedSide
from pysolver.solving.satisfaction import ROUNDING, SMALLEST_STEP, satisfy
from pysolver.water.decision import Decision, objective
from pysolver.water.flexible import FlexibleFlows
from pysolver.water.nesting import SecondSide
from pysolver.water.optimise import best_decision, serve_neglected_levels
from pysolver.water.sides import Side
from pysolver.water.ties import Ties, ties_of
from pysolver.water.whole import InfeasibleSideError, OutOfTimeError

Solved = SolvedSide[Side, Decision]


@dataclass(frozen=True, eq=False)
class BothSides:
    first: Solved
    second: Solved
    degree: float
    is_nested: bool

    def is_beaten_by(self, degree: float, value: float) -> bool:
        own = self.second.answer.value
        if abs(degree - self.degree) > 10 * SMALLEST_STEP:
            return degree > self.degree
        return value > own + 10 * ROUNDING * abs(own)

    def out_of_time(self) -> "BothSides":
        return replace(self, second=Solved(self.second.side, replace(self.second.answer, timed_out=True)))


def _after(first: Solved, second: SecondSide, levels: Mask, effort: Effort) -> BothSides:
    side, degree = second.nested(first.point, levels), 0.0
    if second.tight and second.aspiration:
        flows = FlexibleFlows(side, second.tight)
        loosest = flows.best_at(0.0, effort.portion(0.3), first.point)
        degree, answer = satisfy(flows, loosest, second.aspiration, second.cap, effort.portion(0.4))
    else:
        answer = best_decision(side, effort.portion(0.5), first.point)

    def finished(at: Mask) -> BothSides:
        side = second.at(degree).nested(first.point, at)
        served = serve_neglected_levels(side, answer, effort.portion(0.3))
        return BothSides(first, Solved(side, served), degree, bool(levels.any()))

    if levels.any() and not levels.all():
        with suppress(InfeasibleSideError):
            return finished(np.ones_like(levels))
    return finished(levels)


def _best_after(first: Solved, ties: Ties | None, second: SecondSide, levels: Mask, effort: Effort) -> BothSides:
    if ties is None:
        return _after(first, second, levels, effort)
    found, failure = None, None
    try:
        found = _after(first, second, levels, effort.portion(0.7))
    except InfeasibleSideError as error:
        failure = error
    search = effort.portion(0.4)
    best = ties.best_for(second, levels, search)
    timed_out = best[1].timed_out if best else search.seconds_left <= 0
    if best and (found is None or found.is_beaten_by(best[0], best[1].value)):
        value = objective(first.side, best[1].point)
        answer = replace(first.answer, point=best[1].point, value=value, bound=max(first.answer.bound, value))
        other = Solved(first.side, serve_neglected_levels(first.side, answer, effort.portion(0.2)))
        with suppress(InfeasibleSideError):
            better = _after(other, second, levels, effort)
            found = better if not found or found.is_beaten_by(better.degree, better.second.answer.value) else found
    if found is None:
        assert failure
        raise failure
    return found.out_of_time() if timed_out else found


def with_second_side(first: Solved, second: SecondSide, effort: Effort) -> BothSides:
    try:
        ties, is_settled = ties_of(first.side, first.point, second, effort.portion(0.3)), True
    except OutOfTimeError:
        ties, is_settled = None, False
    # At a level of probability 0 any allocation suits the first side, so its choice there must bind nothing.
    likely = first.side.probability > 0
    try:
        both = _best_after(first, ties, second, likely, effort)
    except InfeasibleSideError:
        try:
            both = _best_after(first, ties, second, np.zeros_like(likely), effort)
        except InfeasibleSideError:
            if first.answer.timed_out or not is_settled:
                raise OutOfTimeError from None  # Better promises might have been kept.
            raise
    return both if is_settled else both.out_of_time()

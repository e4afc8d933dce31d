"""Where the first side has several optima with its purchases held, the one that lets the second side earn most.

The LP's prices mark off all of those optima. If they differ in anything that the second side is tied to, both sides
go into one model, which maximises the second side's Z.
"""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.effort import Effort
from pysolver.solving.joining import JoinedModel, joined
from pysolver.solving.matrix import Matrix
from pysolver.solving.ranked import RankedLp, distinct_weights
from pysolver.solving.satisfaction import Answer, satisfy
from pysolver.water.check import TOLERANCE, violations
from pysolver.water.decision import Decision
from pysolver.water.layout import Layout
from pysolver.water.nesting import SecondSide
from pysolver.water.numbers import Form
from pysolver.water.problem import Problem
from pysolver.water.sides import DRAWN, Side
from pysolver.water.whole import OutOfTimeError


def _nested_totals(side: Side, layout: Layout, levels: Mask) -> tuple[Index, Index]:
    """Each allocation's column, and a number for the season total that it counts in: its canal's, or its field's."""
    network, columns = side.network, layout.columns["allocation"][levels]
    canals = np.arange(len(network.canals))
    owner = np.where(network.is_field[network.canal_crop], len(canals) + network.canal_crop, canals)
    at_level = np.arange(len(columns))[:, None, None] * (len(canals) + len(network.crops))
    totals = np.broadcast_to(at_level + owner, columns.shape)[columns >= 0]
    return columns[columns >= 0], np.unique(totals, return_inverse=True)[1]


def _are_alike(first: Side, second: SecondSide) -> bool:
    """Then the second side can do just what the first does, and no better."""
    others = (its for its in (second.side, second.tight) if its)
    return all(np.array_equal(getattr(first, name), getattr(its, name)) for its in others for name in (*DRAWN, "flow"))


@dataclass(frozen=True, eq=False)
class Ties:
    """`optima` is the first side's LP, with bounds that leave only its optima."""

    side: Side
    decision: Decision
    layout: Layout
    optima: Matrix
    promises_tie: bool

    def best_for(self, second: SecondSide, levels: Mask, effort: Effort) -> tuple[float, Answer[Decision]] | None:
        """The second side's λ and Z when nested at `levels`, with the first side's decision that allows them."""
        free = second.with_purchases_nested(self.decision, levels)
        free = free if self.promises_tie else free.with_promises(self.decision.promises)
        problem = Problem(free, Form(second.tight, second.cap))
        layout, width = problem.built.layout, self.layout.width
        (ours, totals), (theirs, _) = (_nested_totals(self.side, its, levels) for its in (self.layout, layout))
        count, promises = totals.max(initial=-1) + 1, np.arange(len(layout.promises) * self.promises_tie)
        # Each link is the second side's figure less the first's.
        least, most = (0.0, np.inf) if second.is_upper else (-np.inf, 0.0)
        matrix = joined(
            self.optima,
            problem.reduction.whole,
            links=np.append(totals, count + promises),
            in_first=np.append(ours, self.layout.promises[promises]),
            in_second=np.append(theirs, layout.promises[promises]),
            low=np.append(np.full(count, least), 0 * promises),
            high=np.append(np.full(count, most), 0 * promises),
        )
        model, degree = JoinedModel(matrix, width + int(layout.satisfaction)), 0.0
        answer = model.first_answer(effort.portion(0.5) if second.aspiration else effort)
        if answer and second.aspiration:
            degree, answer = satisfy(model, answer, second.aspiration, second.cap, effort)
        if answer is None:
            return None
        decision = self.layout.as_solved(self.side, answer.point[:width])
        if violations(self.side, decision):
            return None
        return degree, Answer(decision, answer.value, answer.bound, answer.timed_out)


def ties_of(side: Side, decision: Decision, second: SecondSide, effort: Effort) -> Ties | None:
    """None where all the optima leave the second side the same. Raises OutOfTimeError if that is not settled."""
    if _are_alike(side, second):
        return None
    held = side.with_purchases(np.maximum(decision.bought, side.network.metered))
    problem = Problem(held)
    layout, lp = problem.built.layout, RankedLp(problem.reduction.whole)
    objectives = [lp.first.cost]
    if side.risk_weight == 1:  # Z then leaves the good levels open, and they are still to be served well.
        mean = Problem(replace(held, risk_weight=0.0)).reduction.whole.cost
        objectives.append(np.pad(mean, (0, layout.width - len(mean))))

    def solved(is_optimal: bool) -> bool:
        effort.work.raise_if_stopped()
        if lp.result.status == "time limit":
            raise OutOfTimeError
        return is_optimal

    def varies(columns: Index, totals: Index) -> bool:
        weights = 1 + distinct_weights(totals.max(initial=0) + 1)
        probe, ends = lp.objective((columns, weights[totals] / lp.first.units[columns])), list[Array]()
        for sign in (1, -1):
            if not solved(lp.maximise(sign * probe, effort.seconds_left)):
                return False
            ends.append(np.bincount(totals, lp.values(columns) / lp.first.units[columns]).astype(float))
        return bool(np.abs(ends[0] - ends[1]).max(initial=0.0) > TOLERANCE / 10)

    if not all(solved(lp.rank(objective, effort.seconds_left)) for objective in objectives):
        return None
    promises_tie = not side.promises_are_fixed and varies(layout.promises, np.arange(len(layout.promises)))
    if not promises_tie and not varies(*_nested_totals(side, layout, side.probability > 0)):
        return None
    return Ties(
        side, replace(decision, promises=layout.promises_in(side, lp.values())), layout, lp.matrix, promises_tie
    )

"""The first side's optima with its purchases held, narrowed to those that let another side earn most.

An LP's prices mark off all of its optima. The other side is linked to those, in one model that maximises its own Z.
"""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.repeated.added_rows import LinkedSides, linked
from pysolver.solving.repeated.chain import Chain, rank_links, settle
from pysolver.solving.repeated.even_shares import EvenShares
from pysolver.solving.repeated.ranked import RankedLp, distinct_weights
from pysolver.solving.satisfaction import Answer, satisfy
from pysolver.tolerances import CHECK_TOLERANCE
from pysolver.water.answers.decision import Decision
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.methods import sharing
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.chain import chain_of
from pysolver.water.methods.huge_blocks import HUGE
from pysolver.water.methods.nesting import SecondSide
from pysolver.water.methods.one_milp import OutOfTimeError
from pysolver.water.model.answer import decision_in
from pysolver.water.model.layout import Layout
from pysolver.water.model.order import Scores, faults_of, is_ranked
from pysolver.water.parts.canals import ALLOCATION


def _nested_totals(side: Side, layout: Layout, levels: Mask) -> tuple[Index, Index]:
    """List each allocation's column, and number the season total that it counts in: its canal's, or its user's."""
    network = side.network
    columns = layout.columns[ALLOCATION][levels]
    canals = np.arange(len(network.canals))
    owner = np.where(network.is_pooled[network.canal_crop], len(canals) + network.canal_crop, canals)
    at_level = np.arange(len(columns))[:, None, None] * (len(canals) + len(network.crops))
    totals = np.broadcast_to(at_level + owner, columns.shape)[columns >= 0]
    return columns[columns >= 0], np.unique(totals, return_inverse=True)[1]


def _in_time(lp: RankedLp, is_optimal: bool, attempt: PlainAttempt) -> bool:
    attempt.work.raise_if_stopped()
    if lp.result.status == "time limit":
        raise OutOfTimeError
    return is_optimal


@dataclass(frozen=True, eq=False)
class Optima:
    """All the optima of the first side.

    `lp` has the first side's columns first, and bounds that leave only the optima. `decision` is one of them.

    Each step raises OutOfTimeError if it is not settled.
    """

    side: Side
    decision: Decision
    layout: Layout
    lp: RankedLp

    @classmethod
    def of(cls, side: Side, decision: Decision, attempt: PlainAttempt) -> "Optima | None":
        """Mark off the optima that buy what a decision does. None if that cannot be solved."""
        held = side.with_purchases(np.maximum(decision.bought, side.network.metered))
        problem = attempt.problem(held)
        layout = problem.layout
        lp = RankedLp(problem.reduction.whole)
        if (chain := chain_of(problem)).but_last().goals:
            if not (found := settle(problem.reduction.whole, chain.but_last(), attempt)):
                return None
            lp = found.lp
        objectives = [lp.first.cost]
        if side.risk_weight == 1:  # Z then leaves the good levels open, and they are still to be served well.
            objectives.append(lp.objective_of(problem.numbers.expected))
        is_solved = all(_in_time(lp, lp.rank(objective, attempt.seconds_left), attempt) for objective in objectives)
        is_solved = is_solved and rank_links(lp, Chain(chain.juniors), attempt.work)
        return cls(side, decision, layout, lp) if is_solved else None

    def _differ(self, columns: Index, totals: Index, attempt: PlainAttempt) -> bool:
        lp = self.lp
        units = self.lp.first.units[columns]
        weights = 1 + distinct_weights(totals.max(initial=0) + 1)
        ends = list[Array]()
        for sign in (1, -1):
            probe = lp.objective((columns, sign * weights[totals] / units))
            if not _in_time(lp, lp.maximise(probe, attempt.seconds_left), attempt):
                return False
            ends.append(np.bincount(totals, lp.values(columns) / units).astype(float))
        return bool(np.abs(ends[0] - ends[1]).max(initial=0.0) > CHECK_TOLERANCE / 10)

    def differ_in_promises(self, attempt: PlainAttempt) -> bool:
        columns = self.layout.promises
        return not self.side.promises_are_fixed and self._differ(columns, np.arange(len(columns)), attempt)

    def differ_in_totals(self, levels: Mask, attempt: PlainAttempt) -> bool:
        return bool(levels.any()) and self._differ(*_nested_totals(self.side, self.layout, levels), attempt)

    def _evened(self, even_shares: EvenShares, attempt: PlainAttempt) -> "Optima":
        lp = RankedLp(even_shares.matrix, attempt.work.last_moment)
        if not len(even_shares.rows) or not lp.maximise(np.zeros(len(lp.low))):
            return self
        even_shares.spread(lp)
        decision = decision_in(self.layout, self.side, lp.values()[: self.layout.width])
        return self if faults_of(self.side, decision) else replace(self, decision=decision, lp=lp)

    def shared(self, attempt: PlainAttempt) -> Decision:
        """The optimum in which users who tie get promises, and then water, in proportion."""
        side = self.side
        layout = self.layout
        optima = self._evened(sharing.of_promises(side, layout, self.lp.matrix), attempt)
        promises = optima.decision.promises
        optima.lp.bound(layout.promises, promises, promises)
        for shares_of in (sharing.of_shortages, sharing.of_deliveries):
            optima = optima._evened(shares_of(side, layout, optima.lp.matrix, promises), attempt)
        return optima.decision

    def _joined_to(
        self, other: SecondSide, levels: Mask, bought: Array | None, attempt: PlainAttempt
    ) -> tuple[LinkedSides, Chain]:
        """Join these optima to the other side's model, which shares their promises and is nested in them."""
        free = other.with_purchases_nested(self.decision, levels)
        # A bound typed for "no limit" would let a block cover far more than an engine can tell from nothing.
        volumes = free.calendar.promise_volume
        near = np.divide(HUGE * free.volume_scale, volumes, out=np.full(len(volumes), np.inf), where=volumes > 0)
        free = replace(free, promise_high=np.minimum(free.promise_high, 2 * self.decision.promises + near))
        if bought is not None:
            free = free.with_purchases(np.maximum(bought, free.network.metered))
        problem = attempt.problem(free, ModelOptions(other.tight, other.cap))
        optima = self.lp.matrix
        layout = problem.layout
        promises = np.arange(len(self.layout.promises))
        (ours, totals), (theirs, _) = (_nested_totals(self.side, places, levels) for places in (self.layout, layout))
        count = totals.max(initial=-1) + 1
        (least, most) = (0.0, np.inf) if other.is_upper else (-np.inf, 0.0)
        matrix = linked(
            optima,
            problem.reduction.whole,
            links=np.append(totals, count + promises),
            in_first=np.append(ours, self.layout.promises),
            in_second=np.append(theirs, layout.promises),
            low=np.append(np.full(count, least), 0 * promises),
            high=np.append(np.full(count, most), 0 * promises),
        )
        chain = chain_of(problem).shifted_by(len(optima.low), len(optima.row_low))
        return LinkedSides(matrix, len(optima.low) + layout.satisfaction), chain

    def best_for(
        self, other: SecondSide, levels: Mask, attempt: PlainAttempt, bought: Array | None = None
    ) -> tuple["Optima", float, Scores] | None:
        """Find the optimum that suits the other side best when it is nested at `levels`, with that side's λ and scores.

        Its purchases are `bought`, or free.
        """
        model, chain = self._joined_to(other, levels, bought, attempt)
        matrix = model.matrix
        degree = 0.0
        if not is_ranked(other.side):
            answer: Answer[Array] | None = model.first_answer(attempt)
            if answer and other.aspiration:
                degree, answer = satisfy(model, answer, other.aspiration, other.cap, attempt)
            if answer.timed_out if answer else attempt.seconds_left <= 0:
                raise OutOfTimeError
            if answer is None:
                return None
            matrix = model.holding(answer.point)
        if not (found := settle(matrix.holding(model.satisfaction, degree), chain, attempt)):
            return None
        if found.timed_out:
            raise OutOfTimeError
        decision = decision_in(self.layout, self.side, found.lp.values()[: self.layout.width])
        if faults_of(self.side, decision):
            return None
        return replace(self, decision=decision, lp=found.lp), degree, found.reached(chain)

"""Z does not care when surplus water leaves, or which of two free canals brings it, so a plain solve may empty a dam
while a river flows away.

Of the schedules that earn the same, this takes the one that shares most evenly among users who tie, then delivers
most, from rivers before wells, then spreads each shortage evenly over time, and then keeps as much in store as it
can, as far up the valley as it can.
"""

from dataclasses import replace

import numpy as np

from pysolver.solving.arrays import Array, Mask
from pysolver.solving.matrices.matrix import Matrix
from pysolver.solving.repeated.chain import rank_links
from pysolver.solving.repeated.even_shares import EvenShares
from pysolver.solving.repeated.ranked import RankedLp
from pysolver.solving.satisfaction import Answer
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import Decision, demand, join, objective, outflow
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.methods import sharing
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.chain import chain_of
from pysolver.water.methods.seasons import lots_of
from pysolver.water.model.answer import decision_in
from pysolver.water.model.layout import Layout
from pysolver.water.model.order import faults_of
from pysolver.water.model.problem import Problem
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.dams import STORAGE
from pysolver.water.parts.users import UNMET


def heights(network: Network) -> list[float]:
    """Give each river a height, so that a dam ranks above every dam below it."""
    height = [1.0] * len(network.rivers)
    for river in reversed(network.from_the_top):
        if (below := network.downstream[river]) is not None:
            height[river] = height[below] + (river in network.dams)
    return height


def preference(network: Network) -> Array:
    """Weigh each canal's deliveries, so that a well covers only what the rivers leave."""
    return np.where(network.is_well, 0.5, 1.0)


def _over_time(side: Side, layout: Layout, matrix: Matrix) -> EvenShares:
    """Even out each crop's shortage over the periods, at each level."""
    unmet = layout.in_copies(UNMET, len(side.levels))
    wanted = demand(side, side.promise_low)
    k, t, crop = np.nonzero((wanted > 0) & ~side.calendar.in_one_period & side.network.case.spreads_shortages)
    return EvenShares(matrix, unmet[k, t, crop], wanted[k, t, crop], k * unmet.shape[2] + crop)


def _preferred_optimum(problem: Problem, attempt: PlainAttempt, totals_only: bool) -> Array | None:
    """Solve a problem, and settle its ties in the order that this module's heading gives."""
    side = problem.side
    layout = problem.layout
    among_users = sharing.of_shortages(side, layout, problem.reduction.whole, side.promise_low)
    among_buyers = sharing.of_deliveries(side, layout, among_users.matrix, side.promise_low)
    over_time = None if totals_only else _over_time(side, layout, among_buyers.matrix)
    lp = RankedLp((over_time or among_buyers).matrix, attempt.work.last_moment)
    delivered, stored = (layout.in_copies(table, len(side.levels)) for table in (ALLOCATION, STORAGE))
    if not rank_links(lp, chain_of(problem), attempt.work):
        return None
    among_users.spread(lp)
    if not lp.rank(lp.objective((delivered, preference(side.network)))):
        return None
    if over_time:
        over_time.spread(lp)
    among_buyers.spread(lp)
    if not totals_only and not lp.rank(lp.objective((stored, heights(side.network)))):
        return None
    return lp.values()[: len(problem.reduction.whole.low)]


def with_purchases_held(side: Side, known: Decision, attempt: PlainAttempt, totals_only: bool = False) -> Decision:
    """The preferred one of the side's best decisions that buy what `known` does. `known` itself if there is none.

    With `totals_only`, ties that only move water from one period to another are left as they fall.
    """
    held = side.with_purchases(np.maximum(known.bought, side.network.metered))
    for lenient in (False, True):
        if attempt.work.is_overdue:
            break
        problem = attempt.problem(held, ModelOptions(lenient=lenient), apart=True)
        if (values := _preferred_optimum(problem, attempt, totals_only)) is not None:
            decision = decision_in(problem.layout, side, values)
            return known if faults_of(side, decision) else decision
    return known


def _at_levels(side: Side, answer: Answer[Decision], levels: list[int], attempt: PlainAttempt) -> Answer[Decision]:
    """Replace an answer's schedules at some levels by the preferred ones."""
    known = answer.point
    seasons = [answer.point.season(k) for k in range(len(side.levels))]

    def improve(lot: range) -> None:
        attempt.work.raise_if_stopped()
        chosen = levels[lot.start : lot.stop]
        fullest = with_purchases_held(
            side.at_levels(chosen).with_promises(known.promises), join([seasons[k] for k in chosen]), attempt
        )
        for at, k in enumerate(chosen):
            seasons[k] = fullest.season(at)

    attempt.work.map(improve, lots_of(side.network, len(levels)))
    value = objective(side, decision := join(seasons))
    is_the_same = abs(value - answer.value) <= ROUNDING * abs(value)
    timed_out = answer.timed_out or attempt.work.is_overdue
    return replace(answer, point=decision, value=answer.value if is_the_same else value, timed_out=timed_out)


def _may_waste_the_river(side: Side, decision: Decision) -> Mask:
    """Whether each level may have a tie that wastes river water.

    Where a canal delivers for nothing, river water that flows away ties with what is left of a block.
    """
    network = side.network
    is_spare = (outflow(side, decision) - side.environment > ROUNDING * side.volume_scale)[..., network.canal_river]
    may_tie = is_spare & (side.delivery_cost == 0) & (decision.topped_up[..., network.canal_crop] > 0)
    return np.asarray(may_tie.any(axis=(1, 2)))


def with_ties_settled(
    side: Side, answer: Answer[Decision], attempt: PlainAttempt, only: Mask | bool = True
) -> Answer[Decision]:
    """Settle the ties at the levels where they would show in a season's totals, or `only` at some of those."""
    is_open = _may_waste_the_river(side, answer.point) | sharing.levels_to_share(side, answer.point)
    levels = np.flatnonzero(is_open & only).tolist()
    return _at_levels(side, answer, levels, attempt) if levels else answer


def with_fullest_dams(side: Side, answer: Answer[Decision], attempt: PlainAttempt) -> Answer[Decision]:
    if not side.network.dams and len(side.network.periods) == 1:
        return with_ties_settled(side, answer, attempt)
    return _at_levels(side, answer, list(range(len(side.levels))), attempt)

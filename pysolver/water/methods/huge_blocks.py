"""Purchases so large that an engine would take a millionth of one for none, and so get real water without the block.

They arise where a Volume and a Target high are both typed for "no limit". Each is decided here, outside the engine.
"""

from dataclasses import replace

import numpy as np

from pysolver.solving.arrays import Mask
from pysolver.solving.running.attempt import relative_gap
from pysolver.solving.satisfaction import Answer
from pysolver.water.answers.decision import Decision
from pysolver.water.data.sides import Side
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.chain import settled
from pysolver.water.methods.one_milp import InfeasibleSideError, solve_whole
from pysolver.water.model.order import is_better, is_ranked, scores_of
from pysolver.water.parts.purchases import offers_in

# In typical promises.
HUGE = 1e3


def _undecided(side: Side, attempt: PlainAttempt) -> Mask:
    if side.supply.max(initial=0.0) <= HUGE * side.volume_scale:
        return np.zeros(side.bought_low.shape, dtype=bool)
    offers = offers_in(attempt.narrowed(side))
    is_huge = offers.block_cover + offers.most_metered > HUGE * side.volume_scale
    return np.asarray(is_huge & (offers.must_buy < offers.may_buy))


def _may_stand_higher(side: Side, best: Decision, attempt: PlainAttempt) -> bool:
    """Whether a side could beat the best decision so far, if part of a block could be bought."""
    if not (result := settled(side, attempt, relaxed=True)):
        return False
    _, chain, found = result
    return is_better(side, found.reached(chain), scores_of(side, best))


def with_huge_blocks_decided(side: Side, attempt: PlainAttempt, known: Decision | None) -> Answer[Decision]:
    """Decide huge blocks by branch and bound: first with none of them bought, then with each, unless the LP shows that
    it cannot pay.
    """
    if not _undecided(side, attempt).any():
        return solve_whole(side, attempt, known)
    best: Answer[Decision] | None = None
    branches = [side]
    bound = -np.inf
    timed_out = False
    while branches:
        branch = branches.pop()
        if best and is_ranked(side):
            if not _may_stand_higher(branch, best.point, attempt):
                continue
        elif best:
            relaxed = attempt.problem(branch).solve(attempt, relaxed=True)
            if relaxed.status == "infeasible":
                continue
            if relaxed.status == "time limit" or relative_gap(best.value, relaxed.bound) <= attempt.gap:
                bound = max(bound, relaxed.bound)
                timed_out = timed_out or relaxed.status == "time limit"
                continue
        while (undecided := _undecided(branch, attempt)).any():
            one = np.arange(undecided.size).reshape(undecided.shape) == undecided.argmax()
            branches.append(replace(branch, bought_low=np.maximum(branch.bought_low, one)))
            branch = replace(branch, bought_high=branch.bought_high * ~one)
        try:
            answer = solve_whole(branch, attempt, known)
        except InfeasibleSideError:
            continue
        bound = max(bound, answer.bound)
        timed_out = timed_out or answer.timed_out
        if best is None or is_better(side, scores_of(side, answer.point), scores_of(side, best.point)):
            best = answer
    if best is None:
        raise InfeasibleSideError(side)
    return replace(best, bound=best.bound if is_ranked(side) else bound, timed_out=timed_out)

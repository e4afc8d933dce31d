"""The allocation rule: announce a share from the water that is available, and deliver within it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pysolver.case.allocation_rule import ALLOCATION_RULE
from pysolver.operation.announcing.board import Board
from pysolver.operation.announcing.honouring import short_of_water
from pysolver.operation.policies.estimates import Estimator
from pysolver.operation.policies.futures import Past, Position
from pysolver.operation.policies.living import Operator
from pysolver.operation.policies.policy import Policy, Situation
from pysolver.operation.policies.seasons import for_one_period, present
from pysolver.operation.policies.state import Done, Seasons, State
from pysolver.operation.policies.step import Step
from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work
from pysolver.water.data.sides import Side


def step_within_limits(board: Board, now: int) -> Step:
    """Make a step of the standard policy that keeps to the limits of a bulletin."""
    side = board.side
    largest = side.with_promises(np.where(board.due < 0, board.planned, side.promise_high))
    is_limited = board.accounts.is_limited
    limits = np.where(is_limited, 0.0, np.inf)[None, None]
    return Step(for_one_period(largest, now).changed(is_limited=is_limited, limits=limits))


def deliver(board: Board, step: Step, state: State, so_far: Seasons) -> Done:
    """Decide a period for which the board has met, and note whether its announcement is honoured."""
    assert state.bulletin
    done = step.decide(state, present(so_far))
    is_short = short_of_water(step, state, done, board.accounts.is_announced)
    bulletin = replace(state.bulletin, not_honoured=tuple((board.accounts.members @ is_short).tolist()))
    return Done(done.period, done.course._replace(bulletins=(bulletin,)))


Delivery = Callable[[State, Seasons], Done]
"""Decides a period for which the board has met."""


def delivery_by(board: Board) -> Delivery:
    """This serves any curves for the same Priorities."""
    steps = [step_within_limits(board, t) for t in board.side.calendar.periods]
    return lambda state, so_far: deliver(board, steps[so_far.now], state, so_far)


def following(board: Board, estimator: Estimator, positions: Sequence[Position], delivery: Delivery) -> Operator:
    """In each period the board meets, and then the water is delivered."""

    def decide(year: int, state: State, so_far: Seasons) -> Done:
        is_needed = board.needs_an_estimate(so_far.now)
        remainder = estimator.remainder(so_far.flow[0], positions[year]) if is_needed else None
        return delivery(board.meet(state, so_far, remainder), so_far)

    side = board.side.with_promises(board.planned).after(board.planned)
    return Operator("Allocation rule", side, decide, board.due)


@dataclass(frozen=True, eq=False)
class AllocationRule(Policy):
    """The district's allocation rule, ready to live through a record."""

    name = ALLOCATION_RULE
    turn = 4
    how = (
        "The allocation rule announces a share for each Priority from the water that is available, and delivers "
        "within that share."
    )
    chooses_promises = True
    announces = True

    estimator: Estimator

    @classmethod
    def of(cls, side: Side, planned: Array, past: Past, work: Work) -> Self:
        return cls(side, planned, Estimator(side, past))

    def operator(self, risk_weight: float, positions: Sequence[Position]) -> Operator:
        board = Board(self.side, self.planned, self.side.network.case.curves)
        return following(board, self.estimator, positions, delivery_by(board))

    @classmethod
    def step_now(cls, situation: Situation, work: Work) -> tuple[Step, Seasons]:
        board = Board(situation.side, situation.planned, situation.side.network.case.curves)
        return step_within_limits(board, situation.so_far.now), present(situation.so_far)

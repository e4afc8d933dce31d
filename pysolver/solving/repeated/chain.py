"""A MILP with several objectives in order of rank. No link of the chain may worsen an earlier one.

One LP stays loaded through the links. A link with no whole numbers to choose leaves bounds that mark off its optima.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pysolver.case.settings import AUTOMATIC_GAPS
from pysolver.errors import SolverError
from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.engines.solver import solve_reduced
from pysolver.solving.matrices.matrix import Matrix, cost_unit_of
from pysolver.solving.matrices.reduction import Reduction
from pysolver.solving.repeated.added_rows import with_rows
from pysolver.solving.repeated.even_shares import ShareRows
from pysolver.solving.repeated.ranked import RankedLp
from pysolver.solving.repeated.uncontested import settle_uncontested
from pysolver.solving.running.attempt import Attempt, relative_gap
from pysolver.solving.running.work import Work
from pysolver.tolerances import ROUNDING

# Up to this many, a link's whole numbers that tie stay open to later links.
MOST_LEFT_OPEN = 100
# From this many goals on, it pays to look for those that do not compete.
LONG_CHAIN = 16


class Goal(NamedTuple):
    """One link of a chain, with a weight for every column in the model's units.

    A whole number is chosen by the first goal that `owns` it. Before that it must cost nothing, and be no less feasible
    when it is rounded up. A goal with `shares` evens those out, and has no weights.
    """

    name: str
    weights: Array
    owns: Mask
    shares: ShareRows | None = None

    def shifted_by(self, width: int, height: int) -> "Goal":
        """The same goal, for a matrix that has so many other columns and rows first."""
        shares = self.shares.shifted_by(width, height) if self.shares else None
        return Goal(self.name, np.pad(self.weights, (width, 0)), np.pad(self.owns, (width, 0)), shares)

    def follow(self, lp: RankedLp, is_feasible: bool = False) -> bool:
        """Make it as good as it can be in an LP, and keep to that. False if nothing is feasible.

        If something `is_feasible` for certain, the engine must try harder.
        """
        if self.shares:
            return self.shares.even_out(lp, is_feasible or lp.last_optimum is not None)
        return lp.rank(lp.objective_of(self.weights), is_feasible=is_feasible)

    def reached(self, values: Array) -> float | Array:
        """Its value at a point, or the shares that are met there, the least first."""
        if self.shares:
            return np.sort(1 - values[self.shares.columns] / self.shares.whole)
        return float(self.weights @ values)


@dataclass(frozen=True, eq=False)
class Chain:
    """Goals in order of rank.

    There is no answer unless the `avoidable` columns could all be 0, though a goal may then make them more.
    The `juniors` come after the last of the `goals`, and choose no whole numbers.
    """

    goals: list[Goal]
    avoidable: Index = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    juniors: list[Goal] = field(default_factory=list)

    def shifted_by(self, width: int, height: int) -> "Chain":
        """The same chain, for a matrix that has so many other columns and rows first."""
        goals, juniors = ([goal.shifted_by(width, height) for goal in some] for some in (self.goals, self.juniors))
        return Chain(goals, self.avoidable + width, juniors)

    def but_last(self) -> "Chain":
        """The goals that come before the last."""
        return replace(self, goals=self.goals[:-1], juniors=[])


@dataclass(frozen=True, eq=False)
class Settled:
    """The result of following a chain.

    `lp` has its whole numbers held, and bounds that leave only the optima. `gap` is the widest of any link.
    """

    lp: RankedLp
    gap: float = 0.0
    timed_out: bool = False

    def reached(self, chain: Chain) -> dict[str, float | Array]:
        """The value of each goal, by its name."""
        return {goal.name: goal.reached(self.lp.values()) for goal in (*chain.goals, *chain.juniors)}


def _with_columns_of_their_own(goals: list[Goal]) -> list[Goal]:
    """The first goals, for as long as each weighs only columns that it alone owns."""
    is_taken = np.zeros_like(goals[0].owns)
    for count, goal in enumerate(goals):
        if goal.shares or goal.weights[~goal.owns].any() or (goal.owns & is_taken).any():
            return goals[:count]
        is_taken = is_taken | goal.owns
    return goals


def rank_links(lp: RankedLp, chain: Chain, work: Work) -> bool:
    """Follow a chain that has no whole numbers to choose. False if nothing is feasible."""
    # A goal with no weights asks for nothing. The last is solved even so, to leave a point.
    waiting = [goal for goal in chain.goals[:-1] if goal.shares or goal.weights.any()]
    waiting += [*chain.goals[-1:], *chain.juniors]
    if len(waiting) > LONG_CHAIN:
        lp.kept.allow_primal()
    one_by_one = 1
    while waiting:
        work.raise_if_stopped()
        if len(waiting) > LONG_CHAIN and len(run := _with_columns_of_their_own(waiting[:-1])) >= LONG_CHAIN:
            count = settle_uncontested(lp, [goal.weights for goal in run], [goal.owns for goal in run])
            waiting = waiting[count:]
            one_by_one = 1 if count > 2 else 2 * one_by_one  # Where all compete, the shortcut is tried ever less.
        if not all(goal.follow(lp) for goal in waiting[:one_by_one]):
            return False
        waiting = waiting[one_by_one:]
    return True


def _is_possible(lp: RankedLp, chain: Chain) -> bool:
    if not len(chain.avoidable):
        return True
    lp.bound(chain.avoidable, high=0.0)
    is_possible = lp.maximise(lp.objective_of(chain.goals[0].weights))
    lp.restart()
    return is_possible


class _Chooser:
    """Finds the whole numbers, link by link. Each of them is 0 or 1.

    A link's whole numbers are held once they are chosen. Only where another choice ties do they stay open to the later
    links, and a row then holds the link's value. Such a row leaves the engine next to no room, so they are kept few.
    """

    def __init__(self, lp: RankedLp, integer: Mask) -> None:
        self.lp = self.bare = lp
        self.integer = integer
        self.chosen = np.zeros(len(integer))
        self.followed = list[Goal]()
        self.is_owned = np.zeros_like(integer)
        self.gap = 0.0
        self.timed_out = False

    def _hold(self, which: Mask) -> None:
        self.lp.low[which] = self.lp.high[which] = self.chosen[which]

    def drop_rows(self, work: Work) -> bool:
        """Follows the links so far once more, with their whole numbers held and no rows. False if that fails."""
        self.lp = self.bare
        self.lp.restart()
        self._hold(self.is_owned)
        return rank_links(self.lp, Chain(self.followed), work)

    def _as_milp(self, link: Array, free: Mask) -> Matrix:
        cost = self.lp.objective_of(link)
        unit = cost_unit_of(link * self.lp.first.units)
        return replace(self.lp.matrix, cost=cost, offset=0.0, cost_unit=unit, integer=free)

    def _choose(self, link: Array, milp: Matrix, earlier: Mask, attempt: Attempt) -> float | None:
        """Returns a bound on the link, or None if nothing is feasible."""
        lp = self.lp
        free = milp.integer
        solution = solve_reduced(Reduction(milp), attempt)
        self.timed_out |= solution.status == "time limit"
        if solution.values is not None:
            self.chosen[free] = np.round(solution.values[free])
            return solution.bound - solution.resolution
        if solution.status != "time limit" and lp is not self.bare:
            return None
        self._hold(earlier)
        if not lp.maximise(milp.cost):
            return None
        self.chosen[free] = np.ceil(lp.values()[free] - ROUNDING)
        return float(link @ lp.values())

    def _may_tie(self, milp: Matrix, least: float, attempt: Attempt) -> bool:
        """Whether other whole numbers than those chosen may reach so much of the objective."""
        columns = np.flatnonzero(milp.integer)
        is_one = self.chosen[columns] > 0
        at_least_one_flips = np.where(is_one, -1.0, 1.0), np.array([1.0 - is_one.sum()]), np.array([np.inf])
        try:
            other = solve_reduced(Reduction(with_rows(milp, 0 * columns, columns, *at_least_one_flips)), attempt)
        except SolverError:
            return False
        return other.status == "optimal" and other.bound >= least * milp.cost_unit - other.resolution

    def _follow(self, goal: Goal, attempt: Attempt, is_last: bool) -> bool:
        """Make one goal as good as it can be, and keep to that from now on."""
        lp = self.lp
        link = goal.weights
        cost = lp.objective_of(link)
        is_open = lp.low < lp.high
        earlier = self.is_owned & is_open
        self.is_owned = self.is_owned | (goal.owns & self.integer)
        self.followed = [*self.followed, goal]
        self.chosen = np.where(is_open, self.chosen, lp.low)
        if not cost.any() and not is_last:
            return True
        if not (free := self.is_owned & is_open).any():
            return lp.rank(cost)
        if not is_last:  # A loose Gap must not let a later link take what is this one's.
            tight = next(gap for most, gap in AUTOMATIC_GAPS.items() if free.sum() <= most)
            attempt = replace(attempt, gap=min(attempt.gap, tight), close_enough=0.0, absolute_gap=None)
        milp = self._as_milp(link, free)
        bound = self._choose(link, milp, earlier, attempt)
        self._hold(free)
        if bound is None or not (lp.rank(cost) or self.drop_rows(attempt.work)):
            return False
        values = self.lp.values()
        self.gap = max(self.gap, relative_gap(float(link @ values), bound))
        terms = cost * values / lp.first.units
        least = float(terms.sum() - ROUNDING * np.abs(terms).sum())
        if is_last or self.timed_out or free.sum() > MOST_LEFT_OPEN or not self._may_tie(milp, least, attempt):
            return self.lp is self.bare or self.drop_rows(attempt.work)
        used = np.flatnonzero(cost)
        self.lp = RankedLp(with_rows(milp, 0 * used, used, cost[used], np.array([least]), np.array([np.inf])))
        return True

    def follow(self, goal: Goal, attempt: Attempt, is_last: bool) -> bool:
        """Follow one goal, and return False if nothing is feasible.

        Where rows stand in the engine's way, their ties stay as they were chosen.
        """
        if goal.shares:  # Its turns need an LP, so the whole numbers so far are held.
            is_held = self.lp is self.bare or self.drop_rows(attempt.work)
            self.followed = [*self.followed, goal]
            return is_held and goal.follow(self.lp)
        if self.lp is self.bare:
            return self._follow(goal, attempt, is_last)
        before = self.is_owned, self.chosen.copy(), self.followed
        with suppress(SolverError):
            if self._follow(goal, attempt, is_last):
                return True
        self.is_owned, self.chosen, self.followed = before
        return self.drop_rows(attempt.work) and self._follow(goal, attempt, is_last)


def settle(matrix: Matrix, chain: Chain, attempt: Attempt) -> Settled | None:
    """Follow a whole chain, or return None if there is no answer.

    The LPs are solved whatever the time, since the order of things rests on them.
    """
    if not _is_possible(lp := RankedLp(matrix), chain):
        return None
    if not (matrix.integer & (matrix.low < matrix.high)).any():
        return Settled(lp) if rank_links(lp, chain, attempt.work) else None
    chooser = _Chooser(lp, matrix.integer)
    count = len(chain.goals)
    for at, goal in enumerate(chain.goals):
        attempt.work.raise_if_stopped()
        if not chooser.follow(goal, attempt.portion(1.0 if at == count - 1 else 0.5), at == count - 1):
            return None
    if chooser.lp is not lp and not chooser.drop_rows(attempt.work):
        return None
    if not rank_links(lp, Chain(chain.juniors), attempt.work):
        return None
    return Settled(lp, chooser.gap, chooser.timed_out)

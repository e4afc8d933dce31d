"""Many small MILPs at once, by Benders' method: try the most promising 0–1 choices, and bound all others by the prices.

The MILPs are the equal parts of one matrix, and share no row. All of them are tried in one LP, which stays loaded and
goes on from its last basis. A handful of LPs settle most parts. Short of the time limit, the attempt is limited by
counts, so the same input gives the same answer. A part that is not proven is left to the engine.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pysolver.errors import NoPlanError
from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.engines.highs import KeptLp
from pysolver.solving.engines.solver import limits_of
from pysolver.solving.matrices.matrix import Matrix
from pysolver.solving.matrices.reduction import Reduction
from pysolver.solving.purchase_search.choices import IMPOSSIBLE, Choices, Prices, UnsuitableError, UpperBound
from pysolver.solving.purchase_search.shortlist import Shortlist
from pysolver.solving.running.attempt import Attempt
from pysolver.tolerances import FEASIBILITY, RESOLUTION, ROUNDING

# For each pass: how long a part's shortlist may be, how many on it are tried, and what share of the gap it aims for.
# Short passes cost little, so they go on well within the gap: figures by crop feel what Z hardly does.
PASSES = ((1, 1, 0.01), (4, 2, 0.01), (64, 8, 0.01), (2048, 12, 1.0))
# With more groups than this, a long list costs more than the engine does and seldom holds every combination.
MANY_GROUPS = 48
PASSES_WITH_MANY = ((1, 1, 1.0), (4, 2, 1.0), (64, 8, 1.0))
# A shortlist's length times its parts, their groups and a group's choices, which its time and memory follow.
MOST_LISTED = 1_600_000
# What a row's giving way costs, as a multiple of the largest cost. Any figure gives true bounds.
PENALTY = 64


@dataclass(frozen=True, eq=False)
class ProvenParts:
    """The answer for each part, in the model's units. `values` and `bound` count only where `is_proven`."""

    is_proven: Mask
    values: Array
    bound: Array
    resolution: float


@dataclass(frozen=True, eq=False)
class _TriedLp:
    """The result of one LP, in which every part tried one choice."""

    lp: Prices
    value: Array  # by part
    is_feasible: Mask  # by part
    forfeit: Array  # by row: what it would cost, at its price, not to give way


def _giving_way(matrix: Matrix) -> Matrix:
    """Add columns that let each row be missed, so that one infeasible part does not spoil the LP for the rest."""
    below = np.flatnonzero(matrix.row_low > -np.inf)
    above = np.flatnonzero(matrix.row_high < np.inf)
    ones = np.ones(len(below) + len(above))
    rows = np.concatenate([matrix.rows, below, above])
    order = np.argsort(rows, kind="stable")
    return replace(
        matrix,
        rows=rows[order],
        columns=np.append(matrix.columns, len(matrix.low) + np.arange(len(ones)))[order],
        values=np.concatenate([matrix.values, np.ones(len(below)), -np.ones(len(above))])[order],
        low=np.append(matrix.low, 0 * ones),
        high=np.append(matrix.high, np.inf * ones),
        cost=np.append(matrix.cost, -PENALTY * np.abs(matrix.cost).max() * ones),
        integer=np.append(matrix.integer, ones == 0),
    )


class _Search:
    """The state of a search: each part's best choice so far, and its bounds."""

    def __init__(self, reduction: Reduction, parts: int, attempt: Attempt) -> None:
        self.matrix = reduction.matrix
        whole = reduction.whole
        self.attempt = attempt
        self.part_of_column = reduction.columns // (len(whole.low) // parts)
        self.part_of_row = reduction.rows // (len(whole.row_low) // parts)
        self.offset = (whole.cost * reduction.fixed).reshape(parts, -1).sum(axis=1) + whole.offset / parts
        self.best = np.full(parts, -np.inf)
        self.bound = np.full(parts, np.inf)
        self.values = np.zeros(len(self.matrix.low))
        self.lp = self.matrix.relaxed()
        self.kept = KeptLp(self.lp)

    def _sum(self, part_of: Index, values: Array | Mask) -> Array:
        return np.bincount(part_of, values, len(self.best)).astype(float)

    def cutoff(self, share: float = 1.0) -> Array:
        """What a bound must pass to be worth a try."""
        limits = limits_of(self.matrix, self.attempt)
        best = np.maximum(self.best, -IMPOSSIBLE / 2)
        gap = np.maximum(min(limits.relative_gap, 0.5) * np.abs(best), limits.absolute_gap)
        return np.asarray(best + np.maximum(share * gap, np.minimum(gap, RESOLUTION / 10)))

    def _solved(self) -> Prices:
        self.attempt.work.raise_if_stopped()
        matrix = self.matrix
        width = len(self.values)
        result = self.kept.run(self.lp, self.attempt.seconds_left)
        if result.status == "infeasible" and len(self.lp.low) == width:
            self.lp = _giving_way(self.lp)
            self.kept = KeptLp(self.lp)
            return self._solved()
        if result.values is None or result.row_prices is None or result.column_prices is None:
            raise UnsuitableError
        activity = matrix.by_row(matrix.values * result.values[matrix.columns])
        return Prices(
            np.append(result.values[:width], activity), np.append(result.column_prices[:width], result.row_prices)
        )

    def _try(self) -> _TriedLp:
        """The LP as it stands. Each part keeps its point, if that is whole, feasible and its best so far."""
        matrix = self.matrix
        lp = self._solved()
        point, activity = np.split(lp.point, [len(self.values)])
        missed = np.clip(activity, matrix.row_low, matrix.row_high) - activity
        is_feasible = self._sum(self.part_of_row, np.abs(missed) > FEASIBILITY) == 0
        is_whole = self._sum(self.part_of_column, matrix.integer & (np.abs(point - np.round(point)) > ROUNDING)) == 0
        value = self.offset + self._sum(self.part_of_column, matrix.cost * point)
        is_better = is_feasible & is_whole & (value > self.best)
        self.best = np.where(is_better, value, self.best)
        self.values = np.where(is_better[self.part_of_column], point, self.values)
        return _TriedLp(lp, value, is_feasible, missed * lp.price[len(point) :])

    def _cut(self, choices: Choices, trial: _TriedLp) -> UpperBound:
        forfeit = trial.forfeit.copy()
        forfeit[choices.homes] = 0.0  # The cut itself prices these rows.
        return choices.cut(trial.value + self._sum(self.part_of_row, forfeit), trial.lp)

    def run(self) -> None:
        """Try shortlists of choices, pass by pass, until each part is proven or the passes end."""
        relaxation = self._try()
        self.bound = np.where(relaxation.is_feasible, relaxation.value, np.inf)
        if not self.matrix.integer.any():
            return
        choices = Choices(self.matrix, self.part_of_row, len(self.best))
        cuts = [self._cut(choices, relaxation)]
        for length, tries, share in PASSES if choices.switches.shape[1] <= MANY_GROUPS else PASSES_WITH_MANY:
            parts = np.flatnonzero(relaxation.is_feasible & (self.bound > self.cutoff(share)))
            if not len(parts):
                return
            affordable = max(1, MOST_LISTED // choices.impossible[parts].size)
            shortlist = Shortlist(cuts, parts, self.cutoff(share), min(length, affordable))
            for _ in range(tries):
                if not len(shortlist.part):
                    break
                best = shortlist.best()
                self.lp = self.lp.holding(*choices.columns_and_values(shortlist.part[best], shortlist.choices[best]))
                cuts.append(self._cut(choices, self._try()))
                shortlist.tighten(cuts[-1])
                shortlist.strike(best | (shortlist.bound <= self.cutoff(share)[shortlist.part]))
            shortlist.strike(shortlist.part >= 0)
            self.bound[parts] = np.minimum(self.bound, shortlist.left_out)[parts]


def search(reduction: Reduction, parts: int, attempt: Attempt) -> ProvenParts:
    """Every integer is 0 or 1."""
    state = _Search(reduction, parts, attempt)
    unit = reduction.matrix.cost_unit
    with suppress(UnsuitableError, NoPlanError):  # The engine then tries in its own way, and says what is wrong.
        state.run()
    is_proven = np.isfinite(state.best) & (state.bound <= state.cutoff())
    values = reduction.in_the_model(state.values).reshape(parts, -1)
    return ProvenParts(is_proven, values, np.maximum(state.bound, state.best) * unit, RESOLUTION * unit)

"""An LP that is loaded once, and solved again and again with other bounds, for several objectives in order of rank."""

import time
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.engines.highs import KeptLp
from pysolver.solving.matrices.matrix import Bounds, Matrix, Result, cost_unit_of
from pysolver.tolerances import AT_A_BOUND, FEASIBILITY, LEAST_PRICE, PRICE_NOISE

GOLDEN_RATIO = (1 + 5**0.5) / 2


def distinct_weights(count: int) -> Array:
    """Make weights from 0 to 1 with no simple relation among them, so that an objective of them has one optimum."""
    return np.asarray((np.arange(1, count + 1) * GOLDEN_RATIO) ** 1.5 % 1)


class RankedLp:
    """An LP that stays loaded in HiGHS, which goes on from its last basis.

    Bounds and values are in the model's units. No solve goes on past the `deadline`.
    """

    def __init__(self, matrix: Matrix, deadline: float = np.inf) -> None:
        self.deadline = deadline
        self.first = matrix.relaxed()
        self.kept = KeptLp(self.first)
        self.result = Result("infeasible")
        self.restart()

    def restart(self, like: Matrix | None = None) -> None:
        """Go back to the bounds that it first had, or take those of another matrix."""
        first = like or self.first
        self.low = first.low.copy()
        self.high = first.high.copy()
        self.row_low = first.row_low.copy()
        self.row_high = first.row_high.copy()
        self.last_optimum: Array | None = None

    @property
    def matrix(self) -> Matrix:
        """The matrix, with the bounds as they now stand."""
        return self._with_cost(self.first.cost)

    def _with_cost(self, cost: Array) -> Matrix:
        return replace(
            self.first,
            cost=cost,
            low=self.low.copy(),
            high=self.high.copy(),
            row_low=self.row_low.copy(),
            row_high=self.row_high.copy(),
        )

    def renew(self, entries: Array) -> None:
        """Take another model's entries, in the first one's scale. Rows that were added keep theirs."""
        first = self.first
        count = len(entries)
        values = entries * first.units[first.columns[:count]] / first.row_units[first.rows[:count]]
        self.first = replace(first, values=np.concatenate([values, first.values[count:]]))

    def start_from(self, bounds: Bounds) -> None:
        """Restart with another model's bounds. Rows and columns that were added go back to their first ones."""
        self.restart()
        units = self.first.units[: len(bounds.low)]
        row_units = self.first.row_units[: len(bounds.row_low)]
        self.low[: len(units)] = bounds.low / units
        self.high[: len(units)] = bounds.high / units
        self.row_low[: len(row_units)] = bounds.row_low / row_units
        self.row_high[: len(row_units)] = bounds.row_high / row_units

    def objective_of(self, weights: Array) -> Array:
        """Scale a weight for each of the first columns into an objective."""
        cost = np.zeros(len(self.low))
        cost[: len(weights)] = weights * self.first.units[: len(weights)]
        return cost / cost_unit_of(cost)

    def objective(self, *terms: tuple[Index, ArrayLike]) -> Array:
        """Make an objective. Each term is a table of columns, with −1 where there is none, and their weights."""
        weights = np.zeros(len(self.low) + 1)
        for columns, of_columns in terms:
            np.add.at(weights, columns, np.broadcast_to(of_columns, columns.shape))
        return self.objective_of(weights[:-1])

    def bound(self, columns: Index, low: ArrayLike | None = None, high: ArrayLike | None = None) -> None:
        for ends, given in ((self.low, low), (self.high, high)):
            if given is not None:
                ends[columns] = np.asarray(given) / self.first.units[columns]

    def right_side(self, rows: Index, values: ArrayLike) -> None:
        """Set the right side of some rows, each of which keeps its sense."""
        for ends, first in ((self.row_low, self.first.row_low), (self.row_high, self.first.row_high)):
            ends[rows] = np.where(np.isinf(first[rows]), first[rows], np.asarray(values) / self.first.row_units[rows])

    def set_entries(self, entries: Index, values: ArrayLike) -> None:
        """Change some coefficients, which stay so through any restart."""
        first = self.first
        at = entries[entries >= 0]
        new = self.first.values.copy()
        new[at] = np.broadcast_to(values, entries.shape)[entries >= 0] * first.units[first.columns[at]]
        new[at] /= first.row_units[first.rows[at]]
        self.first = replace(first, values=new)

    def column_prices(self, columns: Index) -> Array:
        """The prices of some columns, for an objective that is scaled as the matrix's own is."""
        assert self.result.column_prices is not None
        return np.asarray(self.result.column_prices[columns] * self.first.cost_unit / self.first.units[columns])

    def values(self, columns: Index | slice = slice(None)) -> Array:
        assert self.result.values is not None
        return np.asarray(self.result.values[columns] * self.first.units[columns])

    def binding(self, rows: Index) -> Mask:
        assert self.result.row_prices is not None
        return np.asarray(np.abs(self.result.row_prices[rows]) > LEAST_PRICE)

    def keeps_at_zero(self, columns: Index) -> bool:
        """Hold some columns at 0 from now on, if they all are at the last optimum. That spares a solve."""
        if self.last_optimum is None or self.last_optimum[columns].any():
            return False
        self.high[columns] = 0.0
        return True

    def at_their_bounds(self, rows: Index) -> Mask:
        """Whether each row is at its upper bound, whether or not it has a price."""
        assert self.result.values is not None
        return np.asarray(self._of_rows(self.result.values)[rows] > self.row_high[rows] - FEASIBILITY)

    def _of_rows(self, point: Array) -> Array:
        return self.first.by_row(self.first.values * point[self.first.columns])

    def _make_room_for_last_optimum(self) -> bool:
        """An engine meets bounds only within its rounding, so bounds that were made from its answer may shut it out."""
        if (point := self.last_optimum) is None:
            return False
        limits = ((self.low, self.high, point), (self.row_low, self.row_high, self._of_rows(point)))
        if any(((values < low - AT_A_BOUND) | (values > high + AT_A_BOUND)).any() for low, high, values in limits):
            return False
        for low, high, values in limits:
            np.minimum(low, values, out=low)
            np.maximum(high, values, out=high)
        return True

    def maximise(self, objective: Array, seconds: float = np.inf, is_feasible: bool = False) -> bool:
        """Maximise an objective, and return False if nothing is feasible or time runs out.

        If it `is_feasible` for certain, HiGHS must try harder.
        """
        seconds = min(seconds, self.deadline - time.monotonic())
        self.result = self.kept.run(self._with_cost(objective), seconds)
        if self.result.status == "infeasible" and (self._make_room_for_last_optimum() or is_feasible):
            self.result = self.kept.run(self._with_cost(objective), seconds, is_feasible=True)
        if self.result.status != "optimal":
            return False
        self.last_optimum = self.result.values
        return True

    def rank(self, objective: Array, seconds: float = np.inf, is_feasible: bool = False) -> bool:
        """Maximise, and keep to the optima from now on: whatever has a price stays at the bound where it is."""
        if not self.maximise(objective, seconds, is_feasible):
            return False
        point = self.result.values
        least = max(LEAST_PRICE, PRICE_NOISE * float(np.abs(objective).max()))
        assert point is not None
        for low, high, values, prices in (
            (self.low, self.high, point, self.result.column_prices),
            (self.row_low, self.row_high, self._of_rows(point), self.result.row_prices),
        ):
            assert prices is not None
            np.copyto(low, high, where=(prices > least) & (values > high - AT_A_BOUND))
            np.copyto(high, low, where=(prices < -least) & (values < low + AT_A_BOUND))
        return True

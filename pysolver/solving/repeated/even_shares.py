"""Among an LP's optima, the one that spreads some amounts most evenly: the largest share of each group is made as small
as it can be, then the next largest, and so on.
"""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.matrices.matrix import Matrix
from pysolver.solving.repeated.added_rows import LINK, with_rows
from pysolver.solving.repeated.ranked import RankedLp
from pysolver.tolerances import ALIKE, ROUNDING

# Of an amount. Trying so small a fall lets all that can fall do so at once.
TRIAL_FALL = 1e-3
# The simplex method takes a step for each amount, and each step is slow, since all share one column.
MANY_AMOUNTS = 1500


def _cannot_fall(lp: RankedLp, columns: Index, doubted: Mask) -> Mask:
    """Find those of the doubted columns that cannot be less. The LP is left as it was.

    Prices show only one of several limits that are equally tight, such as one narrow canal in each period.
    """
    result = lp.result
    optimum = lp.last_optimum
    low = lp.low.copy()
    amounts = lp.values(columns)
    stuck = doubted.copy()
    while stuck.any():
        lp.low[:] = low
        at = columns[stuck]
        least = amounts[stuck] * (1 - TRIAL_FALL) / lp.first.units[columns[stuck]]
        lp.low[at] = np.minimum(np.maximum(low[at], least), lp.high[at])
        if not lp.maximise(lp.objective((at, -1.0))):
            stuck[:] = False
        elif (falls := stuck & (lp.values(columns) < amounts * (1 - ALIKE))).any():
            stuck &= ~falls
        else:
            break
    lp.low[:] = low
    lp.result = result
    lp.last_optimum = optimum
    return stuck


class ShareRows(NamedTuple):
    """Each of `rows` keeps one of `columns` below its `whole` times one of the columns `largest`."""

    columns: Index
    rows: Index
    largest: Index
    whole: Array

    def shifted_by(self, width: int, height: int) -> "ShareRows":
        """The same, in a matrix that has so many other columns and rows first."""
        return ShareRows(self.columns + width, self.rows + height, self.largest + width, self.whole)

    def even_out(self, lp: RankedLp, is_feasible: bool = False) -> bool:
        """Make the amounts as even as they can be, and leave bounds that keep them so. False if nothing is feasible."""
        columns = self.columns
        rows = self.rows
        objective = np.zeros(len(lp.low))
        objective[self.largest] = -128.0

        def lower_the_largest() -> bool:
            with lp.kept.by_interior_point() if len(columns) > MANY_AMOUNTS else nullcontext():
                return lp.rank(objective, is_feasible=is_feasible)

        if not lower_the_largest():
            return False
        # A row that has a price cannot do better than the largest share. The rest go on to the next largest.
        is_stalled = False
        while (settled := lp.binding(rows)).any():
            largest = np.maximum(lp.values(self.largest), 0.0)
            lp.bound(self.largest, high=largest * (1 + ROUNDING))
            amounts = np.maximum(lp.values(columns), 0.0)
            if is_stalled:
                settled |= _cannot_fall(lp, columns, lp.at_their_bounds(rows) & (amounts > 0))
            lp.bound(columns[settled], high=amounts[settled])
            lp.right_side(rows[settled], np.inf)
            columns = columns[~settled]
            rows = rows[~settled]
            before = lp.result
            if not lp.values(columns).any():
                break
            if not lower_the_largest():
                lp.result = before  # The amounts stay as even as they have become.
                break
            is_stalled = bool(((lp.values(self.largest) > largest * (1 - ALIKE)) & (largest > 0)).any())
        lp.bound(columns, high=np.maximum(lp.values(columns), 0.0))
        return True


class EvenShares:
    """Adds the rows that make some amounts even.

    Each of `columns` is a share of its `whole`. `matrix` gains a last column for each group: its largest share.
    """

    def __init__(self, matrix: Matrix, columns: Index, whole: Array, groups: Index) -> None:
        groups = np.unique(groups, return_inverse=True)[1]
        width = len(matrix.low)
        count = len(columns)
        self.groups = groups
        self.units = matrix.units[columns]
        self.whole = whole
        size = np.zeros(groups.max(initial=-1) + 1)
        added = {"low": 0.0, "high": np.inf, "cost": 0.0, "units": 1.0, "integer": False}
        arrays: dict[str, Any] = {
            name: np.append(getattr(matrix, name), np.full(len(size), value)) for name, value in added.items()
        }
        values = np.append(np.full(count, LINK), self._coefficients(whole))
        rows = np.tile(np.arange(count), 2)
        entries = np.append(columns, width + groups)
        self.matrix = with_rows(replace(matrix, **arrays), rows, entries, values, np.full(count, -np.inf), 0 * whole)
        self.columns = columns
        self.rows = len(matrix.row_low) + np.arange(count)
        self.entries = len(matrix.values) + 2 * np.arange(count) + 1
        self.largest = width + np.arange(len(size))

    def _coefficients(self, whole: Array) -> Array:
        """The coefficients of the largest share, scaled by the largest whole of its group."""
        size = np.zeros(self.groups.max(initial=-1) + 1)
        np.maximum.at(size, self.groups, whole / self.units)
        return np.asarray(-LINK * whole / self.units / np.where(size > 0, size, 1.0)[self.groups])

    def lift(self, lp: RankedLp) -> None:
        """Lift the rows until `set_whole`, since an earlier whole of 0 would forbid any amount."""
        lp.right_side(self.rows, np.inf)

    def set_whole(self, lp: RankedLp, whole: Array) -> None:
        lp.right_side(self.rows, 0.0)
        if not np.array_equal(whole, self.whole):
            lp.set_entries(self.entries, self._coefficients(whole))
            self.whole = whole

    def spread(self, lp: RankedLp) -> None:
        """Make the amounts as even as they can be.

        `lp` is of this matrix, perhaps with more added, and has just been solved.

        It is left with bounds that keep the amounts even.
        """
        before = lp.result
        shares = ShareRows(self.columns, self.rows, self.largest, self.whole)
        if not (lp.values(self.columns).any() and shares.even_out(lp)):
            lp.result = before
            lp.bound(self.columns, high=np.maximum(lp.values(self.columns), 0.0))

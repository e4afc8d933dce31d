"""A shortcut for a small LP that is solved again and again with other bounds.

The prices that prove an optimum do not depend on the bounds. So if holding the same columns and rows at their new
bounds gives a feasible point, that point is optimal too, for each objective in its turn, and no solver is needed.
"""

from typing import NamedTuple

import numpy as np

from pysolver.solving.arrays import Array, Index
from pysolver.solving.matrices.matrix import Bounds
from pysolver.solving.repeated.ranked import RankedLp
from pysolver.tolerances import FLOAT_NOISE, ROUNDING

# Of columns and rows together. A larger LP has too many kinds of optimum, and each takes too much memory.
LARGEST = 150
MOST_KEPT = 12


class _Optimum(NamedTuple):
    """One kind of optimum. Each index points into all the lower bounds followed by all the upper bounds."""

    held: Index  # the bounds that settle the point
    levels: Array  # the matrix that turns those bounds into the value of every column and row
    low: Index  # for each column and row: the bound that it may not fall below
    high: Index


class KnownOptima:
    """Remembers which bounds held at some optima of one matrix, of which it takes the first columns and rows."""

    def __init__(self, lp: RankedLp, width: int, height: int) -> None:
        matrix = lp.first
        is_own = matrix.rows < height
        self._width = width
        self._height = height
        self._rows = np.zeros((height, width))
        self._rows[matrix.rows[is_own], matrix.columns[is_own]] = matrix.values[is_own]
        self._units = np.tile(np.concatenate([matrix.units[:width], matrix.row_units[:height]]), 2)
        self._known: list[_Optimum] = []

    def _scaled(self, bounds: Bounds) -> Array:
        return np.asarray(np.concatenate([bounds.low, bounds.row_low, bounds.high, bounds.row_high]) / self._units)

    def values(self, bounds: Bounds) -> Array | None:
        """Find the optimum for these bounds, in the model's units. None if it is of no known kind."""
        ends = self._scaled(bounds)
        for number, known in enumerate(self._known):
            levels = known.levels @ ends[known.held]
            if np.maximum(ends[known.low] - levels, levels - ends[known.high]).max() <= ROUNDING:
                self._known.insert(0, self._known.pop(number))
                return np.asarray(levels[: self._width] * self._units[: self._width])
        return None

    def learn(self, bounds: Bounds, lp: RankedLp) -> None:
        """Remember the optimum of an LP that started from these bounds, and has ranked all its objectives."""
        width = self._width
        count = width + self._height
        first_low, first_high = self._scaled(bounds).reshape(2, count)
        low = np.concatenate([lp.low[:width], lp.row_low[: self._height]])
        high = np.concatenate([lp.high[:width], lp.row_high[: self._height]])
        at_low = high == first_low
        at_high = low == first_high
        if not ((low == first_low) | at_high).all() or not ((high == first_high) | at_low).all():
            return  # Some bound was moved to a value that the new bounds would not give.
        is_held = at_low | at_high
        is_free = ~is_held[:width]
        held_rows = self._rows[is_held[width:]]
        inverse = np.linalg.pinv(held_rows[:, is_free])
        error = np.eye(len(inverse)) - inverse @ held_rows[:, is_free]
        if np.abs(error).max(initial=0.0) > FLOAT_NOISE:
            return  # The bounds do not settle the point.
        inverse += error @ inverse  # This takes out the rounding, so that round figures give round answers.
        point = np.zeros((width, np.count_nonzero(is_held)))
        point[~is_free] = np.eye(int(np.count_nonzero(~is_free)), point.shape[1])
        point[is_free] = np.hstack([-inverse @ held_rows[:, ~is_free], inverse])
        own = np.arange(count)
        must_reach = np.where(at_high, own + count, own)
        may_reach = np.where(at_low, own, own + count)
        optimum = _Optimum(may_reach[is_held], np.vstack([point, self._rows @ point]), must_reach, may_reach)
        self._known = [optimum, *self._known[: MOST_KEPT - 1]]

"""A matrix without its fixed columns, and without the rows that are bounds or that its bounds imply."""

from dataclasses import replace

import numpy as np

from pysolver.solving.arrays import Array, Mask
from pysolver.solving.matrices.matrix import Matrix
from pysolver.tolerances import ROUNDING


def _can_bind(matrix: Matrix) -> Mask:
    ends = matrix.values * matrix.low[matrix.columns], matrix.values * matrix.high[matrix.columns]
    least = matrix.by_row(np.minimum(*ends))
    most = matrix.by_row(np.maximum(*ends))
    return np.asarray((least < matrix.row_low) | (most > matrix.row_high))


def _with_rows_as_bounds(matrix: Matrix) -> Matrix:
    """A row with one free column is a bound on it. Where such bounds cross, the rows stay, for the engine to judge."""
    is_free = (matrix.low < matrix.high)[matrix.columns]
    is_alone = is_free & (matrix.by_row(is_free.astype(float)) == 1)[matrix.rows] & ~matrix.integer[matrix.columns]
    rows = matrix.rows[is_alone]
    columns = matrix.columns[is_alone]
    values = matrix.values[is_alone]
    taken = matrix.by_row(matrix.values * np.where(is_free, 0.0, matrix.low[matrix.columns]))[rows]
    ends = (matrix.row_low[rows] - taken) / values, (matrix.row_high[rows] - taken) / values
    low = matrix.low.copy()
    high = matrix.high.copy()
    np.maximum.at(low, columns, np.minimum(*ends))
    np.minimum.at(high, columns, np.maximum(*ends))
    cross = low > high + ROUNDING
    row_low = matrix.row_low.copy()
    row_high = matrix.row_high.copy()
    row_low[rows[~cross[columns]]] = -np.inf
    row_high[rows[~cross[columns]]] = np.inf
    high = np.where(cross, matrix.high, np.maximum(high, matrix.low))
    low = np.where(cross, matrix.low, np.minimum(low, high))
    return replace(matrix, low=low, high=high, row_low=row_low, row_high=row_high)


class Reduction:
    """A matrix, and the smaller one that has the same optimum.

    `columns` and `rows` are the positions in the whole of what `matrix` keeps.
    """

    def __init__(self, whole: Matrix) -> None:
        whole = _with_rows_as_bounds(whole)
        is_free = whole.low < whole.high
        can_bind = _can_bind(whole)
        is_free[0] |= not is_free.any()  # Engines take no model without a column.
        self.whole = whole
        self.fixed = np.where(is_free, 0.0, whole.low)
        columns, rows = self.columns, self.rows = np.flatnonzero(is_free), np.flatnonzero(can_bind)
        taken = whole.by_row(whole.values * self.fixed[whole.columns])
        stays = is_free[whole.columns] & can_bind[whole.rows]
        self.matrix = replace(
            whole,
            rows=(np.cumsum(can_bind) - 1)[whole.rows[stays]],
            columns=(np.cumsum(is_free) - 1)[whole.columns[stays]],
            values=whole.values[stays],
            row_low=(whole.row_low - taken)[rows],
            row_high=(whole.row_high - taken)[rows],
            row_units=whole.row_units[rows],
            offset=whole.offset + float(whole.cost @ self.fixed),
            **{name: getattr(whole, name)[columns] for name in ("low", "high", "cost", "integer", "units")},
        )

    def in_the_model(self, values: Array) -> Array:
        """Give the values of all the columns, in their own units."""
        of_all = self.fixed.copy()
        of_all[self.columns] = values
        return of_all * self.whole.units

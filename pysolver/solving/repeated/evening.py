"""Among an LP's optima, the one that spreads some amounts most evenly: the largest share of each group is made as small
as it can be, then the next largest, and so on.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from pysolver.solving.arrays import Array, Index
from pysolver.solving.matrices.matrix import Matrix
from pysolver.solving.repeated.joining import LINK, with_rows
from pysolver.solving.repeated.ranked import RankedLp


class Evening:
    """Each of `columns` is a share of its `whole`. `matrix` gains a last column for each group: its largest share."""

    def __init__(self, matrix: Matrix, columns: Index, whole: Array, groups: Index) -> None:
        groups, width, count = np.unique(groups, return_inverse=True)[1], len(matrix.low), len(columns)
        size = np.zeros(groups.max(initial=-1) + 1)
        np.maximum.at(size, groups, whole / matrix.units[columns])
        added = {"low": 0.0, "high": np.inf, "cost": 0.0, "units": 1.0, "integer": False}
        arrays: dict[str, Any] = {
            name: np.append(getattr(matrix, name), np.full(len(size), its)) for name, its in added.items()
        }
        values = LINK * np.append(np.ones(count), -whole / matrix.units[columns] / size[groups])
        rows, entries = np.tile(np.arange(count), 2), np.append(columns, width + groups)
        self.matrix = with_rows(replace(matrix, **arrays), rows, entries, values, np.full(count, -np.inf), 0 * whole)
        self.columns, self.rows = columns, len(matrix.row_low) + np.arange(count)
        self.largest = width + np.arange(len(size))
        self.objective = np.append(np.zeros(width), np.full(len(size), -128.0))

    def spread(self, lp: RankedLp) -> None:
        """`lp` is of this matrix, and has just been solved. It is left with bounds that keep the amounts so."""
        columns, rows = self.columns, self.rows
        while len(rows) and lp.values(columns).any() and lp.maximise(self.objective) and lp.binding(rows).any():
            settled = lp.binding(rows)
            lp.bound(columns[settled], high=np.maximum(lp.values(columns[settled]), 0.0))
            lp.bound(self.largest, high=np.maximum(lp.values(self.largest), 0.0) * (1 + 1e-9))
            lp.right_side(rows[settled], np.inf)
            columns, rows = columns[~settled], rows[~settled]
        lp.bound(columns, high=np.maximum(lp.values(columns), 0.0))

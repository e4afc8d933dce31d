"""A shortcut through a long chain: goals that do not compete with one another are settled by one solve.

Without the rows that tie the goals' own columns together, one LP gives a bound on each of them. If one point of the
whole LP reaches the bounds of the first few, then the optima of their sum are exactly the optima of each in its turn.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.repeated.ranked import RankedLp
from pysolver.tolerances import ROUNDING

NO_OWNER = -1


def _untied(lp: RankedLp, owner: Index) -> RankedLp:
    """Copy the LP with only those rows whose open columns all have one owner."""
    matrix = lp.matrix
    is_open = (matrix.low < matrix.high)[matrix.columns]
    rows = matrix.rows[is_open]
    owners = owner[matrix.columns[is_open]]
    least = np.full(len(matrix.row_low), len(owner))
    most = np.full(len(matrix.row_low), NO_OWNER)
    np.minimum.at(least, rows, owners)
    np.maximum.at(most, rows, owners)
    is_own = (least == most) & (most != NO_OWNER)
    row_low = np.where(is_own, matrix.row_low, -np.inf)
    row_high = np.where(is_own, matrix.row_high, np.inf)
    return RankedLp(replace(matrix, row_low=row_low, row_high=row_high))


def settle_uncontested(lp: RankedLp, weights: Sequence[Array], owns: Sequence[Mask]) -> int:
    """Settle as many of the first goals as do not compete, and say how many that is.

    Each goal has weights only on the columns that it owns, and no two own the same column.
    """
    owner = np.full(len(lp.low), NO_OWNER)
    objective = np.zeros(len(lp.low))
    for number, (of_goal, columns) in enumerate(zip(weights, owns, strict=True)):
        owner[np.flatnonzero(columns)] = number
        objective += lp.objective_of(of_goal)

    def by_goal(point: Array | None) -> Array:
        assert point is not None
        return np.bincount(owner + 1, objective * point, minlength=len(weights) + 1)[1:].astype(float)

    untied = _untied(lp, owner)
    seniors_first = objective * (1 - owner / len(weights))
    if not (untied.maximise(objective) and lp.maximise(seniors_first)):
        return 0
    bounds = by_goal(untied.last_optimum)
    falls_short = by_goal(lp.last_optimum) < bounds - ROUNDING * (1 + np.abs(bounds))
    count = int(falls_short.argmax()) if falls_short.any() else len(weights)
    return count if count and lp.rank(objective * (owner < count)) else 0

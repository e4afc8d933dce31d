"""Integers whose coefficient dwarfs the rest of a row, as in pump ≤ M × build.

To a solver, build = 1e-7 is a whole number, and with a large M it pumps for nothing. So each such M is cut down to what
the other rows allow. One that is still too large is kept from the solver, and the search branches on it.
"""

from dataclasses import replace

import numpy as np

from pysolver.program.linear import Linear, least
from pysolver.solving.arrays import Array, Mask
from pysolver.tolerances import FLOAT_NOISE

DWARFS = 1e4
PASSES = 4
# An M within the solver's tolerance of the exact bound has made HiGHS's presolve call a feasible model infeasible.
MARGIN = 1.1


def _dwarfing(problem: Linear) -> Mask:
    """Mark the integers' coefficients that dwarf the rest of their row.

    What is dwarfed is the continuous part, and the bound as it is at one end of the integer.
    """
    matrix = problem.matrix
    sizes = np.abs(problem.matrix) * problem.units
    continuous = sizes[:, ~problem.integer].max(axis=1, initial=0.0)
    rest = np.where(continuous > 0, continuous, least(sizes, axis=1))[:, None]
    ends = (problem.low, np.where(np.isinf(problem.high), problem.low, problem.high))
    bound = np.minimum(*(np.abs(problem.bounds[:, None] - matrix * end) for end in ends))
    return np.asarray(problem.integer & (sizes > DWARFS * np.maximum(rest, bound)))


def _terms(matrix: Array, if_positive: Array, if_negative: Array) -> Array:
    return np.asarray(matrix * np.where(matrix > 0, if_positive, np.where(matrix < 0, if_negative, 0.0)))


def _implied_highs(problem: Linear) -> Array:
    """The most that each variable can be, with the others as small as its rows could wish."""
    matrix = problem.matrix
    high = problem.high
    for _ in range(PASSES):
        terms = _terms(matrix, problem.low, high)
        room = problem.bounds - terms.sum(axis=1) + FLOAT_NOISE * (np.abs(terms).sum(axis=1) + np.abs(problem.bounds))
        reach = np.divide(np.maximum(room, 0)[:, None], matrix, out=np.full_like(matrix, np.inf), where=matrix > 0)
        high = np.minimum(high, problem.low + MARGIN * reach.min(axis=0, initial=np.inf))
    return high


def tamed(problem: Linear, to_beat: float) -> tuple[Linear, bool]:
    """A program that the solver can be trusted with, and whether a row had to be dropped whole.

    It keeps every point that is worth more than `to_beat`, and may add some.
    """
    dwarfing = _dwarfing(problem)
    if not dwarfing.any():
        return problem, False
    worthwhile = problem.with_row(-problem.gains, problem.constant - to_beat) if np.isfinite(to_beat) else problem
    high = _implied_highs(worthwhile)
    matrix = problem.matrix.copy()
    bounds = problem.bounds.copy()
    for row, column in np.argwhere(dwarfing & (problem.low == 0) & (problem.high == 1)):
        size = matrix[row, column]
        others = np.arange(len(high)) != column
        most = float(_terms(matrix[row, others], high[others], problem.low[others]).sum())
        closed = bounds[row] - max(size, 0.0)
        if most < closed + abs(size):
            spare = max(most - closed, 0.0)
            matrix[row, column] = np.sign(size) * spare
            bounds[row] = closed + spare if size > 0 else closed
    cut = replace(problem, matrix=matrix, bounds=bounds)
    dwarfing &= _dwarfing(cut)
    bounds = bounds - _terms(np.where(dwarfing, matrix, 0.0), problem.low, problem.high).sum(axis=1)
    kept = np.isfinite(bounds)
    return replace(problem, matrix=np.where(dwarfing, 0.0, matrix)[kept], bounds=bounds[kept]), not kept.all()

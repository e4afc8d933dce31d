"""The highest λ that meets the goal, in an LP, by Newton's method from above.

The goal as a row holds every variable, which makes a large LP many times slower. Without it the best Z is concave and
piecewise straight in λ, so each tangent leads to a λ that is still high enough, and a few warm solves end exactly.
"""

import numpy as np

from pysolver.solving.engines.highs import KeptLp
from pysolver.solving.engines.solver import Solution
from pysolver.solving.matrices.reduction import Reduction
from pysolver.solving.running.attempt import Attempt
from pysolver.solving.satisfaction import Aspiration

MOST_STEPS = 40


def meet_goal(reduction: Reduction, satisfaction: int, aspiration: Aspiration, attempt: Attempt) -> Solution | None:
    """The matrix maximises Z. None where this way does not settle it, as when the highest λ is infeasible."""
    matrix = reduction.matrix
    column = int(np.searchsorted(reduction.columns, satisfaction))
    if attempt.solver != "highs" or matrix.integer.any():
        return None
    kept = KeptLp(matrix)
    degree = float(matrix.high[column])
    for _ in range(MOST_STEPS):
        attempt.work.raise_if_stopped()
        result = kept.run(matrix.holding(column, degree), attempt.seconds_left)
        if result.status != "optimal" or result.values is None or result.column_prices is None:
            return None
        surplus = result.bound * matrix.cost_unit - aspiration.goal(degree)
        if surplus >= -aspiration.rounding:
            return Solution("optimal", values=reduction.in_the_model(result.values))
        slope = result.column_prices[column] * matrix.cost_unit - (aspiration.high - aspiration.low)
        if slope >= 0 or degree == 0:
            return None
        degree = max(0.0, degree - surplus / slope)
    return None

"""One side on its way to an engine, and back."""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.solving.engines.solver import Solution, solve_reduced
from pysolver.solving.matrices.matrix import Unscaled, scaled
from pysolver.solving.matrices.reduction import Reduction
from pysolver.solving.running.effort import Effort
from pysolver.water.answers.decision import Decision
from pysolver.water.data.sides import Side
from pysolver.water.model.layout import Layout


class Problem:
    def __init__(self, side: Side, matrix: Unscaled, layout: Layout) -> None:
        self.side, self.reduction, self.layout = side, Reduction(scaled(matrix)), layout

    @property
    def purchases_to_decide(self) -> int:
        return int(self.reduction.matrix.integer.sum())

    def solve(self, effort: Effort, start: Decision | None = None, relaxed: bool = False) -> Solution:
        suggested = None
        if start:
            suggested = np.zeros(self.layout.width)
            suggested[self.layout.columns["bought"]] = start.bought
        return solve_reduced(self.reduction, effort, suggested, relaxed)

    def decision(self, values: Array, bought_above: float = 0.5) -> Decision:
        return self.layout.decision(self.side, values, bought_above)

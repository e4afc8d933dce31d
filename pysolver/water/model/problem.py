"""One side on its way to an engine, and back."""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.solving.engines.solver import Solution, solve_reduced
from pysolver.solving.matrices.matrix import scaled
from pysolver.solving.matrices.reduction import Reduction
from pysolver.solving.running.effort import Effort
from pysolver.water.answers.decision import Decision
from pysolver.water.data.sides import Side
from pysolver.water.fast.reuse import built_for
from pysolver.water.model.numbers import PLAIN, Form


class Problem:
    """With its levels `apart`, each is a model of its own, as if it were certain."""

    def __init__(self, side: Side, form: Form = PLAIN, apart: bool = False) -> None:
        self.side, self.built = side, built_for(side.season(0) if apart else side, form.lenient)
        self.reduction = Reduction(scaled(self.built.unscaled(side, form)))

    @property
    def purchases_to_decide(self) -> int:
        return int(self.reduction.matrix.integer.sum())

    def solve(self, effort: Effort, start: Decision | None = None, relaxed: bool = False) -> Solution:
        suggested = None
        if start:
            suggested = np.zeros(self.built.layout.width)
            suggested[self.built.layout.columns["bought"]] = start.bought
        return solve_reduced(self.reduction, effort, suggested, relaxed)

    def decision(self, values: Array, bought_above: float = 0.5) -> Decision:
        return self.built.layout.decision(self.side, values, bought_above)

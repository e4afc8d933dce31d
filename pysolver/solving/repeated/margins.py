"""What an LP's optimum gains from a little more of something.

Good plans sit exactly where a limit starts to bind. There a shadow price may tell what a bit less would cost, so each
figure comes from solving again with a little more.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pysolver.solving.engines.highs import Kept
from pysolver.solving.engines.solver import RESOLUTION
from pysolver.solving.matrices.matrix import Matrix, scaled_matrix
from pysolver.solving.matrices.model import Model, Variable
from pysolver.solving.running.work import Work


class Margins:
    def __init__(self, model: Model, work: Work) -> None:
        self.model, self.matrix = model, scaled_matrix(model).relaxed()
        self.kept, self.work = Kept(self.matrix), work
        self.base = self.kept.run(self.matrix)

    def _gain(self, matrix: Matrix, step: float) -> float:
        self.work.raise_if_stopped()
        result = self.kept.run(matrix)
        gained = result.bound - self.base.bound if result.status == self.base.status == "optimal" else 0.0
        return gained * self.matrix.cost_unit / step if gained > RESOLUTION / 10 else 0.0

    def of_rows(self, positions: Iterable[int], step: float) -> float:
        """Per unit added to the right side of each. −1 is a row that the model has no need of, which cannot bind."""
        rows = [row for row in positions if row >= 0]
        if not rows or (self.base.row_prices is not None and not self.base.row_prices[rows].any()):
            return 0.0
        more = np.zeros(len(self.model.rows))
        more[rows] = step / self.matrix.row_units[rows]
        matrix = self.matrix
        return self._gain(replace(matrix, row_low=matrix.row_low + more, row_high=matrix.row_high + more), step)

    def of_highs(self, variables: Iterable[Variable], step: float) -> float:
        """Per unit added to the upper bound of each."""
        columns, high = [self.model.column[variable.name] for variable in variables], self.matrix.high.copy()
        high[columns] += step / self.matrix.units[columns]
        return self._gain(replace(self.matrix, high=high), step)

"""What an LP's optimum gains from a little more of something.

Good plans sit exactly where a limit starts to bind. There a shadow price may tell what a bit less would cost, so each
figure comes from solving again with a little more.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pysolver.solving.engines.highs import KeptLp
from pysolver.solving.matrices.matrix import Matrix, Result
from pysolver.solving.repeated.chain import Chain, rank_links
from pysolver.solving.repeated.ranked import RankedLp
from pysolver.solving.running.work import Work
from pysolver.tolerances import RESOLUTION


class Margins:
    """What a little more of something is worth to the last link of a chain.

    Where there are earlier ones, more of something may be a loss to it.
    """

    def __init__(self, matrix: Matrix, chain: Chain, work: Work) -> None:
        self.matrix = matrix.relaxed()
        self.earlier = chain.but_last()
        self.work = work
        self.lp = RankedLp(self.matrix)
        self.kept = KeptLp(self.matrix)
        self.optima = self._optima_of(self.matrix)
        self.base = self.kept.run(self.optima) if self.optima else Result("infeasible")

    def _optima_of(self, matrix: Matrix) -> Matrix | None:
        """Bound a matrix to the optima of the earlier links."""
        self.lp.restart(matrix)
        return self.lp.matrix if rank_links(self.lp, self.earlier, self.work) else None

    def _gain(self, matrix: Matrix | None, step: float) -> float | None:
        self.work.raise_if_stopped()
        if not matrix or (result := self.kept.run(matrix)).status != "optimal" or self.base.status != "optimal":
            return None
        gained = result.bound - self.base.bound
        is_felt = (abs(gained) if self.earlier.goals else gained) > RESOLUTION / 10
        return gained * self.matrix.cost_unit / step if is_felt else 0.0

    def of_rows(self, positions: Iterable[int], step: float) -> float:
        """What a unit added to the right side of each row is worth.

        −1 is a row that the model has no need of, which cannot bind.
        """
        rows = [row for row in positions if row >= 0]
        prices = self.base.row_prices
        if not rows or not self.optima or (not self.earlier.goals and prices is not None and not prices[rows].any()):
            return 0.0
        more = np.zeros(len(self.matrix.row_low))
        more[rows] = step / self.matrix.row_units[rows]

        def with_more(matrix: Matrix) -> Matrix:
            return replace(matrix, row_low=matrix.row_low + more, row_high=matrix.row_high + more)

        # The earlier links' prices still hold for as long as the bounds that they left can be met.
        gain = self._gain(with_more(self.optima), step)
        return (self._gain(self._optima_of(with_more(self.matrix)), step) or 0.0) if gain is None else gain

    def of_highs(self, columns: list[int], step: float) -> float:
        """What a unit added to the upper bound of each column is worth."""
        high = self.matrix.high.copy()
        high[columns] += step / self.matrix.units[columns]
        return self._gain(self._optima_of(replace(self.matrix, high=high)), step) or 0.0

"""Rows that are added to a matrix: a goal, or the links that join two models into one."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.arrays import Array, Index
from pysolver.solving.engines.solver import Solution, solve_reduced
from pysolver.solving.matrices.matrix import Matrix
from pysolver.solving.matrices.reduction import Reduction
from pysolver.solving.running.attempt import Attempt
from pysolver.solving.satisfaction import Answer, Aspiration

# What `scaled` makes of a row's largest coefficient.
LINK = 16.0


def with_rows(matrix: Matrix, rows: Index, columns: Index, values: Array, low: Array, high: Array) -> Matrix:
    """Add rows to a matrix. `rows` count from the first new one."""
    order = np.argsort(rows, kind="stable")
    return replace(
        matrix,
        rows=np.append(matrix.rows, len(matrix.row_low) + rows[order]),
        columns=np.append(matrix.columns, columns[order]),
        values=np.append(matrix.values, values[order]),
        row_low=np.append(matrix.row_low, low),
        row_high=np.append(matrix.row_high, high),
        row_units=np.append(matrix.row_units, np.ones(len(low))),
    )


def linked(
    first: Matrix, second: Matrix, links: Index, in_first: Index, in_second: Index, low: Array, high: Array
) -> Matrix:
    """Link two matrices by some rows.

    Each link adds up its columns in the second, less those in the first, which have the same units.
    """
    width = len(first.low)
    both = replace(
        first,
        cost=np.append(0 * first.cost, second.cost),
        offset=second.offset,
        cost_unit=second.cost_unit,
        **{
            name: np.append(getattr(first, name), getattr(second, name)) for name in ("low", "high", "integer", "units")
        },
    )
    both = with_rows(both, second.rows, width + second.columns, second.values, second.row_low, second.row_high)
    signs = np.repeat([-LINK, LINK], len(links))
    return with_rows(both, np.tile(links, 2), np.append(in_first, width + in_second), signs, low, high)


def with_goal(matrix: Matrix, satisfaction: int, aspiration: Aspiration, attempt: Attempt) -> Solution:
    """Eq. A.21: maximise λ in place of Z, which must meet the goal."""
    only_degree = np.arange(len(matrix.low)) == satisfaction
    goal = matrix.cost - only_degree * (aspiration.high - aspiration.low) / matrix.cost_unit
    least = np.array([(aspiration.low - aspiration.rounding) / matrix.cost_unit - matrix.offset])
    columns = np.flatnonzero(goal)
    matrix = with_rows(matrix, 0 * columns, columns, goal[columns], least, np.array([np.inf]))
    return solve_reduced(Reduction(replace(matrix, cost=128.0 * only_degree, offset=0.0)), attempt)


@dataclass(frozen=True, eq=False)
class LinkedSides:
    """Two sides in one matrix, in the form that `satisfy` needs. A point holds the values of all its columns."""

    matrix: Matrix
    satisfaction: int

    def _value(self, point: Array) -> float:
        return float(self.matrix.cost @ (point / self.matrix.units) + self.matrix.offset) * self.matrix.cost_unit

    def holding(self, point: Array) -> Matrix:
        """Hold the whole numbers at those of a point."""
        return self.matrix.holding(np.flatnonzero(self.matrix.integer), np.round(point[self.matrix.integer]))

    def first_answer(self, attempt: Attempt, degree: float = 0.0, known: Array | None = None) -> Answer[Array] | None:
        solution = solve_reduced(Reduction(self.matrix.holding(self.satisfaction, degree)), attempt, known)
        points = [point for point in (solution.values, known) if point is not None]
        if not points:
            return None
        point = max(points, key=self._value)
        value = self._value(point)
        bound = value if solution.status == "infeasible" else solution.bound_above(value)
        return Answer(point, value, bound, solution.status == "time limit")

    def best_at(self, degree: float, attempt: Attempt, known: Array | None) -> Answer[Array]:
        answer = self.first_answer(attempt, degree, known)
        assert answer, "`known` is feasible"
        return answer

    def stretch(
        self, aspiration: Aspiration, cap: float, attempt: Attempt, held: Array | None
    ) -> tuple[float, Answer[Array]] | None:
        """Find the highest satisfaction that meets the goal, with the whole numbers of `held`."""
        solution = with_goal(
            self.matrix if held is None else self.holding(held), self.satisfaction, aspiration, attempt
        )
        if solution.values is None:
            return None
        answer = Answer(solution.values, self._value(solution.values), np.inf, solution.status == "time limit")
        return float(np.clip(solution.values[self.satisfaction], 0.0, cap)), answer

"""The one way to a solver: a PuLP model in, a solution out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.solving.engines import cbc, highs
from pysolver.solving.matrices.matrix import Matrix, Result, Status, StopCriteria, scaled_matrix
from pysolver.solving.matrices.model import Model, Variable
from pysolver.solving.matrices.reduction import Reduction
from pysolver.solving.running.attempt import Attempt
from pysolver.tolerances import RESOLUTION


@dataclass(frozen=True)
class Solution:
    """An engine's answer, in the model's units.

    `bound` is a proven upper bound on the objective. `values` is None when no point was found.
    """

    status: Status
    bound: float = math.inf
    values: Array | None = None
    column: Mapping[str, int] = field(default_factory=dict)
    resolution: float = 0.0

    def of(self, variables: Sequence[Variable]) -> Array:
        assert self.values is not None
        return self.values[[self.column[variable.name] for variable in variables]]

    def bound_above(self, value: float) -> float:
        """The bound, given what the point is really worth."""
        return self.bound if self.bound > value + self.resolution else value


def limits_of(matrix: Matrix, attempt: Attempt) -> StopCriteria:
    if attempt.absolute_gap is not None:
        return StopCriteria(0, attempt.absolute_gap / matrix.cost_unit)
    return StopCriteria(attempt.gap, max(RESOLUTION / 10, attempt.close_enough / matrix.cost_unit))


def _run(matrix: Matrix, attempt: Attempt, start: Mapping[int, float]) -> Result:
    """Run the engine that the attempt names, and try again where its answer is in doubt."""
    attempt.work.raise_if_stopped()
    if attempt.seconds_left <= 0:
        return Result("time limit")
    engine = cbc if attempt.solver == "cbc" else highs
    limits = limits_of(matrix, attempt)
    if attempt.is_careful:
        limits = replace(limits, presolve=False, is_careful=True)
    result: Result = engine.run(matrix, attempt, limits, start)
    if result.status == "infeasible":
        result = engine.run(matrix, attempt, replace(limits, presolve=False), {})  # Presolve is now and then wrong.
    if result.status == "infeasible" and ((matrix.cost > 0) & (matrix.high == math.inf)).any():
        # Engines confuse this with unbounded, which a model with no objective cannot be.
        aimless = engine.run(replace(matrix, cost=0 * matrix.cost), attempt, limits, {})
        result = replace(result, status="unbounded" if aimless.status == "optimal" else aimless.status)
    attempt.work.raise_if_stopped()
    return result


def solve(model: Model, attempt: Attempt) -> Solution:
    """Maximise a PuLP model."""
    matrix = scaled_matrix(model)
    result = _run(matrix, attempt, {})
    values = None if result.values is None else result.values * matrix.units
    return Solution(result.status, result.bound * matrix.cost_unit, values, model.column, RESOLUTION * matrix.cost_unit)


def solve_reduced(
    reduction: Reduction, attempt: Attempt, start: Array | None = None, relaxed: bool = False
) -> Solution:
    """Solve a reduced matrix, and give the answer for the whole.

    `start` has a value for every column of the whole, and suggests the integers'. `relaxed` drops integrality.
    """
    matrix = reduction.matrix
    integers = np.flatnonzero(reduction.matrix.integer)
    suggested = {} if start is None else dict(zip(integers.tolist(), start[reduction.columns[integers]], strict=True))
    result = _run(matrix.relaxed() if relaxed else matrix, attempt, suggested)
    values = None if result.values is None else reduction.in_the_model(result.values)
    return Solution(result.status, result.bound * matrix.cost_unit, values, resolution=RESOLUTION * matrix.cost_unit)

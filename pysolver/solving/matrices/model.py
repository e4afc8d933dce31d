"""A PuLP maximisation that is built the same way under PuLP 3 and PuLP 4."""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

import pulp

Variable: TypeAlias = Any
Expression: TypeAlias = Any
Terms: TypeAlias = list[tuple[Variable, float]]

_from_terms = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)


def linear(terms: Iterable[tuple[Variable, float]], constant: float = 0.0) -> Expression:
    """Build Σ coefficient × variable, much faster than `lpSum` does. A variable may appear only once."""
    return _from_terms(list(terms), constant)


def total(variables: Iterable[Variable], coefficient: float = 1.0) -> Terms:
    return [(variable, coefficient) for variable in variables]


class Model:
    """A PuLP problem that knows the position and the size of each variable.

    Each name must be safe in an LP file. Users' text goes through `safe_words` first.
    """

    def __init__(self, name: str) -> None:
        self.problem = pulp.LpProblem(name, pulp.LpMaximize)
        self.variables: list[Variable] = []
        self.column: dict[str, int] = {}
        self.units: list[float] = []
        self.integers: list[int] = []
        self.rows: list[Expression] = []
        self.row: dict[str, int] = {}
        self.objective: Expression = linear([])

    def variable(
        self, name: str, low: float = 0.0, high: float = math.inf, *, integer: bool = False, unit: float = 1.0
    ) -> Variable:
        """Add a variable.

        `unit` is the variable's typical size, which keeps the solver's tolerances meaningful in any units.
        """
        bounds = [None if math.isinf(end) else float(end) for end in (low, high)]
        variable = self.problem.add_variable(name, *bounds, pulp.LpInteger if integer else pulp.LpContinuous)
        if integer:
            self.integers.append(len(self.variables))
        self.column[name] = len(self.variables)
        self.variables.append(variable)
        self.units.append(1.0 if integer else unit)
        return variable

    def require(self, name: str, row: Expression) -> None:
        self.problem.addConstraint(row, name)
        self.row[name] = len(self.rows)
        self.rows.append(row)

    def maximise(self, objective: Expression) -> None:
        self.problem.setObjective(objective)
        self.objective = objective

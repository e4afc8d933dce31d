"""A general program's answer, turned back from the standard form to the way that the user wrote it."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from pysolver.case.fuzzy import Pair
from pysolver.case.program import Program
from pysolver.program.box import corner_tests
from pysolver.program.methods import Outcome, Solved
from pysolver.results.status import Status, listed, status_of

SENSES = {1: "<=", -1: ">="}


@dataclass(frozen=True, eq=False)
class ProgramPlan:
    """The answer to a program.

    The upper side is the favourable one: for a min program it gives the low end of the objective.
    """

    status: Status
    method: str
    gap: float | None
    objective: Pair
    satisfaction: Pair | None
    aspiration: Pair | None
    box_feasible: bool
    warnings: tuple[str, ...]
    variables: pd.DataFrame
    rows: pd.DataFrame
    box: pd.DataFrame
    lower_model: pd.DataFrame
    upper_model: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        """What `pysolver solve --json` prints."""
        ends = self.variables[["low", "high"]].to_numpy().tolist()
        return {
            "status": self.status,
            "method": self.method,
            "gap": self.gap,
            **{name: listed(getattr(self, name)) for name in ("objective", "satisfaction", "aspiration")},
            "variables": dict(zip(self.variables["variable"], ends, strict=True)),
            "box_feasible": self.box_feasible,
            "warnings": list(self.warnings),
        }


def _direction(program: Program) -> int:
    return 1 if program.sense == "max" else -1


def _crisp_model(solved: Solved) -> pd.DataFrame:
    side = solved.side
    x = solved.point
    program = side.program
    sign = _direction(side.program)
    rows = [["Objective", *(sign * side.gains + 0.0), program.sense, np.nan]]
    rows += [
        [row.name, *(row.sign * row.coefficients + 0.0), SENSES[row.sign], row.sign * row.loose] for row in side.rows
    ]
    limits = {"At least": side.low, "At most": np.where(np.isinf(side.high), np.nan, side.high), "Answer": x}
    rows += [[name, *values, "", np.nan] for name, values in limits.items()]
    return pd.DataFrame(rows, columns=["Row", *program.variables, "Sense", "Bound"])


def _row_use(outcome: Outcome) -> pd.DataFrame:
    lower = outcome.lower
    upper = outcome.upper
    rows = [
        [low.name, SENSES[low.sign]]
        + [
            row.sign * float(value) + 0.0
            for row, x in ((low, lower.point), (high, upper.point))
            for value in (row.coefficients @ x, row.loose)
        ]
        for low, high in zip(
            lower.side.rows, upper.side.rows, strict=False
        )  # Robust adds corner rows to the upper side.
    ]
    return pd.DataFrame(rows, columns=["row", "sense", "use_lower", "bound_lower", "use_upper", "bound_upper"])


def program_plan(program: Program, outcome: Outcome) -> ProgramPlan:
    """Turn a program's two solved sides into its plan."""

    def as_written(one: float, other: float) -> Pair:
        low, high = sorted(_direction(program) * value + 0.0 for value in (one, other))
        return low, high

    lower = outcome.lower.answer
    upper = outcome.upper.answer
    tests = corner_tests(program, lower.point, upper.point)
    box_warnings = [
        f"The box holds plans that no value of the data allows: one corner gives {test.worst:.6g} in row {test.row}, "
        f"against {'at most' if test.sense == '<=' else 'at least'} {test.limit:.6g}."
        for test in tests
        if not test.passed
    ]
    status, gap, time_warnings = status_of(outcome.answers)
    ends = {"low": np.minimum(lower.point, upper.point), "high": np.maximum(lower.point, upper.point)}
    return ProgramPlan(
        status=status,
        method=program.settings.method,
        gap=gap,
        objective=as_written(lower.value, upper.value),
        satisfaction=outcome.satisfaction,
        aspiration=as_written(outcome.aspiration.low, outcome.aspiration.high) if outcome.aspiration else None,
        box_feasible=not box_warnings,
        warnings=(*time_warnings, *outcome.warnings, *box_warnings, *map(str, program.warnings)),
        variables=pd.DataFrame({"variable": program.variables, "type": program.types, **ends}),
        rows=_row_use(outcome),
        box=pd.DataFrame([asdict(test) for test in tests], columns=["row", "sense", "worst", "limit", "passed"]),
        lower_model=_crisp_model(outcome.lower),
        upper_model=_crisp_model(outcome.upper),
    )

"""One crisp side of a program: its PuLP model, its checked optimum, and why it has none."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.errors import NoPlanError
from pysolver.program.sides import CrispRow, Side
from pysolver.solving import solver
from pysolver.solving.effort import Effort
from pysolver.solving.model import Expression, Model, Variable, linear
from pysolver.solving.satisfaction import Answer, Aspiration
from pysolver.solving.solver import Array

TOLERANCE = 1e-6


class SubModel:
    """With `cap`, the bounds tighten as a variable λ rises to it. Otherwise they are the loose ones."""

    def __init__(self, side: Side, cap: float | None = None) -> None:
        self.side, self.model = side, Model("program")
        self.x = [
            self.model.variable(f"x_{number}", side.low[number], side.high[number], integer=bool(integer))
            for number, integer in enumerate(side.integer)
        ]
        self.satisfaction: Variable = None if cap is None else self.model.variable("satisfaction", 0, cap)
        # By name, so that sorting the table never changes which optimum is found.
        for number, row in sorted(enumerate(side.rows), key=lambda item: (item[1].name, item[1].sign)):
            use = self._product(row.coefficients)
            if self.satisfaction is not None and row.tight < row.loose:
                use += (row.loose - row.tight) * self.satisfaction
            self.model.require(f"row_{number}", use <= float(row.loose))
        self.objective = self._product(side.gains)
        self.model.maximise(self.objective)

    def _product(self, coefficients: Array) -> Expression:
        used = np.flatnonzero(coefficients).tolist() or [0]  # PuLP cannot write a row with no variable.
        return linear((self.x[number], float(coefficients[number])) for number in used)

    def point(self, solution: solver.Solution) -> Array:
        x = np.clip(solution.of(self.x), self.side.low, self.side.high)
        return np.where(self.side.integer, np.round(x), x) + 0.0


def exceeds(row: CrispRow, x: Array) -> bool:
    size = max(abs(row.loose), float(np.abs(row.coefficients) @ np.maximum(x, 1.0)))
    return bool(row.coefficients @ x > row.loose + TOLERANCE * size)


def _checked(side: Side, x: Array, bound: float, timed_out: bool) -> Answer[Array]:
    if broken := [row.name for row in side.rows if exceeds(row, x)]:
        raise NoPlanError(f"The solver's answer failed our own check of {', '.join(broken)}. Try the other Solver.")
    value = float(side.gains @ x)
    return Answer(x, value, max(bound, value), timed_out)


def best_point(side: Side, effort: Effort, known: Array | None = None) -> Answer[Array]:
    submodel = SubModel(side)
    solution = solver.solve(submodel.model, effort)
    timed_out = solution.status == "time limit"
    if solution.status == "unbounded":
        raise NoPlanError(_unbounded(side, effort))
    points = [] if solution.values is None else [submodel.point(solution)]
    if known is not None:
        points.append(known)
    if not points and timed_out:
        raise NoPlanError(f"The time limit passed before the {side_name(side)} had an answer. Raise Time limit (s).")
    if not points:
        raise NoPlanError(_infeasible(side, effort))
    bound = -np.inf if solution.status == "infeasible" else solution.bound
    return _checked(side, max(points, key=lambda x: float(side.gains @ x)), bound, timed_out)


def side_name(side: Side) -> str:
    return "upper (best) side" if side.upper else "lower (worst) side"


def _is_infeasible(side: Side, effort: Effort) -> bool:
    return solver.solve(SubModel(replace(side, gains=0 * side.gains)).model, effort).status == "infeasible"


def _infeasible(side: Side, effort: Effort) -> str:
    """Drop each row in turn, and keep only those without which the rest could be met."""
    free = replace(side, low=0 * side.low, high=np.where(np.array(side.program.types) == "binary", 1.0, np.inf))
    nesting_to_blame = not _is_infeasible(free, effort)
    conflict = side if nesting_to_blame else free
    for row in side.rows:
        without = replace(conflict, rows=tuple(kept for kept in conflict.rows if kept is not row))
        if _is_infeasible(without, effort):
            conflict = without
    names = ", ".join(dict.fromkeys(row.name for row in conflict.rows))
    text = f"No answer: the {side_name(side)} is infeasible. These rows cannot all be met: {names}"
    if not nesting_to_blame:
        return text + "."
    advice = "best-worst" if side.program.settings.method == "robust" else "robust"
    return text + f", while it stays nested in the other side's answer. Set Method to {advice}."


def _unbounded(side: Side, effort: Effort) -> str:
    """The variables that move along an improving ray: max c·d with A d ≤ 0 and 0 ≤ d ≤ 1."""
    rows = tuple(replace(row, loose=0.0, tight=0.0) for row in side.rows)
    rays = SubModel(replace(side, rows=rows, low=0 * side.low, high=np.isinf(side.high) * 1.0))
    solution = solver.solve(rays.model, effort, relaxed=True)
    moving = [] if solution.values is None else np.flatnonzero(solution.of(rays.x) > TOLERANCE).tolist()
    names = ", ".join(side.program.variables[number] for number in moving) or "some variable"
    return f"No answer: the {side_name(side)} is unbounded. Nothing stops {names} from growing; add a row that does."


@dataclass(frozen=True, eq=False)
class FlexibleRows:
    """A side whose flexible rows tighten as the satisfaction rises."""

    side: Side

    def best_at(self, level: float, effort: Effort, known: Array | None) -> Answer[Array]:
        return best_point(self.side.at(level), effort, known)

    def stretch(
        self, aspiration: Aspiration, cap: float, effort: Effort, held: Array | None
    ) -> tuple[float, Answer[Array]] | None:
        side = self.side
        if held is not None:
            side = replace(
                side, low=np.where(side.integer, held, side.low), high=np.where(side.integer, held, side.high)
            )
        submodel = SubModel(side, cap)
        aspiration.pursue(submodel.model, submodel.objective, submodel.satisfaction)
        solution = solver.solve(submodel.model, effort)
        if solution.values is None:
            return None
        level = float(np.clip(solution.of([submodel.satisfaction])[0], 0.0, cap))
        return level, _checked(side.at(level), submodel.point(solution), np.inf, solution.status == "time limit")

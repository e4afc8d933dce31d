"""One crisp side of a program: its checked optimum, and why it has none."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.errors import NoPlanError
from pysolver.program.linear import Linear
from pysolver.program.search import search
from pysolver.program.sides import ProgramSide
from pysolver.solving.arrays import Array
from pysolver.solving.running.attempt import Attempt
from pysolver.solving.satisfaction import Answer, Aspiration


def linear_form(side: ProgramSide) -> Linear:
    """Write a side as arrays, with its loose bounds."""
    matrix = np.array([row.coefficients for row in side.sorted_rows]).reshape(len(side.rows), len(side.gains))
    bounds = np.array([row.loose for row in side.sorted_rows], dtype=float)
    return Linear(matrix.astype(float), bounds, side.gains.astype(float), side.low, side.high, side.integer)


def best_point(side: ProgramSide, attempt: Attempt, known: Array | None = None) -> Answer[Array]:
    """Find the optimum of one side."""
    found = search(linear_form(side), attempt, known)
    if found.status == "unbounded":
        raise NoPlanError(_unbounded(side, attempt))
    if found.x is not None:
        return Answer(found.x, float(side.gains @ found.x), found.bound, found.status == "time limit")
    if found.status == "time limit":
        raise NoPlanError(
            f"The time limit passed before the {side_name(side)} had an answer. "
            "Raise Time limit (s), or make any large M as small as the problem allows."
        )
    raise NoPlanError(_infeasible(side, attempt))


def side_name(side: ProgramSide) -> str:
    return "upper (best) sub-problem" if side.upper else "lower (worst) sub-problem"


def _is_infeasible(side: ProgramSide, attempt: Attempt) -> bool:
    return search(linear_form(replace(side, gains=0 * side.gains)), attempt).status == "infeasible"


def _infeasible(side: ProgramSide, attempt: Attempt) -> str:
    """Drop each row in turn, and keep only those without which the rest could be met."""
    free = replace(side, low=0 * side.low, high=np.where(np.array(side.program.types) == "binary", 1.0, np.inf))
    nesting_to_blame = not _is_infeasible(free, attempt)
    conflict = side if nesting_to_blame else free
    for row in side.rows:
        without = replace(conflict, rows=tuple(kept for kept in conflict.rows if kept is not row))
        if _is_infeasible(without, attempt):
            conflict = without
    names = ", ".join(dict.fromkeys(row.name for row in conflict.rows))
    text = f"No answer: the {side_name(side)} is infeasible. These rows cannot all be met: {names}"
    if not nesting_to_blame:
        return text + "."
    advice = "best-worst" if side.program.settings.method == "robust" else "robust"
    return text + f", while it stays nested in the other sub-problem's answer. Set Method to {advice}."


def _unbounded(side: ProgramSide, attempt: Attempt) -> str:
    """The variables that move along an improving ray: max c·d with A d ≤ 0, and each d at most one unit."""
    problem = linear_form(side)
    reach = np.where(np.isinf(side.high), problem.units, 0.0)
    rays = Linear(problem.matrix, 0 * problem.bounds, problem.gains, 0 * reach, reach, np.zeros_like(problem.integer))
    ray = search(rays, attempt).x
    moving = [] if ray is None else np.flatnonzero(ray).tolist()
    names = ", ".join(side.program.variables[number] for number in moving) or "some variable"
    return f"No answer: the {side_name(side)} is unbounded. Nothing stops {names} from growing; add a row that does."


@dataclass(frozen=True, eq=False)
class FlexibleRows:
    """A side whose flexible rows tighten as the satisfaction rises."""

    side: ProgramSide

    def best_at(self, degree: float, attempt: Attempt, known: Array | None) -> Answer[Array]:
        return best_point(self.side.at(degree), attempt, known)

    def with_satisfaction(self, problem: Linear, cap: float) -> Linear:
        """Eq. A.23: add λ as a last variable, which tightens the flexible rows, and is maximised."""
        tightening = [row.loose - row.tight for row in self.side.sorted_rows]
        return Linear(
            np.column_stack([problem.matrix, tightening]),
            problem.bounds,
            np.append(0 * problem.gains, 1.0),
            np.append(problem.low, 0.0),
            np.append(problem.high, cap),
            np.append(problem.integer, False),
        )

    def stretch(
        self, aspiration: Aspiration, cap: float, attempt: Attempt, held: Array | None
    ) -> tuple[float, Answer[Array]] | None:
        """Eq. A.21, with the goal as a last row."""
        problem = linear_form(self.side)
        problem = problem if held is None else problem.with_integers(held)
        in_level = self.with_satisfaction(problem, cap)
        goal = np.append(-problem.gains, aspiration.high - aspiration.low)
        found = search(in_level.with_row(goal, aspiration.rounding - aspiration.low), attempt)
        if found.x is None:
            return None
        x = found.x[:-1]
        degree = float(found.x[-1])
        return degree, Answer(x, problem.value(x), np.inf, found.status == "time limit")

"""The optimum of a crisp program, with no trust in the solver's idea of a whole number.

The solver's integers are rounded and held, and the other variables are solved again. If that is worth what the solver
claimed, it is the answer. If not, one integer is split into below, at and above its value, and each part is solved.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from pysolver.errors import NoPlanError
from pysolver.program.big_m import tamed
from pysolver.program.linear import Linear
from pysolver.solving.arrays import Array
from pysolver.solving.engines import solver
from pysolver.solving.matrices.matrix import Status
from pysolver.solving.running.attempt import Attempt, relative_gap
from pysolver.tolerances import FLOAT_NOISE, ROUNDING


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The best point that a search found, and its bound."""

    status: Status
    x: Array | None = None
    bound: float = math.inf
    resolution: float = 0.0


def _ask_solver(problem: Linear, attempt: Attempt, to_beat: float = -math.inf) -> SearchResult:
    """Hand one program to the engine, and read its answer."""
    x = problem.low.copy()
    free = problem.free
    if (problem.broken_by(x) & ~(problem.matrix[:, free] != 0).any(axis=1)).any():
        return SearchResult("infeasible")
    if not free.any():
        return SearchResult("optimal", x, problem.value(x))
    rest = problem.without_fixed()
    loosened, lost_a_row = tamed(rest, to_beat)
    for tried in (loosened, rest):
        model, variables = tried.modelled()
        solution = solver.solve(model, attempt)
        if not (solution.status == "unbounded" and lost_a_row):
            break
    if solution.values is None:
        return SearchResult(solution.status, None, solution.bound)
    values = np.clip(solution.of(variables), rest.low, rest.high)
    x[free] = np.where(values - rest.low < ROUNDING * tried.units, rest.low, values)
    return SearchResult(solution.status, x + 0.0, solution.bound, solution.resolution)


def _made_whole(problem: Linear, rough: Array, attempt: Attempt) -> Array | None:
    """Round the integers and solve for the rest, or return None if they allow no point."""
    if (problem.free & problem.integer).any():
        held = _ask_solver(problem.with_integers(np.round(rough) + 0.0), attempt.with_grace()).x
        return None if held is None or problem.broken_by(held).any() else held
    if problem.broken_by(rough).any():
        raise NoPlanError(
            "The solver's answer failed our own check, because the numbers differ too much in size. "
            "Make any large M as small as the problem allows, or try the other Solver."
        )
    return rough


def _parts(problem: Linear, rough: Array) -> list[Linear]:
    """Split on the integer that weighs most in a broken row. The part that helps that row comes last, to go first."""
    whole = np.where(problem.integer, np.round(rough), rough)
    candidates = problem.free & problem.integer
    sizes = np.abs(problem.matrix)
    shares = np.divide(sizes, sizes.max(axis=1, keepdims=True), out=np.zeros_like(sizes), where=sizes > 0)
    can_help = np.where(problem.matrix > 0, whole > problem.low, whole < problem.high)
    blame = (shares * can_help)[problem.broken_by(whole)].max(axis=0, initial=0.0) + np.abs(rough - whole)
    chosen = np.arange(len(whole)) == np.argmax(np.where(candidates, blame, -1.0))
    spans = [(whole, whole), (problem.low, whole - 1), (whole + 1, problem.high)]
    parts = (
        replace(problem, low=np.where(chosen, low, problem.low), high=np.where(chosen, high, problem.high))
        for low, high in spans
    )
    return [part for part in parts if (part.low <= part.high).all()]


def search(problem: Linear, attempt: Attempt, known: Array | None = None) -> SearchResult:
    """Find an optimum whose integers are truly whole. `known` is a point that is feasible."""
    best = known
    value = -math.inf if known is None else problem.value(known)
    waiting = [(problem, math.inf)]
    proven = -math.inf
    timed_out = False

    def is_settled(bound: float, resolution: float = 0.0) -> bool:
        return best is not None and relative_gap(value, bound - resolution) <= attempt.gap + FLOAT_NOISE

    while waiting:
        part, bound = waiting.pop()
        found = SearchResult("optimal", None, bound) if is_settled(bound) else _ask_solver(part, attempt, value)
        if found.status == "unbounded":
            return found
        if found.status == "infeasible":
            continue
        bound = min(bound, found.bound)
        whole = None if found.x is None else _made_whole(part, found.x, attempt)
        if whole is not None and problem.value(whole) > value:
            best = whole
            value = problem.value(whole)
        timed_out |= found.status == "time limit"
        can_split = found.status == "optimal" and (part.free & part.integer).any()
        if found.x is not None and can_split and not is_settled(bound, found.resolution):
            waiting += [(smaller, bound) for smaller in _parts(part, found.x)]
        elif bound > value + found.resolution:
            proven = max(proven, bound)
    status: Status = "time limit" if timed_out else "infeasible" if best is None else "optimal"
    return SearchResult(status, best, max(proven, value))

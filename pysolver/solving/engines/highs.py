"""HiGHS, in process.

PuLP's own interface is passed over. In PuLP 3 it calls a time limit "Optimal", takes no starting point and loads the
model row by row.
"""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from pysolver.errors import NoPlanError, SolverError
from pysolver.solving.arrays import Array
from pysolver.solving.matrices.matrix import Matrix, Result, StopCriteria
from pysolver.solving.running.attempt import Attempt

# These models close their gap with root cuts and one RENS dive. The other heuristics, restarts, strong branching and
# cuts in the tree cost more time than they save (docs/speed.md).
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}
# Up to this many integers, plain branching finds the optimum sooner than RENS does, and idle cuts only slow it.
FEW_INTEGERS = 60
WITH_FEW = {"mip_heuristic_run_rens": False, "mip_pool_soft_limit": 1, "mip_pool_age_limit": 0, "mip_lp_age_limit": 0}
# A larger search that is given a start has little left but to prove it.
TO_PROVE = {"mip_heuristic_run_rens": False, "mip_pscost_minreliable": 2, "mip_allow_cut_separation_at_nodes": True}
# The values of the option simplex_strategy.
EITHER_SIMPLEX = 0
DUAL = 1
PRIMAL = 4
CAREFUL = {"simplex_strategy": PRIMAL, "primal_feasibility_tolerance": 1e-9, "mip_feasibility_tolerance": 1e-8}
# Devex pricing. The usual weights must be worked out afresh for a basis that is set, which a few steps do not repay.
DEVEX = {"simplex_dual_edge_weight_strategy": 1}
KNOWN = highspy.HighsModelStatus
UNSETTLED = (KNOWN.kNotset, KNOWN.kUnknown, KNOWN.kSolveError, KNOWN.kPresolveError, KNOWN.kPostsolveError)
# Each starts afresh, since an old basis can be beyond repair. The usual dual simplex fails on the huge prices that a
# cost of 999999 brings, which the primal simplex and the interior point method do not mind.
PLAINER_FOR_AN_LP: tuple[dict[str, object], ...] = (
    {"solver": "simplex", "simplex_strategy": DUAL},  # Named, since a kept LP may have been allowed another.
    {"simplex_strategy": PRIMAL, "presolve": "off"},
    {"solver": "ipm"},
    {"simplex_strategy": PRIMAL, "simplex_scale_strategy": 0, "primal_feasibility_tolerance": 1e-6},
)
PLAINER_FOR_A_MILP: tuple[dict[str, object], ...] = ({"presolve": "off"}, {"mip_feasibility_tolerance": 1e-5})
# A kept LP remembers the bases of so many problems.
MOST_REMEMBERED = 50


def _set(highs: Any, options: Mapping[str, object]) -> None:
    for option, value in options.items():
        if highs.setOptionValue(option, value) == highspy.HighsStatus.kError:
            raise NoPlanError(f"This version of HiGHS refuses {option} = {value}. Install pysolver again.")


def _load(highs: Any, matrix: Matrix) -> None:
    """Pass a matrix to HiGHS."""
    status = highs.passModel(
        len(matrix.cost),
        len(matrix.row_low),
        len(matrix.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize),
        matrix.offset,
        matrix.cost,
        matrix.low,
        matrix.high,
        matrix.row_low,
        matrix.row_high,
        np.searchsorted(matrix.rows, np.arange(len(matrix.row_low))).astype(np.int32),
        matrix.columns.astype(np.int32),
        matrix.values,
        matrix.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise NoPlanError("The solver cannot hold this model: its numbers differ too much in size. Check the units.")


def run(matrix: Matrix, attempt: Attempt, limits: StopCriteria, start: Mapping[int, float]) -> Result:
    """An infeasible result may also mean unbounded."""
    highs = highspy.Highs()
    integers = int(matrix.integer.sum())
    _set(highs, OPTIONS | {"mip_max_nodes": attempt.most_nodes})
    _set(highs, WITH_FEW if integers <= FEW_INTEGERS else TO_PROVE if start else {})
    _set(highs, {"mip_rel_gap": limits.relative_gap, "mip_abs_gap": limits.absolute_gap})
    if limits.is_careful:
        _set(highs, CAREFUL)
    _load(highs, matrix)
    _set(highs, {"time_limit": max(attempt.seconds_left, 0.0), "presolve": "choose" if limits.presolve else "off"})
    if integers:
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(attempt.work.stop.is_set()))
    if integers and start:
        highs.setSolution(len(start), np.array(list(start), dtype=np.int32), np.array(list(start.values())))
    _run(highs, PLAINER_FOR_A_MILP if integers else PLAINER_FOR_AN_LP)
    return _result(highs, bool(integers))


def _run(highs: Any, plainer_ways: Sequence[Mapping[str, object]], doubted: Sequence[object] = ()) -> None:
    """The usual way, and then each of the others for as long as HiGHS settles nothing, or says what is `doubted`."""
    highs.run()
    if highs.getModelStatus() == KNOWN.kNotset:
        # A thread keeps the worker count of its first run, and other code may have run HiGHS here. 0 accepts any.
        _set(highs, {"threads": 0})
        highs.run()
    for options in plainer_ways:
        if highs.getModelStatus() not in (*UNSETTLED, *doubted):
            return
        usual = {option: highs.getOptionValue(option)[1] for option in options}
        highs.clearSolver()
        _set(highs, options)
        highs.run()
        _set(highs, usual)


class KeptLp:
    """An LP that stays loaded, so that each solve starts from the last one's basis."""

    def __init__(self, matrix: Matrix) -> None:
        self.highs = highspy.Highs()
        self.loaded = matrix
        _set(self.highs, OPTIONS)
        _load(self.highs, matrix)
        self._bases: dict[str, Any] = {}
        self._next_name = ""
        self._earlier_figures: deque[Array] = deque(maxlen=MOST_REMEMBERED)
        self._earlier_bases: deque[dict[str, Any]] = deque(maxlen=MOST_REMEMBERED)

    def allow_primal(self) -> None:
        """Let HiGHS use the primal simplex where the last answer is still feasible, as after a new objective."""
        _set(self.highs, {"simplex_strategy": EITHER_SIMPLEX})

    @contextmanager
    def by_interior_point(self) -> Iterator[None]:
        """Solve afresh, with presolve, for an objective whose optimum is thousands of simplex steps away."""
        self.highs.clearSolver()
        _set(self.highs, {"solver": "ipm"})
        try:
            yield
        finally:
            _set(self.highs, {"solver": "choose"})

    def begin_problem(self, figures: Array) -> None:
        """Begin the solves of another problem. `resume` then draws on the earlier one whose figures are nearest."""
        if self._earlier_figures:
            distances = np.abs(np.array(self._earlier_figures) - figures).sum(axis=1)
            self._bases = dict(self._earlier_bases[distances.argmin()])
        self._earlier_figures.append(figures)
        self._earlier_bases.append(self._bases)

    def resume(self, name: str) -> None:
        """Start the next solve from where an earlier one of this name ended, and not from the one just before."""
        self._next_name = name
        if name in self._bases:
            _set(self.highs, DEVEX)
            self.highs.setBasis(self._bases[name])

    def run(self, matrix: Matrix, seconds: float = math.inf, is_feasible: bool = False) -> Result:
        """Solve again with another matrix.

        `matrix` may differ from the first in its bounds, its costs and the values of its entries.

        It must not be unbounded. If it `is_feasible` for certain, HiGHS is not believed when it says otherwise.
        """
        highs = self.highs
        old = self.loaded
        name = self._next_name
        self._next_name = ""
        if matrix.row_low is not old.row_low or matrix.row_high is not old.row_high:
            at = np.flatnonzero((matrix.row_low != old.row_low) | (matrix.row_high != old.row_high))
            highs.changeRowsBounds(len(at), at.astype(np.int32), matrix.row_low[at], matrix.row_high[at])
        if matrix.low is not old.low or matrix.high is not old.high:
            at = np.flatnonzero((matrix.low != old.low) | (matrix.high != old.high))
            highs.changeColsBounds(len(at), at.astype(np.int32), matrix.low[at], matrix.high[at])
        if matrix.values is not old.values:
            at = np.flatnonzero(matrix.values != old.values)
            for entry in zip(
                matrix.rows[at].tolist(), matrix.columns[at].tolist(), matrix.values[at].tolist(), strict=True
            ):
                highs.changeCoeff(*entry)
        if matrix.cost is not old.cost:
            at = np.flatnonzero(matrix.cost != old.cost)
            highs.changeColsCost(len(at), at.astype(np.int32), matrix.cost[at])
        self.loaded = matrix
        if seconds < math.inf:
            # Its clock runs on from solve to solve.
            _set(highs, {"time_limit": highs.getRunTime() + max(seconds, 0.0)})
        doubted = [KNOWN.kUnbounded, KNOWN.kUnboundedOrInfeasible]
        if is_feasible:
            doubted.append(KNOWN.kInfeasible)
        _run(highs, PLAINER_FOR_AN_LP, doubted)
        if highs.getModelStatus() != KNOWN.kOptimal:
            return _result(highs, has_integers=False)
        if name:
            self._bases[name] = highs.getBasis()
        found = highs.getSolution()
        figures = (
            np.fromiter(listed, float, len(listed)) for listed in (found.col_value, found.row_dual, found.col_dual)
        )
        return Result("optimal", highs.getObjectiveValue(), *figures)


def _result(highs: Any, has_integers: bool) -> Result:
    status = highs.getModelStatus()
    info = highs.getInfo()
    if status in (KNOWN.kInfeasible, KNOWN.kUnbounded, KNOWN.kUnboundedOrInfeasible):
        return Result("unbounded" if status == KNOWN.kUnbounded else "infeasible")
    if status == KNOWN.kMemoryLimit:
        raise NoPlanError("The solver ran out of memory. Close other programs, raise Gap, or use fewer flow levels.")
    if status not in (KNOWN.kOptimal, KNOWN.kTimeLimit, KNOWN.kInterrupt, KNOWN.kSolutionLimit):
        raise SolverError(f"HiGHS could not solve a model in any of its ways ({highs.modelStatusToString(status)})")
    optimal = status == KNOWN.kOptimal
    bound = info.mip_dual_bound if has_integers else info.objective_function_value if optimal else math.inf
    found = optimal or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    return Result("optimal" if optimal else "time limit", bound if math.isfinite(bound) else math.inf, values)

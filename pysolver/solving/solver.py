"""The one module that talks to a solver: HiGHS in process, or CBC.

PuLP's own HiGHS interface is passed over. In PuLP 3 it calls a time limit "Optimal", takes no starting point and loads
the model row by row.
"""

import math
import re
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import highspy
import numpy as np
import pulp
from numpy.typing import NDArray

from pysolver.errors import NoPlanError, refusal
from pysolver.solving.effort import Effort
from pysolver.solving.model import Model, Variable

Array = NDArray[np.float64]
Status = Literal["optimal", "time limit", "infeasible", "unbounded"]

# These models close their gap with root cuts and one RENS dive. The other heuristics, restarts, strong branching and
# cuts in the tree cost more time than they save (docs/speed.md).
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}
# Up to this many integers, plain branching finds the optimum sooner than RENS does.
FEW_INTEGERS = 60


@dataclass(frozen=True)
class Solution:
    """`bound` is a proven upper bound on the objective. `values` is None when no point was found."""

    status: Status
    bound: float = math.inf
    values: Array | None = None
    column: Mapping[str, int] = field(default_factory=dict)

    def of(self, variables: Sequence[Variable]) -> Array:
        assert self.values is not None
        return self.values[[self.column[variable.name] for variable in variables]]


def solve(
    model: Model,
    effort: Effort,
    *,
    start: Mapping[str, float] | None = None,
    relaxed: bool = False,
    absolute_gap: float | None = None,
) -> Solution:
    """Maximise. `start` suggests values for the integers, by name; `relaxed` drops integrality.

    `absolute_gap` takes the place of the effort's relative gap.
    """
    effort.work.raise_if_stopped()
    if effort.seconds_left <= 0:
        return Solution("time limit")
    gaps = (effort.gap, 1e-9) if absolute_gap is None else (0.0, absolute_gap)
    integer = bool(model.integers) and not relaxed
    if effort.solver == "cbc":
        solution = _run_cbc(model, effort, gaps, integer)
    else:
        solution = _run_highs(model, effort, gaps, integer, start or {})
    effort.work.raise_if_stopped()
    return solution


def _power_of_two(sizes: Any) -> Any:
    """Scaling by a power of two loses no digits."""
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1.0))))


def _load(highs: Any, model: Model, integer: bool) -> tuple[Array, float]:
    """Pass the model to HiGHS in one call, scaled. Returns the units of the columns and of the objective."""
    units = _power_of_two(np.array(model.units))
    column = model.column
    entries = [[(column[variable.name], value) for variable, value in row.items() if value] for row in model.rows]
    lengths = np.array([len(row) for row in entries], dtype=np.int32)
    index = np.array([entry[0] for row in entries for entry in row], dtype=np.int32)
    values = np.array([entry[1] for row in entries for entry in row], dtype=float) * units[index]
    row_of = np.repeat(np.arange(len(entries)), lengths)
    largest, smallest = np.zeros(len(entries)), np.full(len(entries), np.inf)
    np.maximum.at(largest, row_of, np.abs(values))
    np.minimum.at(smallest, row_of, np.abs(values))
    # No coefficient may be scaled so far down that HiGHS takes it for zero.
    row_units = _power_of_two(np.minimum(largest / 16, smallest * 1024))
    cost = np.zeros(len(units))
    for variable, value in model.objective.items():
        cost[column[variable.name]] = value
    cost *= units
    sizes = np.abs(cost[cost != 0])
    cost_unit = float(_power_of_two(np.median(sizes) / 128)) if len(sizes) else 1.0

    def ends(items: list[float | None], absent: float, scale: Array) -> Array:
        return np.asarray(np.array([absent if item is None else item for item in items], dtype=float) / scale)

    integrality = np.zeros(len(units), dtype=np.int32)
    integrality[model.integers] = integer
    status = highs.passModel(
        len(units),
        len(entries),
        len(values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize),
        model.objective.constant / cost_unit,
        cost / cost_unit,
        ends([variable.lowBound for variable in model.variables], -math.inf, units),
        ends([variable.upBound for variable in model.variables], math.inf, units),
        ends([row.getLb() for row in model.rows], -math.inf, row_units),
        ends([row.getUb() for row in model.rows], math.inf, row_units),
        (np.cumsum(lengths) - lengths).astype(np.int32),
        index,
        values / row_units[row_of],
        integrality,
    )
    if status == highspy.HighsStatus.kError:
        raise NoPlanError("The solver cannot hold this model: its numbers differ too much in size. Check the units.")
    return units, cost_unit


def _run_highs(
    model: Model, effort: Effort, gaps: tuple[float, float], integer: bool, start: Mapping[str, float]
) -> Solution:
    highs = highspy.Highs()
    for option, value in OPTIONS.items():
        highs.setOptionValue(option, value)
    highs.setOptionValue("mip_heuristic_run_rens", len(model.integers) > FEW_INTEGERS)
    units, cost_unit = _load(highs, model, integer)
    highs.setOptionValue("mip_rel_gap", gaps[0])
    highs.setOptionValue("mip_abs_gap", gaps[1] / cost_unit)
    highs.setOptionValue("time_limit", max(effort.seconds_left, 0.0))
    if integer:
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(effort.work.stop.is_set()))
        if start:
            columns = np.array([model.column[name] for name in start], dtype=np.int32)
            highs.setSolution(len(start), columns, np.array(list(start.values()), dtype=float))
    highs.run()
    known = highspy.HighsModelStatus
    if highs.getModelStatus() == known.kNotset:
        # A thread keeps the worker count of its first run, and other code may have run HiGHS here. 0 accepts any.
        highs.setOptionValue("threads", 0)
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == known.kUnboundedOrInfeasible:
        # With no objective the model cannot be unbounded, so a second run tells which it was.
        highs.changeColsCost(len(units), np.arange(len(units), dtype=np.int32), np.zeros(len(units)))
        highs.run()
        status = known.kUnbounded if highs.getModelStatus() == known.kOptimal else highs.getModelStatus()
    if status in (known.kInfeasible, known.kUnbounded):
        return Solution("infeasible" if status == known.kInfeasible else "unbounded")
    if status not in (known.kOptimal, known.kTimeLimit, known.kInterrupt):
        raise NoPlanError(f"The solver gave up ({highs.modelStatusToString(status)}). Check the units of the numbers.")
    optimal = status == known.kOptimal
    bound = info.mip_dual_bound if integer else info.objective_function_value if optimal else math.inf
    found = optimal or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) * units if found else None
    proven = bound * cost_unit if math.isfinite(bound) else math.inf
    return Solution("optimal" if optimal else "time limit", proven, values, model.column)


def _cbc(**options: Any) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        # PuLP 3 ships its own CBC; PuLP 4 finds the one that the `cbc` extra installs.
        return getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)(msg=False, **options)


def cbc_is_installed() -> bool:
    return bool(_cbc().available())


def _run_cbc(model: Model, effort: Effort, gaps: tuple[float, float], integer: bool) -> Solution:
    if not cbc_is_installed():
        raise refusal("Settings", "", "Solver = cbc, which is not installed", "highs, or pysolver's [cbc] extra")
    with tempfile.TemporaryDirectory() as folder:
        log_path = Path(folder, "cbc.log")
        limit = max(effort.seconds_left, 0.01)
        try:
            model.problem.solve(
                _cbc(mip=integer, gapRel=gaps[0], gapAbs=gaps[1], timeLimit=limit, logPath=str(log_path))
            )
        except pulp.PulpSolverError as error:
            raise NoPlanError("CBC stopped without an answer. Set Solver to highs.") from error
        log = log_path.read_text(errors="replace")
    # The log is the one account of the stop and the bound that both PuLP majors give.
    verdicts = re.findall(r"^(?:Result - .*|\w+ objective .*|Problem is \w+|Pre-processing says .*)", log, re.MULTILINE)
    verdict = verdicts[-1].lower() if verdicts else ""
    optimal = "optimal" in verdict
    if not (optimal or "stopped" in verdict or effort.seconds_left <= 0):
        return Solution("unbounded" if re.search(r"(?<!or )unbounded|dualinfeasible", verdict) else "infeasible")
    if not optimal and not (integer and "Objective value:" in log):
        return Solution("time limit")
    values = np.array([variable.varValue for variable in model.variables], dtype=float)
    for unused in np.flatnonzero(np.isnan(values)):
        values[unused] = model.variables[unused].lowBound or 0.0
    value = model.objective.constant + sum(values[model.column[v.name]] * c for v, c in model.objective.items())
    reached, best = (re.search(rf"^{label}:\s+(\S+)", log, re.MULTILINE) for label in ("Objective value", r"\w+ bound"))
    slack = (
        abs(float(best[1]) - float(reached[1])) + 5e-6 * abs(value)
        if best and reached
        else 0.0
        if optimal
        else math.inf
    )
    if optimal:
        slack = min(slack, max(gaps[0] * abs(value), gaps[1]))  # The log may round the bound to six digits.
    return Solution("optimal" if optimal else "time limit", value + slack, values, model.column)

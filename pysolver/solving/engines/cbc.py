"""CBC, as a child process.

PuLP finds the program, but its own interface is passed over. That cannot be stopped, fails in a temporary folder with
a space in its name, and reads the answer to eight digits.
"""

import math
import re
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pulp

from pysolver.errors import NoPlanError, refusal
from pysolver.solving.arrays import Array
from pysolver.solving.matrices.matrix import Matrix, Result, StopCriteria
from pysolver.solving.running.attempt import Attempt
from pysolver.solving.running.work import NO_WINDOW
from pysolver.tolerances import CBC_INCREMENT, CBC_LOG_ROUNDING

POLL_SECONDS = 0.1
# CBC looks at its clock only between steps, and one step can be long.
GRACE_SECONDS = 10


def _program() -> str | None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        # PuLP 3 ships its own CBC; PuLP 4 finds the one that the `cbc` extra installs.
        found = getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)(msg=False).available()
    return str(found) if found else None


def is_installed() -> bool:
    return _program() is not None


def _mps_lines(matrix: Matrix) -> Iterator[str]:
    """Write a matrix as a minimisation in MPS, with every digit.

    The offset is the cost of a last column fixed at 1, so the gap counts it.
    """
    ends = list(zip(matrix.row_low.tolist(), matrix.row_high.tolist(), strict=True))
    yield from ("NAME model FREE", "ROWS", " N cost")
    for row, (low, high) in enumerate(ends):
        yield f" {'E' if low == high else 'L' if low == -math.inf else 'G'} r{row}"
    entries = [[f"cost {-cost!r}"] for cost in (*matrix.cost.tolist(), float(matrix.offset))]
    for row, column, value in zip(matrix.rows.tolist(), matrix.columns.tolist(), matrix.values.tolist(), strict=True):
        entries[column].append(f"r{row} {value!r}")
    yield "COLUMNS"
    for column, (texts, is_integer) in enumerate(zip(entries, (*matrix.integer.tolist(), False), strict=True)):
        if is_integer:
            yield " M 'MARKER' 'INTORG'"
        yield from (f" x{column} {text}" for text in texts)
        if is_integer:
            yield " M 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f" B r{row} {high if low == -math.inf else low!r}" for row, (low, high) in enumerate(ends))
    yield "BOUNDS"
    for column, (low, high) in enumerate(zip((*matrix.low.tolist(), 1), (*matrix.high.tolist(), 1), strict=True)):
        yield f" LO B x{column} {max(low, -1e30)!r}"
        yield f" UP B x{column} {min(high, 1e30)!r}"
    yield "ENDATA"


def _wait_for(command: list[str], folder: Path, attempt: Attempt) -> str:
    """The log. It is empty if CBC had to be ended."""
    log = folder / "log"
    start = partial(subprocess.Popen, command, cwd=folder, stdin=subprocess.DEVNULL, creationflags=NO_WINDOW)
    with log.open("wb") as file, start(stdout=file, stderr=file) as cbc:
        while cbc.poll() is None:
            if attempt.work.stop.is_set() or attempt.seconds_left < -GRACE_SECONDS:
                cbc.kill()
                return ""
            with suppress(subprocess.TimeoutExpired):
                cbc.wait(POLL_SECONDS)
    if cbc.returncode:
        raise NoPlanError("CBC stopped without an answer. Set Solver to highs.")
    return log.read_text(errors="replace")


def _saved_values(path: Path) -> Array:
    """Two counts, the objective, two numbers for each row, and then the columns."""
    content = path.read_bytes()
    rows, columns = np.frombuffer(content, np.int32, 2).tolist()
    return np.frombuffer(content, np.float64, columns - 1, offset=16 + 16 * rows)


def run(matrix: Matrix, attempt: Attempt, limits: StopCriteria, start: Mapping[int, float]) -> Result:
    """An infeasible result may also mean unbounded. CBC takes no starting point."""
    program = _program()
    has_integers = bool(matrix.integer.any())
    if program is None:
        raise refusal("Settings", "", "Solver = cbc, which is not installed", "highs")
    options = {
        "sec": max(attempt.seconds_left, 0.01),
        "timeMode": "elapsed",
        "ratio": limits.relative_gap,
        "allow": limits.absolute_gap,
        "increment": CBC_INCREMENT,
        # At a time limit, undoing the preprocessing can give a point that breaks the rows.
        "preprocess": "off",
        "presolve": "on" if limits.presolve else "off",
    }
    words = [word for name, value in options.items() for word in (f"-{name}", str(value))]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.mps").write_text("\n".join(_mps_lines(matrix)) + "\n")
        steps = ["-solve" if has_integers else "-initialSolve", "-solution", "verdict", "-saveSolution", "values"]
        log = _wait_for([program, "model.mps", *words, *steps], folder, attempt)
        if not log:
            return Result("time limit")
        verdict = (folder / "verdict").read_text(errors="replace").partition("\n")[0].lower()
        optimal = verdict.startswith("optimal")
        if not (optimal or "stopped" in verdict or attempt.seconds_left <= 0):
            return Result("infeasible")
        if not optimal and not (has_integers and "Objective value:" in log and "no integer" not in verdict):
            return Result("time limit")
        values = _saved_values(folder / "values")
    value = float(matrix.cost @ values) + matrix.offset
    if optimal:
        # The log does not tell how much of the gap was used, so all of it is claimed.
        slack = max(limits.relative_gap * abs(value), limits.absolute_gap, CBC_INCREMENT) if has_integers else 0.0
        return Result("optimal", value + slack, values)
    best = re.search(r"^\w+ bound:\s+(\S+)", log, re.MULTILINE)
    return Result("time limit", -float(best[1]) + CBC_LOG_ROUNDING * abs(value) if best else math.inf, values)

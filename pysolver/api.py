"""The Python API, which the package hands out."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, overload

import pandas as pd

from pysolver.case.fuzzy import Fuzzy as Fuzzy
from pysolver.case.program import Program as Program, Row as Row
from pysolver.case.settings import Settings as Settings
from pysolver.case.water import Case as Case
from pysolver.commands.catalogue import COMMANDS, THROUGH_HISTORY, Command
from pysolver.commands.data_frames import comparison_frame, replay_frame, rules_frame
from pysolver.errors import InputError as InputError, NoPlanError as NoPlanError
from pysolver.grids.cells import Source
from pysolver.grids.frames import frame_source
from pysolver.program.methods import solve_program
from pysolver.reading.checks.settings import with_overrides
from pysolver.reading.inputs import checked, open_path
from pysolver.reading.tables.reader import read_model
from pysolver.results.program import ProgramPlan as ProgramPlan, program_plan
from pysolver.results.water import Plan as Plan, plan_with_reasons, water_plan
from pysolver.solving.running.work import watch
from pysolver.water.fast.shortcuts import solve_fast

Input = str | os.PathLike[str] | Mapping[str, pd.DataFrame]
Overrides = Mapping[str, float | str | None]


def _opened(source: Input) -> Source:
    return frame_source(source) if isinstance(source, Mapping) else open_path(Path(source))


def read(source: Input, settings: Overrides | None = None) -> Case | Program:
    """Read a workbook, a folder of CSV files, or DataFrames keyed by table name.

    `settings` overrides the Settings table, as in `{"Method": "robust"}`. Raises InputError, which lists every fault.
    """
    return checked(with_overrides(read_model(_opened(source)), settings or {}))


@overload
def solve(case: Case) -> Plan: ...
@overload
def solve(case: Program) -> ProgramPlan: ...
def solve(case: Case | Program) -> Plan | ProgramPlan:
    """Solve with the case's own settings. Raises NoPlanError, with the reason, if there is no answer."""
    if isinstance(case, Program):
        return watch(lambda work: program_plan(case, solve_program(case, work)))
    return watch(lambda work: plan_with_reasons(case, work)[0])


def _run(
    command: Command, source: Input, settings: Overrides | None, as_frame: Callable[[dict[str, Any]], pd.DataFrame]
) -> pd.DataFrame:
    draft = with_overrides(command.read(_opened(source)), settings or {})
    result = watch(lambda work: command.run(draft, work))
    frame = as_frame(result.to_dict())
    frame.attrs["warnings"] = list(result.warnings)
    return frame


def replay(source: Input, settings: Overrides | None = None) -> pd.DataFrame:
    """Run the plan through the record, as Replay does. There is a row for each policy and year."""
    return _run(COMMANDS["replay"], source, settings, replay_frame)


def compare(source: Input, settings: Overrides | None = None, *, through_history: bool = False) -> pd.DataFrame:
    """Solve Base and every scenario, and perhaps replay each under its Policy. There is a row for each."""
    return _run((THROUGH_HISTORY if through_history else COMMANDS)["compare"], source, settings, comparison_frame)


def find_rule(source: Input, settings: Overrides | None = None) -> pd.DataFrame:
    """Search for allocation rules. There is a row for each point of each rule, the best mean year first."""
    return _run(COMMANDS["find-rule"], source, settings, rules_frame)


def solve_for_figures(case: Case | Program) -> Plan | ProgramPlan:
    """Solve as `solve` does, without the notes that take more solving. Not public."""
    if isinstance(case, Program):
        return solve(case)
    return watch(lambda work: water_plan(case, solve_fast(case, work)))

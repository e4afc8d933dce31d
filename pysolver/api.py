"""The Python API, which the package hands out."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import overload

import pandas as pd

from pysolver.case.fuzzy import Fuzzy as Fuzzy
from pysolver.case.program import Program as Program, Row as Row
from pysolver.case.settings import Settings as Settings
from pysolver.case.water import Case as Case
from pysolver.errors import InputError as InputError, NoPlanError as NoPlanError
from pysolver.grids.frames import frame_source
from pysolver.program.methods import solve_program
from pysolver.reading.checks.settings import with_overrides
from pysolver.reading.inputs import checked, open_path
from pysolver.reading.tables.reader import read_model
from pysolver.results.program import ProgramPlan as ProgramPlan, program_plan
from pysolver.results.water import Plan as Plan, plan_with_reasons, water_plan
from pysolver.solving.running.work import watch
from pysolver.water.fast.shortcuts import solve_fast


def read(
    source: str | os.PathLike[str] | Mapping[str, pd.DataFrame],
    settings: Mapping[str, float | str | None] | None = None,
) -> Case | Program:
    """Read a workbook, a folder of CSV files, or DataFrames keyed by table name.

    `settings` overrides the Settings table, as in `{"Method": "robust"}`. Raises InputError, which lists every fault.
    """
    grids = frame_source(source) if isinstance(source, Mapping) else open_path(Path(source))
    return checked(with_overrides(read_model(grids), settings or {}))


@overload
def solve(case: Case) -> Plan: ...
@overload
def solve(case: Program) -> ProgramPlan: ...
def solve(case: Case | Program) -> Plan | ProgramPlan:
    """Solve with the case's own settings. Raises NoPlanError, with the reason, if there is no answer."""
    if isinstance(case, Program):
        return watch(lambda work: program_plan(case, solve_program(case, work)))
    return watch(lambda work: plan_with_reasons(case, work)[0])


def solve_for_figures(case: Case | Program) -> Plan | ProgramPlan:
    """Solve as `solve` does, without the notes that take more solving. Not public."""
    if isinstance(case, Program):
        return solve(case)
    return watch(lambda work: water_plan(case, solve_fast(case, work)))

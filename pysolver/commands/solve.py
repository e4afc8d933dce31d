"""Solve."""

from contextlib import suppress
from dataclasses import replace

from pysolver.case.program import Program
from pysolver.case.water import Case
from pysolver.commands.inputs import case_record
from pysolver.commands.result import CommandResult
from pysolver.errors import InputError, errors_among
from pysolver.program.methods import solve_program
from pysolver.reading.format.schema import (
    RECORD,
)
from pysolver.reading.inputs import checked
from pysolver.reading.tables.draft import Draft
from pysolver.records.record import Record
from pysolver.results.program import program_plan
from pysolver.results.water import plan_with_reasons
from pysolver.sheets.program import program_pages
from pysolver.sheets.water import WaterPages
from pysolver.solving.running.work import Work


def _usable_record(draft: Draft, case: Case) -> Record | None:
    """The Record of a district, if it has one with no fault."""
    if not (alone := draft.record_alone) or not alone.tables.get(RECORD.name) or errors_among(alone.findings):
        return None
    with suppress(InputError):
        both = replace(draft, tables=draft.tables | alone.tables, layouts=draft.layouts | alone.layouts)
        record, faults = case_record(both, case)
        faults.raise_errors()
        return record
    return None


def run_solve(draft: Draft, work: Work) -> CommandResult:
    case = checked(draft)
    if isinstance(case, Program):
        answer = program_plan(case, solve_program(case, work))
        return CommandResult(program_pages(case, answer), answer.to_dict, answer.warnings, case.warnings)
    plan, outcome = plan_with_reasons(case, work)
    return CommandResult(
        WaterPages(case, plan, outcome, _usable_record(draft, case)).all(), plan.to_dict, plan.warnings, case.warnings
    )

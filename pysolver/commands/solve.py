"""Solve."""

from contextlib import suppress
from dataclasses import replace

from pysolver.case.program import Program
from pysolver.case.water import Case
from pysolver.commands.inputs import case_record, record_to_replay
from pysolver.commands.result import CommandResult
from pysolver.errors import InputError, NoPlanError, errors_among
from pysolver.program.methods import solve_program
from pysolver.reading.faults import Faults
from pysolver.reading.format.schema import RECORD
from pysolver.reading.inputs import checked
from pysolver.reading.tables.draft import Draft
from pysolver.records.record import Record
from pysolver.results.program import program_plan
from pysolver.results.water import Plan, plan_with_reasons
from pysolver.sheets.program import program_pages
from pysolver.sheets.report import report_page
from pysolver.sheets.water import WaterPages
from pysolver.solving.running.work import Work
from pysolver.water.methods.three_methods import Outcome


def _with_its_record(draft: Draft) -> Draft:
    """Join the Record, which was read apart, with any errors in it."""
    if not (alone := draft.record_alone):
        return draft
    return replace(
        draft,
        tables=draft.tables | alone.tables,
        layouts=draft.layouts | alone.layouts,
        broken=draft.broken | alone.broken,
        findings=(*draft.findings, *errors_among(alone.findings)),
    )


def _usable_record(draft: Draft, case: Case) -> Record | None:
    """The Record of a district, if it has one with no fault."""
    both = _with_its_record(draft)
    if not both.tables.get(RECORD.name) or errors_among(both.findings):
        return None
    with suppress(InputError):
        record, faults = case_record(both, case)
        faults.raise_errors()
        return record
    return None


def _rule_report(draft: Draft, case: Case, plan: Plan, outcome: Outcome, work: Work) -> CommandResult:
    """Make the Report of the allocation rule. If that cannot be done, it is the plan's, and says why."""
    # Only a district with a rule waits for the code of the policies.
    from pysolver.operation.signing import to_sign
    from pysolver.sheets.rule_report import rule_report_page

    both = _with_its_record(draft)
    try:
        Faults(both.findings).raise_errors()
        record, faults = record_to_replay(both, case)
        found = to_sign(both, case, record, faults, outcome, work)
    except (InputError, NoPlanError) as error:
        reason = errors_among(error.findings)[0] if isinstance(error, InputError) else error
        missing = f"This Report is of the plan, because the allocation rule cannot be run through the record. {reason}"
        return CommandResult([report_page(case, plan, outcome, missing)], plan.to_dict, [missing], case.warnings)
    warnings = [*found.doubts, *found.history.warnings(), *map(str, found.findings)]
    return CommandResult([rule_report_page(found)], plan.to_dict, warnings, found.findings)


def run_solve(draft: Draft, work: Work) -> CommandResult:
    case = checked(draft)
    if isinstance(case, Program):
        answer = program_plan(case, solve_program(case, work))
        return CommandResult(program_pages(case, answer), answer.to_dict, answer.warnings, case.warnings)
    plan, outcome = plan_with_reasons(case, work)
    pages = WaterPages(case, plan, outcome, _usable_record(draft, case)).all()
    if not case.follows_a_rule:
        report = [report_page(case, plan, outcome)] if case.is_district else []
        return CommandResult([*report, *pages], plan.to_dict, plan.warnings, case.warnings)
    signed = _rule_report(draft, case, plan, outcome, work)
    warnings = list(dict.fromkeys([*signed.warnings, *plan.warnings]))
    return replace(signed, pages=[*signed.pages, *pages], warnings=warnings)

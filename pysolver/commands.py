"""The solving commands, shared by the command line and the ribbon: what each reads, and what it reports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pysolver.case.program import Program
from pysolver.case.water import Case
from pysolver.errors import Finding, InputError, NoPlanError, SolverError, apart_from, refusal
from pysolver.grids.cells import Source
from pysolver.operation.replay import replay
from pysolver.operation.this_month import advise
from pysolver.program.methods import solve_program
from pysolver.reading.changes import scenarios
from pysolver.reading.checks.water import checked_case
from pysolver.reading.declared.columns import DeclaredTable
from pysolver.reading.declared.schema import (
    FLOWS,
    LEVELS,
    PERIODS,
    PROGRAM,
    RAINFALL,
    RECORD,
    RIVERS,
    SCENARIOS,
    WATER_TABLES,
)
from pysolver.reading.faults import Faults
from pysolver.reading.inputs import checked
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.reader import model_tables, read_draft, read_model
from pysolver.records.record import Record
from pysolver.records.table import checked_record, with_own_flows
from pysolver.results.program import program_plan
from pysolver.results.water import water_plan
from pysolver.sheets.analysis import analysis_page
from pysolver.sheets.checks import checks_page
from pysolver.sheets.page import MOST_WARNINGS, Page
from pysolver.sheets.program import program_pages
from pysolver.sheets.replay import replay_page
from pysolver.sheets.this_month import this_month_page
from pysolver.sheets.water import WaterPages
from pysolver.sheets.what_if import comparison_page, sweep_page, why_flat
from pysolver.solving.running.work import Work
from pysolver.studies.analysis import analyse
from pysolver.studies.batch import Run, plan_warnings, reasons_for_no_plan, run_all
from pysolver.studies.sweep import sweep_variants
from pysolver.water.fast.shortcuts import solve_fast
from pysolver.water.methods.one_milp import OutOfTimeError

PASSED = "Each plan was checked against every constraint, apart from the solver, before it was shown."


@dataclass(frozen=True)
class Report:
    """The result of a command, as pages and as data.

    The first page is the one to show. `findings` are the warnings about the input; `warnings` holds those too.
    """

    pages: list[Page]
    to_dict: Callable[[], dict[str, Any]]
    warnings: Sequence[str]
    findings: Sequence[Finding]

    @property
    def checks(self) -> Page:
        remarks = [("Warning", text) for text in apart_from(self.findings, self.warnings)]
        page = checks_page("The inputs can be used.", self.findings, [*remarks, ("Passed", PASSED)])
        return replace(page, is_detail=len(self.warnings) <= MOST_WARNINGS)


@dataclass(frozen=True)
class Command:
    """What a command reads, and what it then does."""

    button: str
    help: str
    read: Callable[[Source], Draft]
    run: Callable[[Draft, Work], Report]


def failure_page(error: InputError | NoPlanError) -> Page:
    if isinstance(error, InputError):
        return checks_page(
            "Mend these cells, then try again. Nothing was solved, and no input was changed.", error.findings
        )
    kind = {OutOfTimeError: "Time limit", SolverError: "Failure"}.get(type(error), "No plan")
    return checks_page("The inputs can be read, but no plan was found.", [], [(kind, str(error))])


def _water_reader(button: str, *also: DeclaredTable) -> Callable[[Source], Draft]:
    def read(source: Source) -> Draft:
        if PROGRAM in model_tables(source):
            raise refusal(PROGRAM.name, "", "a general program", f"the water tables: {button} is for water cases")
        return read_draft(source, WATER_TABLES, also)

    return read


def _solve(draft: Draft, work: Work) -> Report:
    case = checked(draft)
    if isinstance(case, Program):
        answer = program_plan(case, solve_program(case, work))
        return Report(program_pages(case, answer), answer.to_dict, answer.warnings, case.warnings)
    plan = water_plan(case, solve_fast(case, work), work)
    return Report(WaterPages(case, plan).all(), plan.to_dict, plan.warnings, case.warnings)


def _batch_report(page: Page, key: str, runs: list[Run]) -> Report:
    findings = list(dict.fromkeys(finding for run in runs for finding in run.variant.case.warnings))
    troubles = [*reasons_for_no_plan(runs), *plan_warnings(runs)]
    return Report([page], lambda: {key: [run.to_dict() for run in runs]}, [*troubles, *map(str, findings)], findings)


def _compare(draft: Draft, work: Work) -> Report:
    runs = run_all("Scenarios", scenarios(draft), work)
    return _batch_report(comparison_page(runs), "scenarios", runs)


def _sweep(draft: Draft, work: Work) -> Report:
    settings = checked_case(draft).settings
    runs = run_all("Sweep", sweep_variants(draft, settings), work)
    warnings = why_flat(settings, runs)
    report = _batch_report(sweep_page(settings, runs, warnings), "points", runs)
    return replace(report, warnings=[*warnings, *report.warnings])


def _analyse(draft: Draft, work: Work) -> Report:
    analysis = analyse(checked_case(draft), work)
    return Report([analysis_page(analysis)], analysis.to_dict, analysis.warnings, analysis.case.warnings)


def _with_record(draft: Draft) -> tuple[Case, Record, Faults]:
    case = checked_case(draft)
    faults = Faults(case.warnings)
    return case, with_own_flows(checked_record(draft, case.settings, faults), case), faults


def _replay(draft: Draft, work: Work) -> Report:
    found = replay(*_with_record(draft), work)
    return Report([replay_page(found)], found.to_dict, found.warnings, found.findings)


def _releases(draft: Draft, work: Work) -> Report:
    advice = advise(draft, *_with_record(draft), work)
    return Report([this_month_page(advice)], advice.to_dict, advice.warnings, advice.findings)


COMMANDS = {
    "solve": Command("Solve", "solve, print a summary, and write the result sheets", read_model, _solve),
    "compare": Command(
        "Compare", "solve the base case and every scenario", _water_reader("Compare", SCENARIOS), _compare
    ),
    "sweep": Command("Sweep", "vary the confidence η and h, or one input", _water_reader("Sweep"), _sweep),
    "analyse": Command(
        "Analyse", "water values, value of information and a stress test", _water_reader("Analyse"), _analyse
    ),
    "replay": Command("Replay", "run the plan through the record", _water_reader("Replay", RECORD), _replay),
    "releases": Command("This month", "say what to release now", _water_reader("This month", RECORD), _releases),
}


def read_record(source: Source) -> Draft:
    return read_draft(source, (), (PERIODS, RIVERS, RECORD))


def read_periods(source: Source) -> Draft:
    return read_draft(source, (), (PERIODS,))


def read_for_levels(source: Source) -> Draft:
    """Read what Levels from record needs. Rainfall is about to be replaced, or else only its names matter."""
    draft = read_record(source)
    rainfall = read_draft(source, (), (RAINFALL,), draft.version).tables if draft.version >= 3 else {}
    return replace(draft, tables=draft.tables | rainfall)


def read_old_levels(source: Source) -> Draft:
    """Read the tables that Levels from record replaces.

    Their values are about to be replaced, so only faults in their headers matter.
    """
    draft = read_draft(source, (), (PERIODS, LEVELS, FLOWS, RAINFALL))
    if FLOWS.name in draft.broken:  # Its headers may be those of periods that are gone.
        only_names = replace(FLOWS, columns=FLOWS.columns[:2], spreads="")
        draft = read_draft(source, (), (PERIODS, LEVELS, only_names, RAINFALL))
    if draft.broken:
        raise InputError(draft.findings)
    return draft

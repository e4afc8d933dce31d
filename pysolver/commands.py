"""The solving commands, shared by the command line and the ribbon: what each reads, and what it reports."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pysolver.case.program import Program
from pysolver.case.water import Case
from pysolver.errors import Finding, InputError, NoPlanError, SolverError, apart_from, errors_among, refusal
from pysolver.grids.cells import Source
from pysolver.operation.rehearsal import years_to_replay
from pysolver.operation.replay import replay
from pysolver.operation.this_month import advise
from pysolver.operation.trials import Options, try_all
from pysolver.program.methods import solve_program
from pysolver.reading.checks.water import checked_case
from pysolver.reading.declared.columns import DeclaredTable
from pysolver.reading.declared.schema import (
    FLOWS,
    LEVELS,
    PERIODS,
    PROGRAM,
    RAINFALL,
    RECORD,
    RESERVOIRS,
    RIVERS,
    SCENARIOS,
    WATER_TABLES,
)
from pysolver.reading.faults import Faults, Place
from pysolver.reading.inputs import checked
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.tables.reader import model_tables, read_draft, read_model, with_record
from pysolver.reading.variants import (
    Variant,
    names_the_record,
    reference_among,
    scenario_named,
    scenarios,
    without_faults_of,
)
from pysolver.records.observed import check_against_the_dams
from pysolver.records.record import Record
from pysolver.records.scale import question_the_record
from pysolver.records.table import checked_record, with_own_flows
from pysolver.results.program import program_plan
from pysolver.results.water import plan_with_reasons
from pysolver.sheets.analysis import analysis_page
from pysolver.sheets.checks import checks_page
from pysolver.sheets.comparison import comparison_page
from pysolver.sheets.page import MOST_WARNINGS, Page
from pysolver.sheets.program import program_pages
from pysolver.sheets.replay import replay_page
from pysolver.sheets.sweep import sweep_page, why_flat
from pysolver.sheets.this_month import this_month_page
from pysolver.sheets.water import WaterPages
from pysolver.solving.running.work import Work
from pysolver.studies.analysis import analyse
from pysolver.studies.batch import reasons_for_no_plan, run_all
from pysolver.studies.sweep import sweep_variants, varies_levels
from pysolver.water.fast.same_problem import crisp_figures
from pysolver.water.methods.one_milp import OutOfTimeError

PASSED = "Each plan was checked against every constraint, independently of the solver."


@dataclass(frozen=True)
class CommandResult:
    """The result of a command, as pages and as data.

    The first page is the one to show. `findings` are the warnings about the input; `warnings` holds those too.
    """

    pages: list[Page]
    to_dict: Callable[[], dict[str, Any]]
    warnings: Sequence[str]
    findings: Sequence[Finding]

    @property
    def for_a_terminal(self) -> Page:
        """The first page that is not made for signing."""
        return next(page for page in self.pages if not page.title)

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
    run: Callable[[Draft, Work], CommandResult]


def failure_page(error: InputError | NoPlanError) -> Page:
    if isinstance(error, InputError):
        return checks_page(
            "Correct these cells, then try again. Nothing was solved, and no input was changed.", error.findings
        )
    kind = {OutOfTimeError: "Time limit", SolverError: "Failure"}.get(type(error), "No plan")
    return checks_page("The inputs can be read, but no plan was found.", [], [(kind, str(error))])


def with_record_if_named(draft: Draft, source: Source) -> Draft:
    """Record is read for a what-if only if a change names it, so that a fault there blocks no other."""
    swept = Entry({"Table": draft.settings.get("sweep_table", ("",))[0]}, {})
    return with_record(draft, source) if names_the_record([*draft.tables.get(SCENARIOS.name, []), swept]) else draft


def _water_reader(button: str, *also: DeclaredTable) -> Callable[[Source], Draft]:
    def read(source: Source) -> Draft:
        if PROGRAM in model_tables(source):
            raise refusal(PROGRAM.name, "", "a general program", f"the water tables: {button} is for water cases")
        draft = read_draft(source, WATER_TABLES, also)
        return draft if RECORD in also else with_record_if_named(draft, source)

    return read


def _read_for_solve(source: Source) -> Draft:
    """A district's Record is read too, for the mean year on Network."""
    draft = read_model(source)
    if not draft.is_district:
        return draft
    with suppress(InputError):
        return replace(draft, record_alone=read_draft(source, (), (RECORD,), draft.version))
    return draft


def _usable_record(draft: Draft, case: Case) -> Record | None:
    """The Record of a district, if it has one with no fault."""
    if not (alone := draft.record_alone) or not alone.tables.get(RECORD.name) or errors_among(alone.findings):
        return None
    with suppress(InputError):
        both = replace(draft, tables=draft.tables | alone.tables, layouts=draft.layouts | alone.layouts)
        record, faults = _with_record(both, case)
        faults.raise_errors()
        return record
    return None


def _solve(draft: Draft, work: Work) -> CommandResult:
    case = checked(draft)
    if isinstance(case, Program):
        answer = program_plan(case, solve_program(case, work))
        return CommandResult(program_pages(case, answer), answer.to_dict, answer.warnings, case.warnings)
    plan, outcome = plan_with_reasons(case, work)
    return CommandResult(
        WaterPages(case, plan, outcome, _usable_record(draft, case)).all(), plan.to_dict, plan.warnings, case.warnings
    )


def _with_record(draft: Draft, case: Case) -> tuple[Record, Faults]:
    faults = Faults(case.warnings)
    return with_own_flows(checked_record(draft, case.settings, faults), case), faults


def _base_with_record(draft: Draft) -> tuple[Case, Record, Faults]:
    """What was observed is checked against the dams as they are, and not as a scenario would have them."""
    draft = without_faults_of(draft, draft.tables.get(SCENARIOS.name, []))
    case = checked_case(draft)
    record, faults = _with_record(draft, case)
    question_the_record(record, case, faults)
    check_against_the_dams(record, {dam.river: dam.capacity for dam in case.reservoirs}, case.settings, faults)
    faults.raise_errors()
    return case, record, faults


def _run_options(
    title: str,
    draft: Draft,
    variants: list[Variant],
    through_history: bool,
    work: Work,
    problem_of: Callable[[Case], Hashable] = id,
) -> Options:
    """Solve each variant, and perhaps replay it."""
    findings = [finding for variant in variants for finding in variant.case.warnings]
    if not through_history:
        return Options(run_all(title, variants, work, problem_of), None, list(dict.fromkeys(findings)))
    _, record, faults = _base_with_record(draft)
    years_to_replay(record, faults)
    records = [_with_record(variant.draft, variant.case)[0] for variant in variants]
    return Options(*try_all(title, variants, records, work), list(dict.fromkeys([*findings, *faults.findings])))


def _batch_result(page: Page, key: str, options: Options, first_warnings: Sequence[str] = ()) -> CommandResult:
    warnings = [*first_warnings, *reasons_for_no_plan(options.runs), *options.warnings, *map(str, options.findings)]
    return CommandResult([page], lambda: {key: options.to_dicts()}, warnings, options.findings)


def _compare(draft: Draft, work: Work, through_history: bool = False) -> CommandResult:
    variants = scenarios(draft)
    reference = reference_among(variants, draft)
    options = _run_options("Scenarios", draft, variants, through_history, work)
    return _batch_result(comparison_page(options.starting_with(reference)), "scenarios", options)


def _sweep(draft: Draft, work: Work, through_history: bool = False) -> CommandResult:
    settings = checked_case(draft).settings
    problem_of = crisp_figures if varies_levels(settings) else id
    options = _run_options("Sweep", draft, sweep_variants(draft, settings), through_history, work, problem_of)
    warnings = [] if through_history else why_flat(settings, options.runs)
    return _batch_result(sweep_page(settings, options, warnings), "points", options, warnings)


def _analyse(draft: Draft, work: Work) -> CommandResult:
    analysis = analyse(checked_case(draft), work)
    return CommandResult([analysis_page(analysis)], analysis.to_dict, analysis.warnings, analysis.case.warnings)


def _replay(draft: Draft, work: Work) -> CommandResult:
    found = replay(*_base_with_record(draft), work)
    return CommandResult([replay_page(found)], found.to_dict, found.warnings, found.findings)


def replay_of(scenario: str, place: Place) -> Command:
    """The command that replays one scenario. `place` is where its name was given."""

    def run(draft: Draft, work: Work) -> CommandResult:
        _base_with_record(draft)
        variant = scenario_named(draft, scenario, place)
        found = replay(variant.case, *_with_record(variant.draft, variant.case), work)
        return CommandResult([replay_page(found, variant)], found.to_dict, found.warnings, found.findings)

    return replace(COMMANDS["replay"], read=_water_reader("Replay", SCENARIOS, RECORD), run=run)


def _releases(draft: Draft, work: Work) -> CommandResult:
    advice = advise(draft, *_base_with_record(draft), work)
    return CommandResult([this_month_page(advice)], advice.to_dict, advice.warnings, advice.findings)


COMMANDS = {
    "solve": Command("Solve", "solve, print a summary, and write the result sheets", _read_for_solve, _solve),
    "compare": Command(
        "Compare", "solve the base case and every scenario", _water_reader("Compare", SCENARIOS), _compare
    ),
    "sweep": Command("Sweep", "vary the confidence η and h, or one input", _water_reader("Sweep"), _sweep),
    "analyse": Command(
        "Analyse",
        "find water values and the value of information, and run a stress test",
        _water_reader("Analyse"),
        _analyse,
    ),
    "replay": Command("Replay", "run the plan through the record", _water_reader("Replay", RECORD), _replay),
    "releases": Command("This month", "say what to release now", _water_reader("This month", RECORD), _releases),
}


THROUGH_HISTORY = {
    name: Command(button, COMMANDS[name].help, _water_reader(button, *tables), partial(run, through_history=True))
    for name, button, tables, run in (
        ("compare", "Compare through history", (SCENARIOS, RECORD), _compare),
        ("sweep", "Sweep through history", (RECORD,), _sweep),
    )
}


def with_dams(draft: Draft, source: Source) -> Draft:
    """Add Reservoirs, for an observed storage. Its faults block no import."""
    return replace(draft, tables=draft.tables | read_draft(source, (), (RESERVOIRS,), draft.version).tables)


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

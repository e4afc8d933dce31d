"""Compare and Sweep, by the plan or through history."""

from collections.abc import Callable, Hashable, Sequence

from pysolver.case.water import Case
from pysolver.commands.inputs import base_with_record, case_record
from pysolver.commands.result import CommandResult
from pysolver.operation.announcing.needs import check_for_a_replay
from pysolver.operation.replay.rehearsal import years_to_replay
from pysolver.operation.replay.trials import Options, try_all
from pysolver.reading.checks.water import checked_case
from pysolver.reading.tables.draft import Draft
from pysolver.reading.variants import (
    Variant,
    reference_among,
    scenarios,
)
from pysolver.sheets.comparison import comparison_page
from pysolver.sheets.page import Page
from pysolver.sheets.sweep import sweep_page, why_flat
from pysolver.solving.running.work import Work
from pysolver.studies.batch import reasons_for_no_plan, run_all
from pysolver.studies.sweep import sweep_variants, varies_levels
from pysolver.water.fast.same_problem import crisp_figures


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
    case, record, faults = base_with_record(draft)
    check_for_a_replay(draft, case, record, faults)
    years_to_replay(record, faults)
    records = [case_record(variant.draft, variant.case)[0] for variant in variants]
    return Options(*try_all(title, variants, records, work), list(dict.fromkeys([*findings, *faults.findings])))


def _batch_result(page: Page, key: str, options: Options, first_warnings: Sequence[str] = ()) -> CommandResult:
    warnings = [*first_warnings, *reasons_for_no_plan(options.runs), *options.warnings, *map(str, options.findings)]
    return CommandResult([page], lambda: {key: options.to_dicts()}, warnings, options.findings)


def run_compare(draft: Draft, work: Work, through_history: bool = False) -> CommandResult:
    variants = scenarios(draft)
    reference = reference_among(variants, draft)
    options = _run_options("Scenarios", draft, variants, through_history, work)
    return _batch_result(comparison_page(options.starting_with(reference)), "scenarios", options)


def run_sweep(draft: Draft, work: Work, through_history: bool = False) -> CommandResult:
    settings = checked_case(draft).settings
    problem_of = crisp_figures if varies_levels(settings) else id
    options = _run_options("Sweep", draft, sweep_variants(draft, settings), through_history, work, problem_of)
    warnings = [] if through_history else why_flat(settings, options.runs)
    return _batch_result(sweep_page(settings, options, warnings), "points", options, warnings)

"""Replay and This month."""

from pysolver.case.water import Case
from pysolver.commands.inputs import base_with_record, case_record
from pysolver.commands.result import CommandResult
from pysolver.operation.announcing.needs import check_for_a_replay
from pysolver.operation.replay.all_policies import Replay, replay
from pysolver.operation.this_month.advising import advise
from pysolver.reading.faults import Faults, Place
from pysolver.reading.tables.draft import Draft
from pysolver.reading.variants import Variant, scenario_named
from pysolver.records.record import Record
from pysolver.sheets.replay import replay_page
from pysolver.sheets.this_month import this_month_page
from pysolver.solving.running.work import Work


def _replayed(draft: Draft, case: Case, record: Record, faults: Faults, work: Work, every_policy: bool) -> Replay:
    check_for_a_replay(draft, case, record, faults)
    return replay(case, record, faults, work, every_policy)


def _replay_result(found: Replay, scenario: Variant | None = None) -> CommandResult:
    shown = found.for_the_sheet()
    return CommandResult([replay_page(shown, scenario)], found.to_dict, shown.warnings, found.findings)


def run_replay(draft: Draft, work: Work, every_policy: bool = False) -> CommandResult:
    return _replay_result(_replayed(draft, *base_with_record(draft), work, every_policy))


def run_this_month(draft: Draft, work: Work) -> CommandResult:
    advice = advise(draft, *base_with_record(draft), work)
    return CommandResult([this_month_page(advice)], advice.to_dict, advice.warnings, advice.findings)


def run_scenario(draft: Draft, work: Work, scenario: str, place: Place, every_policy: bool = False) -> CommandResult:
    """Replay one scenario. `place` is where its name was given."""
    base_with_record(draft)
    variant = scenario_named(draft, scenario, place)
    record, faults = case_record(variant.draft, variant.case)
    return _replay_result(_replayed(variant.draft, variant.case, record, faults, work, every_policy), variant)

"""Replay and This month."""

from pysolver.commands.inputs import base_with_record, case_record
from pysolver.commands.result import CommandResult
from pysolver.operation.replay.all_policies import replay
from pysolver.operation.this_month.advising import advise
from pysolver.reading.faults import Place
from pysolver.reading.tables.draft import Draft
from pysolver.reading.variants import (
    scenario_named,
)
from pysolver.sheets.replay import replay_page
from pysolver.sheets.this_month import this_month_page
from pysolver.solving.running.work import Work


def run_replay(draft: Draft, work: Work) -> CommandResult:
    found = replay(*base_with_record(draft), work)
    return CommandResult([replay_page(found)], found.to_dict, found.warnings, found.findings)


def run_this_month(draft: Draft, work: Work) -> CommandResult:
    advice = advise(draft, *base_with_record(draft), work)
    return CommandResult([this_month_page(advice)], advice.to_dict, advice.warnings, advice.findings)


def run_scenario(draft: Draft, work: Work, scenario: str, place: Place) -> CommandResult:
    """Replay one scenario. `place` is where its name was given."""
    base_with_record(draft)
    variant = scenario_named(draft, scenario, place)
    found = replay(variant.case, *case_record(variant.draft, variant.case), work)
    return CommandResult([replay_page(found, variant)], found.to_dict, found.warnings, found.findings)

"""Find allocation rule."""

from pysolver.commands.inputs import base_with_record
from pysolver.commands.result import CommandResult
from pysolver.operation.rule_search.finding import find_rules
from pysolver.reading.tables.draft import Draft
from pysolver.sheets.rule_search import rule_search_page
from pysolver.solving.running.work import Work


def run_find_rule(draft: Draft, work: Work) -> CommandResult:
    found = find_rules(draft, *base_with_record(draft), work)
    return CommandResult([rule_search_page(found)], found.to_dict, found.warnings, found.findings)

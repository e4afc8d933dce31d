"""Analyse."""

from pysolver.commands.result import CommandResult
from pysolver.reading.checks.water import checked_case
from pysolver.reading.tables.draft import Draft
from pysolver.sheets.analysis import analysis_page
from pysolver.solving.running.work import Work
from pysolver.studies.analysis import analyse


def run_analyse(draft: Draft, work: Work) -> CommandResult:
    analysis = analyse(checked_case(draft), work)
    return CommandResult([analysis_page(analysis)], analysis.to_dict, analysis.warnings, analysis.case.warnings)

"""find-rule, which may go on to adopt one of its rules."""

import argparse

from pysolver import destination
from pysolver.cli.console import OK, may_replace, say, say_written
from pysolver.cli.solving import run_solve, solved
from pysolver.commands.result import CommandResult
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.reading.inputs import open_path
from pysolver.writing import adopted_rule
from pysolver.writing.workbook_file import FileWriter


def run_find_rule(arguments: argparse.Namespace) -> int:
    """With --output, the rule is adopted in that workbook, and INPUT is left alone."""
    if (number := arguments.adopt) is None:
        return run_solve(arguments)
    adopted_rule.read_old_rule(open_path(arguments.input))

    def points_in(result: CommandResult) -> adopted_rule.Points:
        return adopted_rule.chosen([rule["points"] for rule in result.to_dict()["rules"]], number)

    points = points_in(solved(arguments, check=points_in))
    target = arguments.output or arguments.input
    source = open_path(target)
    old = adopted_rule.read_old_rule(source)
    if arguments.set:
        say("Warning: The rule was found with --set. Type those settings too, or its figures will differ.")
    if target.samefile(arguments.input) and not may_replace(adopted_rule.what_changes(old, number), arguments):
        return OK
    if isinstance(source, WorkbookFile):
        writer = FileWriter(source)
        kept = adopted_rule.replace_in_book(writer, old, points)
        destination.save(writer, target, target)
    else:
        kept = adopted_rule.replace_in_folder(target, old, points)
    say_written(f"rule {number}", target, kept)
    return OK

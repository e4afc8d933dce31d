"""The commands that solve a case and write its results."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from pysolver import destination
from pysolver.cli.console import OK, say, show, with_progress
from pysolver.commands.catalogue import COMMANDS, REPLAY_OF_EVERY_POLICY, THROUGH_HISTORY, Command, replay_of
from pysolver.commands.result import CommandResult, failure_page
from pysolver.errors import FileError, InputError, NoPlanError, errors_among
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.reading.checks.settings import with_overrides
from pysolver.reading.faults import Place
from pysolver.reading.inputs import open_path
from pysolver.reading.tables.reader import holds_our_tables, read_whole
from pysolver.writing.publish import publish, publish_checks
from pysolver.writing.terminal import page_text
from pysolver.writing.workbook_file import FileWriter


def _command(arguments: argparse.Namespace) -> Command:
    if getattr(arguments, "replay", False):
        return THROUGH_HISTORY[arguments.command]
    if (scenario := getattr(arguments, "scenario", None)) is not None:
        return replay_of(scenario, Place("--scenario"), every_policy=arguments.json)
    if arguments.command == "replay" and arguments.json:
        return REPLAY_OF_EVERY_POLICY
    return COMMANDS[arguments.command]


def solved(arguments: argparse.Namespace, check: Callable[[CommandResult], object] = bool) -> CommandResult:
    """Run a command that solves, and print or write its results. `check` may raise before anything is written."""
    command = _command(arguments)
    overrides = dict(arguments.set)
    output = arguments.output
    if as_of := getattr(arguments, "as_of", None):
        overrides["As of"] = as_of
    source = open_path(arguments.input)
    in_place = isinstance(source, WorkbookFile) and not (output or arguments.json)
    if output:
        destination.check_output(output, arguments.input)
    draft = with_overrides(command.read(source), overrides)
    if as_of:
        draft = replace(draft, settings=draft.settings | {"as_of": (as_of, Place("--as-of"))})
    try:
        result = with_progress(lambda work: command.run(draft, work))
    except (InputError, NoPlanError) as error:
        mistyped = isinstance(error, InputError) and all(
            item.sheet.startswith("--") for item in errors_among(error.findings)
        )
        if in_place and isinstance(source, WorkbookFile) and holds_our_tables(source) and not mistyped:
            with suppress(FileError):  # The faults are the news here, and they go to standard error too.
                writer = FileWriter(source)
                publish_checks(writer, failure_page(error), command.button)
                destination.save(writer, arguments.input, arguments.input)
        raise
    show(arguments, page_text(result.for_a_terminal), result.to_dict, result.warnings)
    check(result)
    if output or in_place:
        note = ""
        if isinstance(source, WorkbookFile):
            writer = FileWriter(source)
            note = (
                "Solved with " + ", ".join(map("=".join, overrides.items())) + ", whatever Settings says."
                if overrides
                else ""
            )
        else:
            writer = destination.writer_for_new(with_overrides(read_whole(source), overrides), output)
            draft = command.read(writer.source)
        publish(writer, command.button, [*result.pages, result.checks], draft.layouts.values(), note)
        destination.save(writer, output or arguments.input, arguments.input)
        say(f"Wrote the results to {output or arguments.input}.")
    return result


def run_solve(arguments: argparse.Namespace) -> int:
    solved(arguments)
    return OK

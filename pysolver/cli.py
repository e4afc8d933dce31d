"""The command line. Results go to standard output; messages and progress to standard error."""

import argparse
import errno
import io
import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO, TypeVar

from pysolver import destination
from pysolver.case.reckoning import GREGORIAN, MonthPart
from pysolver.case.water import Case
from pysolver.commands import (
    COMMANDS,
    THROUGH_HISTORY,
    Command,
    failure_page,
    read_for_levels,
    read_old_levels,
    read_periods,
    read_record,
    replay_of,
    with_dams,
)
from pysolver.errors import FileError, InputError, NoPlanError, PysolverError, errors_among, refusal
from pysolver.excel import doctor, install
from pysolver.flags import argument_parser
from pysolver.grids.cells import Source
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.reading.checks.settings import with_overrides
from pysolver.reading.declared.schema import FLOWS, LEVELS, PERIODS, RECORD, SCENARIOS, WATER_TABLES
from pysolver.reading.faults import Place
from pysolver.reading.inputs import checked, open_path
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.reader import holds_our_tables, read_draft, read_whole
from pysolver.reading.tables.upgrade import upgraded
from pysolver.reading.text.names import described
from pysolver.reading.text.numbers import UnreadableError
from pysolver.reading.text.year_start import year_start
from pysolver.records.climate import imported_climate
from pysolver.records.importing import QUESTIONS, gauge_series, imported
from pysolver.sheets.levels import levels_page
from pysolver.solving.running.work import Work, watch
from pysolver.studies.levels import levels_from_record
from pysolver.template.build import example_draft
from pysolver.writing import climate, record
from pysolver.writing.export import export_tables
from pysolver.writing.files import write_bytes
from pysolver.writing.levels import new_tables, replace_in_book, replace_in_folder
from pysolver.writing.lp_files import lp_files
from pysolver.writing.period_headers import period_entries
from pysolver.writing.publish import publish, publish_checks
from pysolver.writing.terminal import page_text
from pysolver.writing.workbook_file import FileWriter

Result = TypeVar("Result")

OK, UNHEALTHY, BAD_INPUT, NO_PLAN, INTERRUPTED = 0, 1, 2, 3, 130
SECONDS_BETWEEN_MESSAGES = 2.0


def _print(text: str, stream: TextIO) -> None:
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        # As with `| head`; Windows calls it EINVAL. The workbook must still be written, and no flush may fail at exit.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _say(text: str) -> None:
    _print(text, sys.stderr)


def _with_progress(job: Callable[[Work], Result]) -> Result:
    said, said_at = "", time.monotonic()

    def tick(message: str) -> None:
        nonlocal said, said_at
        if message != said and time.monotonic() - said_at > SECONDS_BETWEEN_MESSAGES:
            said, said_at = message, time.monotonic()
            _say(f"{message} …")

    return watch(job, tick)


def _show(
    arguments: argparse.Namespace, text: str, to_dict: Callable[[], dict[str, Any]], warnings: Iterable[object]
) -> None:
    _print(json.dumps(to_dict(), allow_nan=False) if arguments.json else text, sys.stdout)
    for warning in warnings:
        _say(f"Warning: {warning}")


def _command(arguments: argparse.Namespace) -> Command:
    if getattr(arguments, "replay", False):
        return THROUGH_HISTORY[arguments.command]
    if (scenario := getattr(arguments, "scenario", None)) is not None:
        return replay_of(scenario, Place("--scenario"))
    return COMMANDS[arguments.command]


def _solve(arguments: argparse.Namespace) -> int:
    """Run a command that solves, and print or write its results."""
    command, overrides, output = _command(arguments), dict(arguments.set), arguments.output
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
        result = _with_progress(lambda work: command.run(draft, work))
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
    _show(arguments, page_text(result.for_a_terminal), result.to_dict, result.warnings)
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
        _say(f"Wrote the results to {output or arguments.input}.")
    return OK


def _may_replace(what: str, arguments: argparse.Namespace) -> bool:
    if arguments.yes:
        return True
    _say(f"Replace {what} in {arguments.input}? The old values are kept. [y/N]")
    if sys.stdin and sys.stdin.readline().strip().lower() in ("y", "yes"):
        return True
    _say("Nothing was written. Add --yes to write without being asked.")
    return False


def _say_written(what: str, target: Path, kept: list[str]) -> None:
    _say(f"Wrote {what} to {target}." + (f" The old values are in {' and '.join(kept)}." if kept else ""))


def _import(arguments: argparse.Namespace, source: Source, draft: Draft, found: Any, what: str, writing: Any) -> int:
    """Put what an import has found into the input, or into a copy of it.

    `writing` is the module that puts what was `found` into a workbook or a folder.
    """
    _print(found.summary, sys.stdout)
    for warning in found.warnings:
        _say(f"Warning: {warning}")
    if not _may_replace(what, arguments):
        return OK
    if isinstance(source, WorkbookFile):
        writer = FileWriter(source)
        kept = writing.replace_in_book(writer, draft, found)
        destination.save(writer, arguments.input, arguments.input)
    else:
        kept = writing.replace_in_folder(arguments.input, draft, found)
    _say_written(what, arguments.input, kept)
    return OK


def _record(arguments: argparse.Namespace) -> int:
    source = open_path(arguments.input)
    draft = with_dams(read_record(source), source)
    answers = {name: getattr(arguments, name) or "" for name in QUESTIONS}
    found = imported(draft, gauge_series(draft, arguments.file), answers, arguments.storage)
    return _import(arguments, source, draft, found, "this river's record", record)


def _climate(arguments: argparse.Namespace) -> int:
    source = open_path(arguments.input)
    found = imported_climate(draft := read_periods(source), arguments.files)
    return _import(arguments, source, draft, found, found.what, climate)


def _levels(arguments: argparse.Namespace) -> int:
    """Make flow levels from the record, and write them."""
    source, output = open_path(arguments.input), arguments.output
    overrides = dict(arguments.set) | ({"Record split": arguments.split} if arguments.split else {})
    if output:
        destination.check_output(output, arguments.input)
    found = levels_from_record(with_overrides(read_for_levels(source), overrides))
    _show(arguments, page_text(levels_page(found)), found.to_dict, found.warnings)
    if arguments.json and not output:
        return OK
    in_place = not output or (output.exists() and output.samefile(arguments.input))
    if in_place and not _may_replace(found.tables, arguments):
        return OK
    kept: list[str] = []
    if isinstance(source, WorkbookFile):
        writer = FileWriter(source)
        kept = replace_in_book(writer, read_old_levels(source), found)
        destination.save(writer, output or arguments.input, arguments.input)
    elif output:
        rest = read_draft(
            source, (), [table for table in (*WATER_TABLES, SCENARIOS, RECORD) if table not in (LEVELS, FLOWS)]
        )
        write_bytes(output, destination.new_workbook(replace(rest, tables=rest.tables | new_tables(found)), output))
    else:
        kept = replace_in_folder(arguments.input, found)
    _say_written(found.tables, output or arguments.input, kept)
    return OK


def _first_month(text: str) -> MonthPart:
    try:
        reckoning, month, day = year_start(text)
    except UnreadableError as error:
        raise refusal("--year-starts", "", described(text), str(error)) from None
    if day != 1:
        raise refusal(
            "--year-starts", "", described(text), "a month. For another first day, set Year starts in Settings"
        )
    return MonthPart(reckoning, month)


def _new(arguments: argparse.Namespace) -> int:
    """Write a new workbook, from an example or from another input."""
    path, origin = arguments.file, getattr(arguments, "from")
    if origin and path.exists() and origin.exists() and path.samefile(origin):
        raise FileError(f"{path} cannot be copied onto itself, which would lose your own sheets. Choose another name.")
    if path.exists() and not arguments.force:
        raise FileError(f"{path} exists. Choose another name, or add --force to replace it.")
    destination.check_output(path)
    if arguments.empty and (origin or not arguments.district):
        raise PysolverError("--empty goes with --district, and not with --from.")
    if (arguments.year_starts or arguments.ten_day) and not arguments.empty:
        raise PysolverError("--year-starts and --ten-day go with --district --empty.")
    kind = next((name for name in ("empty", "district", "program") if getattr(arguments, name)), "water")
    source = open_path(origin) if origin else None
    draft = read_whole(source) if source else example_draft(kind)
    if (arguments.district or draft.version > 1) and not draft.is_program:
        draft = upgraded(draft)
    if arguments.year_starts or arguments.ten_day:
        periods = period_entries(_first_month(arguments.year_starts or GREGORIAN.months[0]), arguments.ten_day)
        draft = replace(draft, tables=draft.tables | {PERIODS.name: periods})
    if arguments.district and draft.is_program:
        raise PysolverError(f"{origin} holds a Program, so leave out --district.")
    if arguments.program and not draft.is_program:
        raise PysolverError(f"{origin} holds no Program table, so leave out --program.")
    content = destination.new_workbook(draft, path, is_example=not origin)
    writer = FileWriter(WorkbookFile(content, path.name))
    if source and (left_behind := destination.list_what_is_left_behind(writer, source, draft)):
        writer.save(path)
        _say(f"Warning: {left_behind}")
    else:
        write_bytes(path, content)
    _say(f"Wrote {path}.")
    return OK


def _export(arguments: argparse.Namespace) -> int:
    draft = read_whole(open_path(arguments.input))
    case = checked(draft)
    export_tables(draft, arguments.folder, arguments.force)
    _say(f"Wrote the tables to {arguments.folder}.")
    if isinstance(case, Case) and case.refusals:
        _say(f"Warning: the sub-models are not written. {InputError(case.refusals)}")
        return OK
    for name, content in _with_progress(lambda work: lp_files(case, work)).items():
        write_bytes(arguments.folder / name, content)
    _say(f"Wrote the two sub-problems to {arguments.folder}, as upper-milp.lp and lower-milp.lp.")
    return OK


def _install(arguments: argparse.Namespace) -> int:
    install.install(install.this_machine())
    _say("Installed the add-in. Restart Excel to see the Water Allocation tab. Leave this Python where it is.")
    return OK


def _uninstall(arguments: argparse.Namespace) -> int:
    removed = install.uninstall(install.this_machine())
    _say("Removed the add-in. Your workbooks are untouched." if removed else "The add-in was not installed.")
    return OK


def _doctor(arguments: argparse.Namespace) -> int:
    checks = doctor.examine()
    _print("\n".join(map(str, checks)), sys.stdout)
    return UNHEALTHY if any(check.remedy for check in checks) else OK


ACTIONS = dict.fromkeys(COMMANDS, _solve) | {
    "new": _new,
    "levels": _levels,
    "record": _record,
    "climate": _climate,
    "export": _export,
    "install": _install,
    "uninstall": _uninstall,
    "doctor": _doctor,
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. An error becomes a message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A pipe on Windows gets a code page, which lacks λ and most users' scripts.
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=stream.encoding if is_chosen else "utf-8", errors="replace")
    arguments = argument_parser().parse_args(argv)
    try:
        return ACTIONS[arguments.command](arguments)
    except PysolverError as error:
        _say(str(error))
        return NO_PLAN if isinstance(error, NoPlanError) else BAD_INPUT
    except KeyboardInterrupt:
        _say("Stopped. Nothing was written.")
        return INTERRUPTED

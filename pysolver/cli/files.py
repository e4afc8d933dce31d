"""The commands that make a new workbook, or export one."""

import argparse
from dataclasses import replace

from pysolver import destination
from pysolver.case.reckoning import GREGORIAN, MonthPart
from pysolver.case.water import Case
from pysolver.cli.console import OK, say, with_progress
from pysolver.errors import FileError, InputError, PysolverError, refusal
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.reading.format.schema import PERIODS
from pysolver.reading.inputs import checked, open_path
from pysolver.reading.tables.reader import read_whole
from pysolver.reading.tables.upgrade import upgraded
from pysolver.reading.text.names import described
from pysolver.reading.text.numbers import UnreadableError
from pysolver.reading.text.year_start import year_start
from pysolver.template.build import example_draft
from pysolver.writing.export import export_tables
from pysolver.writing.files import write_bytes
from pysolver.writing.lp_files import lp_files
from pysolver.writing.period_headers import period_entries
from pysolver.writing.workbook_file import FileWriter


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


def run_new(arguments: argparse.Namespace) -> int:
    """Write a new workbook, from an example or from another input."""
    path = arguments.file
    origin = getattr(arguments, "from")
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
        say(f"Warning: {left_behind}")
    else:
        write_bytes(path, content)
    say(f"Wrote {path}.")
    return OK


def run_export(arguments: argparse.Namespace) -> int:
    draft = read_whole(open_path(arguments.input))
    case = checked(draft)
    export_tables(draft, arguments.folder, arguments.force)
    say(f"Wrote the tables to {arguments.folder}.")
    if isinstance(case, Case) and case.refusals:
        say(f"Warning: the sub-models are not written. {InputError(case.refusals)}")
        return OK
    for name, content in with_progress(lambda work: lp_files(case, work)).items():
        write_bytes(arguments.folder / name, content)
    say(f"Wrote the two sub-problems to {arguments.folder}, as upper-milp.lp and lower-milp.lp.")
    return OK

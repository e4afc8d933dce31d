"""The commands that fill input tables: from a gauge file, a climate station or the record."""

import argparse
import sys
from dataclasses import replace
from typing import Any

from pysolver import destination
from pysolver.cli.console import OK, may_replace, print_to, say, say_written, show
from pysolver.commands.inputs import read_for_levels, read_old_levels, read_periods, read_record, with_dams
from pysolver.grids.cells import Source
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.reading.checks.settings import with_overrides
from pysolver.reading.format.schema import FLOWS, LEVELS, RECORD, SCENARIOS, WATER_TABLES
from pysolver.reading.inputs import open_path
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.reader import read_draft
from pysolver.records.climate import imported_climate
from pysolver.records.importing import QUESTIONS, gauge_series, imported
from pysolver.sheets.levels import levels_page
from pysolver.studies.levels import levels_from_record
from pysolver.writing import climate, record
from pysolver.writing.files import write_bytes
from pysolver.writing.levels import new_tables, replace_in_book, replace_in_folder
from pysolver.writing.terminal import page_text
from pysolver.writing.workbook_file import FileWriter


def _import(arguments: argparse.Namespace, source: Source, draft: Draft, found: Any, what: str, writing: Any) -> int:
    """Put what an import has found into the input, or into a copy of it.

    `writing` is the module that puts what was `found` into a workbook or a folder.
    """
    print_to(found.summary, sys.stdout)
    for warning in found.warnings:
        say(f"Warning: {warning}")
    if not may_replace(what, arguments):
        return OK
    if isinstance(source, WorkbookFile):
        writer = FileWriter(source)
        kept = writing.replace_in_book(writer, draft, found)
        destination.save(writer, arguments.input, arguments.input)
    else:
        kept = writing.replace_in_folder(arguments.input, draft, found)
    say_written(what, arguments.input, kept)
    return OK


def run_record(arguments: argparse.Namespace) -> int:
    source = open_path(arguments.input)
    draft = with_dams(read_record(source), source)
    answers = {name: getattr(arguments, name) or "" for name in QUESTIONS}
    found = imported(draft, gauge_series(draft, arguments.file), answers, arguments.storage)
    return _import(arguments, source, draft, found, "this river's record", record)


def run_climate(arguments: argparse.Namespace) -> int:
    source = open_path(arguments.input)
    found = imported_climate(draft := read_periods(source), arguments.files)
    return _import(arguments, source, draft, found, found.what, climate)


def run_levels(arguments: argparse.Namespace) -> int:
    """Make flow levels from the record, and write them."""
    source = open_path(arguments.input)
    output = arguments.output
    overrides = dict(arguments.set) | ({"Record split": arguments.split} if arguments.split else {})
    if output:
        destination.check_output(output, arguments.input)
    found = levels_from_record(with_overrides(read_for_levels(source), overrides))
    show(arguments, page_text(levels_page(found)), found.to_dict, found.warnings)
    if arguments.json and not output:
        return OK
    in_place = not output or (output.exists() and output.samefile(arguments.input))
    if in_place and not may_replace(found.tables, arguments):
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
    say_written(found.tables, output or arguments.input, kept)
    return OK

"""The reader's front door: a path or tables in, a checked case or program out."""

from pathlib import Path

from pysolver.case.program import Program
from pysolver.case.water import Case
from pysolver.errors import refusal
from pysolver.grids.csv_folder import CsvFolder
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.reading.checks.program import checked_program
from pysolver.reading.checks.water import checked_case
from pysolver.reading.tables.draft import Draft


def open_path(path: Path) -> CsvFolder | WorkbookFile:
    if path.is_dir():
        return CsvFolder(path)
    if path.suffix.lower() == ".csv":
        raise refusal(path.name, "", "a single CSV file", "the folder that holds the CSV files, or a workbook")
    return WorkbookFile.open(path)


def checked(draft: Draft) -> Case | Program:
    return checked_program(draft) if draft.is_program else checked_case(draft)

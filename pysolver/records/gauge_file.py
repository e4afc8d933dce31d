"""The series in a gauge file: a text file or sheet of dates, a USGS RDB or GRDC file, or a grid of years by months."""

from pathlib import Path

from pysolver.case.calendar import Period
from pysolver.errors import refusal
from pysolver.grids.cells import Cells, position
from pysolver.grids.csv_folder import commented_lines, commented_rows
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.records.columns import series_in
from pysolver.records.dated_rows import dated_rows
from pysolver.records.series import Series
from pysolver.records.spaced_text import spaced_text
from pysolver.records.statemod import statemod_grid
from pysolver.records.year_grid import year_grid

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def _series(sheet: str, cells: Cells, periods: tuple[Period, ...]) -> list[Series]:
    if grid := year_grid(sheet, cells, periods):
        return grid
    dated = dated_rows(sheet, cells, periods)
    return list(series_in(sheet, cells, dated)) if dated else []


def _series_by_spaces(name: str, lines: list[str], periods: tuple[Period, ...]) -> list[Series]:
    cells, in_doubt = spaced_text(lines)
    found = _series(name, cells, periods)
    rows_read = [
        (position(place.cell)[0], cell)
        for series in (found if in_doubt else ())
        for cell, place in zip(series.cells, series.places, strict=True)
    ]
    # A row with only its date is a gap, and one below the table is a note.
    harmless = {row for row, _ in rows_read} - {row for row, cell in rows_read if cell is not None}
    last = max((row for row, _ in rows_read), default=0)
    if row := min((row for row in in_doubt - harmless if row <= last), default=0):
        expected = "a mark such as NA for what is missing, or columns that are aligned or separated by commas"
        raise refusal(name, "", f"fewer values in row {row} than in others, so they could be in any column", expected)
    return found


def _series_in_text(path: Path, periods: tuple[Period, ...]) -> list[Series]:
    if grid := statemod_grid(commented_lines(path)):
        return year_grid(path.name, grid, periods)
    rows, delimiter = commented_rows(path)
    lines = ({column: text for column, text in enumerate(row, 1) if text.strip()} for row in rows)
    found = _series(path.name, {number: dict(line) for number, line in enumerate(lines, 1) if line}, periods)
    for series in found:
        series.semicolons = delimiter == ";"
    return found or _series_by_spaces(path.name, commented_lines(path), periods)


def _series_in_workbook(book: WorkbookFile, periods: tuple[Period, ...]) -> list[Series]:
    found = [series for name in book.sheet_names() for series in _series(name, book.sheet(name).cells, periods)]
    for series in found:
        numbers = (place for cell, place in zip(series.cells, series.places, strict=True) if isinstance(cell, float))
        if (first := next(numbers, None)) and book.sheet(series.sheet).shown_as_percent(*position(first.cell)):
            series.cells = [f"{100 * cell:.12f}%" if isinstance(cell, float) else cell for cell in series.cells]
    return found


def series_of(path: Path, periods: tuple[Period, ...]) -> dict[str, Series]:
    """Read each series of a gauge file, under the name that picks it."""
    if path.suffix.lower() in WORKBOOKS:
        found = _series_in_workbook(WorkbookFile.open(path), periods)
    else:
        found = _series_in_text(path, periods)
    if not found:
        expected = (
            "a column of dates (not serial numbers) and a column of flows, or years down and months or Periods across"
        )
        raise refusal(path.name, "", "no flows", expected)
    for series in found:
        series.is_percent |= any("%" in text for text in (*series.titles, *series.cells) if isinstance(text, str))
    names = [series.name for series in found]
    return {
        series.name if names.count(series.name) == 1 else f"{series.name} at {'!'.join(series.places[0])}": series
        for series in found
    }

"""The series in a gauge file: a text file or sheet of dates, a USGS RDB or GRDC file, or a grid of years by months."""

from pathlib import Path

from pysolver.case.calendar import Period
from pysolver.errors import refusal
from pysolver.grids.cells import Cells
from pysolver.grids.csv_folder import commented_cells
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.records.columns import series_in
from pysolver.records.dated_rows import dated_rows
from pysolver.records.series import Series
from pysolver.records.year_grid import year_grid

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def _series(sheet: str, cells: Cells, periods: tuple[Period, ...]) -> list[Series]:
    if grid := year_grid(sheet, cells, periods):
        return [grid]
    dated = dated_rows(cells, periods)
    return list(series_in(sheet, cells, dated)) if dated else []


def series_of(path: Path, periods: tuple[Period, ...]) -> dict[str, Series]:
    """By the name that picks one."""
    if path.suffix.lower() in WORKBOOKS:
        book = WorkbookFile.open(path)
        found = [its for name in book.sheet_names() for its in _series(name, book.sheet(name).cells, periods)]
    else:
        cells, delimiter = commented_cells(path)
        found = _series(path.name, cells, periods)
        for series in found:
            series.semicolons = delimiter == ";"
        found = found or _series(path.name, commented_cells(path, by_spaces=True)[0], periods)
    if not found:
        expected = (
            "a column of dates (not serial numbers) and a column of flows, or years down and months or Periods across"
        )
        raise refusal(path.name, "", "no flows", expected)
    names = [series.name for series in found]
    return {
        its.name if names.count(its.name) == 1 else f"{its.name} at {'!'.join(its.places[0])}": its for its in found
    }

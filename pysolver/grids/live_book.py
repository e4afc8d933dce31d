"""Cells from the open, perhaps unsaved, workbook, through xlwings.

xlwings' converters turn error cells into blanks, so ranges are read raw. Each call crosses to another process, so a
sheet is read whole.
"""

import datetime
import sys
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any

from pysolver.grids.book import BookSource, ExcelTable
from pysolver.grids.cells import (
    DATE,
    LAST_ROW,
    MOST_CELLS,
    Box,
    Cell,
    Grid,
    Unusable,
    collect,
    error_cell,
    is_percent_format,
    logical_cell,
    too_large,
)

# COM gives an error cell as the integer 0x800A0000 + its XlCVError number. Real numbers are always floats.
COM_ERROR_BASE = -0x7FF60000
ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}
SMALL_RANGE = 100_000
SEARCHED_COLUMNS = 256
# Range.End skips rows that a filter hides.
HIDDEN_ROW_MARGIN = 2_000


def on_mac() -> bool:
    return sys.platform == "darwin"


def as_rows(raw: Any, columns: int = 0) -> list[list[Any]]:
    """One cell comes as a scalar, and on a Mac one row or column as a flat list."""
    if not isinstance(raw, list | tuple):
        return [[raw]]
    if isinstance(raw[0], list | tuple):
        return [list(row) for row in raw]
    return [[item] for item in raw] if columns == 1 else [list(raw)]


def live_cell(raw: Any) -> Cell:
    if raw is None or isinstance(raw, str | float):
        return raw
    if isinstance(raw, bool):
        return logical_cell(raw)
    if isinstance(raw, int) and 0 <= raw - COM_ERROR_BASE < 0x10000:
        return error_cell(ERRORS.get(raw - COM_ERROR_BASE, f"number {raw - COM_ERROR_BASE}"))
    if isinstance(raw, int | Decimal):
        return float(raw)
    return DATE if isinstance(raw, datetime.date | datetime.time) else Unusable("an error")


def _values(cells: Any) -> list[list[Cell]]:
    columns = cells.shape[1]
    rows = as_rows(cells.raw_value, columns)
    if on_mac():
        exact, shown = (as_rows(item.get(), columns) for item in (cells.api.value2, cells.api.string_value))
        return [[_mac_cell(*cell) for cell in zip(*row, strict=True)] for row in zip(rows, exact, shown, strict=True)]
    if any(isinstance(raw, Decimal) for row in rows for raw in row):
        # Value cuts a currency cell to four places; Value2 does not, but cannot tell a date from a number.
        exact = as_rows(cells.api.Value2, columns)
        pairs = (zip(*row, strict=True) for row in zip(rows, exact, strict=True))
        rows = [[full if isinstance(raw, Decimal) else raw for raw, full in row] for row in pairs]
    return [[live_cell(raw) for raw in row] for row in rows]


def _mac_cell(raw: Any, exact: Any, shown: Any) -> Cell:
    """On a Mac only the displayed text tells an error from a blank."""
    cell = live_cell(raw)
    if isinstance(cell, float):
        return float(exact)
    if cell in ("", Unusable("an error")):
        return error_cell(shown) if str(shown).startswith("#") else None
    return cell


def _box(cells: Any) -> Box:
    (rows, columns), top, left = cells.shape, cells.row, cells.column
    return Box(top, left, top + rows - 1, left + columns - 1)


def range_of(sheet: Any, box: Box) -> Any:
    return sheet.range((box.top, box.left), (box.bottom, box.right))


def _filled_part(sheet: Any, box: Box, least: list[Box]) -> Box:
    """A stray formatted cell can stretch a range to the sheet's end. Find where the values stop."""
    if box.area <= SMALL_RANGE:
        return box
    columns = range(box.left, min(box.right, box.left + SEARCHED_COLUMNS) + 1)
    ends = [(sheet.range((LAST_ROW, column)).end("up").row, column) for column in columns]
    ends = [end for end in ends if end[0] > 1] + [(table.bottom, table.right) for table in least]
    bottom = max((row for row, _ in ends), default=box.top) + HIDDEN_ROW_MARGIN
    right = max((column for _, column in ends), default=box.left) + 20
    return Box(box.top, box.left, min(max(bottom, box.top), box.bottom), min(right, box.right))


def range_grid(cells: Any, tables: list[Box] | None = None) -> Grid:
    sheet = cells.sheet
    name, box = sheet.name, _filled_part(sheet, _box(cells), tables or [])
    if box.area > 2 * MOST_CELLS:
        raise too_large(name)
    cells = range_of(sheet, box)

    @cache
    def may_hold_merges() -> bool:
        # Windows says None of a range that is merged in part; nothing is documented for a Mac.
        return on_mac() or cells.merge_cells is not False

    def merged_into(row: int, column: int) -> tuple[int, int] | None:
        if not may_hold_merges():
            return None
        area = sheet.range((row, column)).merge_area
        return area.row, area.column

    def shown_as_percent(row: int, column: int) -> bool:
        return is_percent_format(sheet.range((row, column)).number_format or "")

    values = collect(name, _values(cells), box.top, box.left)
    return Grid(name, values, box, merged_into=merged_into, shown_as_percent=shown_as_percent)


class LiveBook(BookSource):
    def __init__(self, book: Any) -> None:
        self.book = book

    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self.book.sheets]

    def find_tables(self) -> list[ExcelTable]:
        return [
            ExcelTable(table.name, sheet.name, _box(table.range), bool(table.show_totals))
            for sheet in self.book.sheets
            for table in sheet.tables
        ]

    def grid(self, name: str) -> Grid:
        """Excel allows no merged cells in a table, so there is no need to ask cell by cell."""
        grid = super().grid(name)
        return replace(grid, merged_into=lambda row, column: None) if name in self.tables else grid

    def peek(self, sheet: str, row: int, column: int) -> Cell:
        return live_cell(self.book.sheets[sheet].range((row, column)).raw_value)

    def read_sheet(self, name: str) -> Grid:
        tables = [table.box for table in self.tables.values() if table.sheet == name]
        return range_grid(self.book.sheets[name].used_range, tables)

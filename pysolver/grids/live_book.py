"""Cells from the open, perhaps unsaved, workbook, through xlwings.

xlwings' converters turn error cells into blanks, so ranges are read raw. Each call crosses to another process, so a
sheet is read whole.
"""

import datetime
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cache, cached_property, partial
from typing import Any

from pysolver.errors import refusal
from pysolver.grids.book import BookSource, ExcelTable
from pysolver.grids.cells import (
    LAST_COLUMN,
    LAST_ROW,
    MOST_CELLS,
    Box,
    Cell,
    Cells,
    Grid,
    Unusable,
    address,
    collect,
    date_cell,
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
    """Turn a value from xlwings into one of our cells."""
    if raw is None or isinstance(raw, str | float):
        return raw
    if isinstance(raw, bool):
        return logical_cell(raw)
    if isinstance(raw, int) and 0 <= raw - COM_ERROR_BASE < 0x10000:
        return error_cell(ERRORS.get(raw - COM_ERROR_BASE, f"number {raw - COM_ERROR_BASE}"))
    if isinstance(raw, int | Decimal):
        return float(raw)
    return date_cell(raw) if isinstance(raw, datetime.date | datetime.time) else Unusable("an error")


def _values(cells: Any, columns: int) -> list[list[Cell]]:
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
    """Read a cell on a Mac. On a Mac only the displayed text tells an error from a blank."""
    cell = live_cell(raw)
    if isinstance(cell, float):
        return float(exact)
    if cell in ("", Unusable("an error")):
        return error_cell(shown) if str(shown).startswith("#") else None
    return cell


def box_of(cells: Any) -> Box:
    """Find a range's box from its address, which is one call where the row, column and shape are seven."""
    reference = cells.address.replace("$", "")
    if not re.fullmatch(r"\w+(:\w+)?", reference):
        raise refusal(cells.sheet.name, reference, "several ranges in one", "one block of cells")
    first, _, last = reference.partition(":")
    if first.isalpha():
        return Box.parse(f"{first}1:{last}{LAST_ROW}")
    return Box(int(first), 1, int(last), LAST_COLUMN) if first.isdecimal() else Box.parse(reference)


def range_of(sheet: Any, box: Box) -> Any:
    return sheet.range(str(box))


def _by_blocks(sheet: Any, reach: Callable[[int, int], Box], ask: Callable[[Any], Any]) -> Callable[[int, int], Any]:
    """A cell's property, asked at once of as many cells as share it, within the box that it may `reach`.

    Windows says None of a range that is mixed. Nothing is documented for a Mac, so there each cell is asked.
    """
    known: list[tuple[Box, Any]] = []

    def answer(row: int, column: int) -> Any:
        for block, value in reversed(known):
            if block.holds(row, column):
                return value
        block = Box(row, column, row, column) if on_mac() else reach(row, column)
        while (value := ask(range_of(sheet, block))) is None and block.area > 1:
            if block.right > column:
                block = block._replace(right=(column + block.right) // 2)
            else:
                block = block._replace(bottom=(row + block.bottom) // 2)
        if block.area > 1:
            known.append((block, value))
        return value

    return answer


def _numbers_from(values: Cells, row: int, column: int) -> Box:
    """The box of the numbers below and to the right of a cell, up to the next words, which have another format."""
    cells = {(at, number): cell for at, line in values.items() if at >= row for number, cell in line.items()}
    words = [place for place, cell in cells.items() if isinstance(cell, str) and any(map(str.isalpha, cell))]
    below = min((at for at, number in words if number == column and at > row), default=LAST_ROW + 1)
    beside = min((number for at, number in words if number > column and at < below), default=LAST_COLUMN + 1)
    numbers = [
        (at, number)
        for (at, number), cell in cells.items()
        if at < below and column <= number < beside and isinstance(cell, float)
    ]
    return Box(row, column, *(max(ends) for ends in zip((row, column), *numbers, strict=True)))


def _filled_part(sheet: Any, box: Box, tables: Callable[[], list[Box]]) -> Box:
    """A stray formatted cell can stretch a range to the sheet's end. Find where the values stop."""
    if box.area <= SMALL_RANGE:
        return box
    columns = range(box.left, min(box.right, box.left + SEARCHED_COLUMNS) + 1)
    ends = [(box_of(sheet.range(address(LAST_ROW, column)).end("up")).top, column) for column in columns]
    ends = [end for end in ends if end[0] > 1] + [(table.bottom, table.right) for table in tables()]
    bottom = max((row for row, _ in ends), default=box.top) + HIDDEN_ROW_MARGIN
    right = max((column for _, column in ends), default=box.left) + 20
    return Box(box.top, box.left, min(max(bottom, box.top), box.bottom), min(right, box.right))


def range_grid(cells: Any) -> Grid:
    sheet = cells.sheet
    return _grid(sheet, sheet.name, cells, list)


def _grid(sheet: Any, name: str, cells: Any, tables: Callable[[], list[Box]]) -> Grid:
    """Read a range of the open workbook."""
    whole = box_of(cells)
    box = _filled_part(sheet, whole, tables)
    if box.area > 2 * MOST_CELLS:
        raise too_large(name)
    cells = cells if box == whole else range_of(sheet, box)
    values = collect(name, _values(cells, box.right - box.left + 1), box.top, box.left)

    def the_rest(row: int, column: int) -> Box:
        return Box(row, column, max(row, box.bottom), max(column, box.right))

    is_merged = _by_blocks(sheet, the_rest, lambda block: block.merge_cells)
    number_format = _by_blocks(sheet, partial(_numbers_from, values), lambda block: block.number_format)

    @cache
    def may_hold_merges() -> bool:
        return on_mac() or cells.merge_cells is not False

    @cache
    def merged_into(row: int, column: int) -> tuple[int, int] | None:
        if not may_hold_merges() or is_merged(row, column) is False:
            return None
        return box_of(sheet.range(address(row, column)).merge_area)[:2]

    @cache
    def shown_on_a_mac() -> list[list[Any]]:
        return as_rows(cells.api.string_value.get(), box.right - box.left + 1)

    def shown_as_percent(row: int, column: int) -> bool:
        if on_mac():  # One call for all the cells. A column that is too narrow shows only ###.
            shown = str(shown_on_a_mac()[row - box.top][column - box.left])
            if not shown.startswith("#"):
                return "%" in shown
        return is_percent_format(number_format(row, column) or "")

    return Grid(name, values, box, merged_into=merged_into, shown_as_percent=shown_as_percent)


class _LiveTable:
    """A table in the open workbook, which is asked for its place only if it is used."""

    def __init__(self, table: Any, sheet: str) -> None:
        self._table = table
        self.name = str(table.name)
        self.sheet = sheet

    @cached_property
    def box(self) -> Box:
        return box_of(self._table.range)

    @cached_property
    def has_totals(self) -> bool:
        """Whether the table shows a row of totals. Under its header, a table has at least one row of data."""
        return self.box.bottom > self.box.top + 1 and bool(self._table.show_totals)


class LiveBook(BookSource):
    """The book as it was when first asked. Whoever writes to it keeps `sheets` and `peeked` true."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.peeked: dict[tuple[str, int, int], Cell] = {}

    @cached_property
    def sheets(self) -> dict[str, Any]:
        sheets = self.book.sheets
        if sys.platform == "win32":
            return {sheet.name: sheet for sheet in sheets}
        # On a Mac, iterating gives references by position, which a sheet that is added shifts.
        return {name: sheets(name) for name in [sheet.name for sheet in sheets]}

    def sheet_names(self) -> list[str]:
        return list(self.sheets)

    def chart_sheet_names(self) -> list[str]:
        """xlwings lists only worksheets. A Mac answers "missing value" where there are no others."""
        if not on_mac():
            return [str(chart.Name) for chart in self.book.api.Charts]
        names = self.book.api.chart_sheets.name.get()
        return names if isinstance(names, list) else []

    def tables_on(self, sheet: str) -> list[ExcelTable]:
        return [_LiveTable(table, sheet) for table in self.sheets[sheet].tables]

    def find_tables(self) -> list[ExcelTable]:
        return [table for sheet in self.sheets for table in self.tables_on(sheet)]

    def grid(self, name: str) -> Grid:
        """Read a table or a sheet. Excel allows no merged cells in a table, so there is no need to ask."""
        grid = super().grid(name)
        return replace(grid, merged_into=lambda row, column: None) if name in self.tables else grid

    def peek(self, sheet: str, row: int, column: int) -> Cell:
        if (sheet, row, column) not in self.peeked:
            self.peeked[sheet, row, column] = live_cell(self.sheets[sheet].range(address(row, column)).raw_value)
        return self.peeked[sheet, row, column]

    def comments(self, sheet: str) -> dict[str, str]:
        found = list(self.sheets[sheet].notes)
        with suppress(Exception):  # A Mac does not hand over threaded comments, and an older Excel has none.
            found += self.sheets[sheet].comments
        return {item.location.address.replace("$", ""): str(item.text) for item in found}

    def glance(self, sheet: str, box: Box) -> Cells:
        rows = as_rows(range_of(self.sheets[sheet], box).raw_value)
        return collect(sheet, (map(live_cell, row) for row in rows), box.top, box.left)

    def read_sheet(self, name: str) -> Grid:
        sheet = self.sheets[name]
        return _grid(sheet, name, sheet.used_range, lambda: [table.box for table in self.tables_on(name)])

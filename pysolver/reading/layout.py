"""Where a table lies in its grid: which row is the header, what each column holds, and which rows are data."""

import re
from dataclasses import dataclass, field
from functools import cache

from pysolver.grids.cells import Box, Cell, Grid, Unusable, address
from pysolver.reading.faults import Faults, Place
from pysolver.reading.names import as_text, name_key, nearest, split_unit, tidy_cell, word_key
from pysolver.reading.schema import Column, Table

MOST_TITLE_ROWS = 50
NEAR_MISS = 0.75
_NOTE = re.compile(r"\b(?:notes?|comments?|remarks?|source|description|about)\b", re.IGNORECASE)
_TOTAL = re.compile(r"(?:grand |sub)?totals?:?|sum:?|جمع(?: کل)?|مجموع")


@dataclass
class Layout:
    table: Table
    grid: Grid
    header_row: int
    known: dict[str, int] = field(default_factory=dict)  # our header → its column
    open: dict[str, int] = field(default_factory=dict)  # a river's or variable's name → its column
    notes: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    totals_row: int | None = None

    def place(self, row: int, column: int) -> Place:
        return Place(self.grid.sheet, address(row, column))

    def cell(self, row: int, column: int) -> Cell:
        cell = tidy_cell(self.grid.at(row, column))
        if cell is None and (corner := self.grid.merged_into(row, column)):
            return tidy_cell(self.grid.at(*corner))
        return cell

    @property
    def box(self) -> Box:
        """The header and the data."""
        columns = [*self.known.values(), *self.open.values(), *self.notes.values()]
        return Box(self.header_row, min(columns), max([self.header_row, *self.rows]), max(columns))


@cache
def headers_of(table: Table) -> dict[str, Column]:
    return {header: column for column in table.columns for header in (column.name, *column.parts)}


@cache
def _by_key(table: Table) -> dict[str, str]:
    return {word_key(header): header for header in headers_of(table)}


def match_header(table: Table, text: str) -> str | None:
    """Brackets hold a unit, or else part of the header, as in "Benefit (low)"."""
    last_unit_dropped = re.sub(r"\s*(?:\([^()]*\)|\[[^][]*])\s*$", "", text)
    keys = (word_key(form) for form in (text, last_unit_dropped, split_unit(text)[0]))
    return next((_by_key(table)[key] for key in keys if key in _by_key(table)), None)


def _filled(grid: Grid, row: int) -> dict[int, Cell]:
    cells = ((column, tidy_cell(cell)) for column, cell in sorted(grid.cells[row].items()))
    return {column: cell for column, cell in cells if cell is not None and grid.box.left <= column <= grid.box.right}


def _rows(grid: Grid) -> list[int]:
    return sorted(row for row in grid.cells if grid.box.top <= row <= grid.box.bottom)


def find_header(table: Table, grid: Grid) -> tuple[int, set[str]]:
    """The row near the top that names most of the table's columns, and the columns that it names."""
    best: tuple[int, set[str]] = (0, set())
    for row in _rows(grid)[:MOST_TITLE_ROWS]:
        headers = (match_header(table, cell) for cell in _filled(grid, row).values() if isinstance(cell, str))
        named = {headers_of(table)[header].name for header in headers if header}
        if len(named) > len(best[1]):
            best = row, named
    return best


def is_empty(grid: Grid) -> bool:
    return not any(_filled(grid, row) for row in _rows(grid))


def lay_out(table: Table, grid: Grid, faults: Faults) -> Layout | None:
    """None if the headers are too faulty to read the rows by."""
    header_row, named = find_header(table, grid)
    if not named:
        names = ", ".join(column.name for column in table.columns if column.required)
        faults.error(Place(grid.sheet), f"no header row for the {table.name} table", f"a row with the headers {names}")
        return None
    layout, errors_before = Layout(table, grid, header_row), faults.error_count
    _name_columns(layout, faults)
    _check_columns(layout, faults)
    if faults.error_count > errors_before:
        return None
    used = {*layout.known.values(), *layout.open.values()}
    layout.rows = [row for row in _rows(grid) if row > header_row and used & _filled(grid, row).keys()]
    if table.may_have_totals and layout.rows and _is_totals_row(layout, layout.rows[-1]):
        layout.totals_row = layout.rows.pop()
    _check_unread_cells(layout, faults)
    return layout


def _name_columns(layout: Layout, faults: Faults) -> None:
    table, seen = layout.table, set()
    for column, cell in _filled(layout.grid, layout.header_row).items():
        place = layout.place(layout.header_row, column)
        if isinstance(cell, Unusable):
            faults.error(place, cell.description, "a column header")
            continue
        text = as_text(cell or "")
        header = match_header(table, text)
        is_open = table.open_columns and not _NOTE.fullmatch(text)
        if not (header or is_open):
            layout.notes[text if text not in layout.notes else f"{text} {column}"] = column
            continue
        if name_key(header or text) in seen:
            faults.error(place, f'a second column "{header or text}"', "each column once")
        seen.add(name_key(header or text))
        (layout.known if header else layout.open)[header or text] = column
        layout.units[header or text] = split_unit(text)[1]


def _check_columns(layout: Layout, faults: Faults) -> None:
    known, first = layout.known, layout.place(layout.header_row, min(layout.known.values()))
    wanting: dict[str, Column] = {}
    for column in layout.table.columns:
        ends = column.parts[:2] if column.is_uncertain else ()
        if column.name in known and (both := [end for end in ends if end in known]):
            place = layout.place(layout.header_row, known[both[0]])
            faults.error(place, f'both "{column.name}" and "{both[0]}"', "one column, or a low and a high one")
        given = column.name in known or any(end in known for end in ends)
        absent = (column.name, *column.parts) if not given else column.parts[2 if column.name in known else 0 :]
        wanting |= {header: column for header in absent if header not in known}
    explained = set()
    for text, number in layout.notes.items():
        if meant := _near_miss(text, wanting):
            explained.add(wanting[meant].name)
            expected = f'"{meant}". If this is a column of your own, put "note" in its header'
            faults.error(layout.place(layout.header_row, number), f'the header "{text}"', expected)
    for column in layout.table.columns:
        missing = [part for part in column.parts[:2] if part not in known]
        needed = column.required or column.name == "Value" or any(part in known for part in column.parts)
        if missing and needed and column.name not in known and column.name not in explained:
            faults.error(first, f'no column "{missing[0]}"', f"that column in the {layout.table.name} table")


def _near_miss(text: str, wanting: dict[str, Column]) -> str | None:
    if _NOTE.search(text):
        return None
    bare = split_unit(text)[0]
    within = (
        header for header, column in wanting.items() if header == column.name and word_key(header) in word_key(bare)
    )
    return nearest(bare, wanting, NEAR_MISS) or next(within, None)


def _is_totals_row(layout: Layout, row: int) -> bool:
    """The word Total at the start of the last row, with no other name beside it."""
    cells = _filled(layout.grid, row)
    names = [cells.get(layout.known[column.name]) for column in layout.table.keys]
    given: list[Cell] = [name for name in names if name is not None]
    given = given or [next(iter(cells.values()))]
    return len(given) == 1 and isinstance(given[0], str) and bool(_TOTAL.fullmatch(name_key(given[0])))


def _check_unread_cells(layout: Layout, faults: Faults) -> None:
    grid, box = layout.grid, layout.box
    for row in layout.rows if grid.delimiter else ():
        if beyond := [column for column in _filled(grid, row) if column > box.right]:
            expected = f'no more cells than headers. A value that holds "{grid.delimiter}" needs quotes around it'
            faults.error(layout.place(row, beyond[0]), "a cell with no header", expected)
    for text, column in layout.notes.items():
        cells = [tidy_cell(grid.at(row, column)) for row in layout.rows]
        numeric = [
            isinstance(cell, float) or bool(re.fullmatch(r"[-\d.,]+", str(cell))) for cell in cells if cell is not None
        ]
        if numeric and all(numeric) and not _NOTE.search(text):
            place = layout.place(layout.header_row, column)
            faults.warn(
                place, f'numbers under "{text}", which is no column of {layout.table.name}', "they are not used"
            )

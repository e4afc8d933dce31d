"""The rule that nothing typed is passed over in silence.

Each filled cell in or next to one of our tables, and each sheet or file that looks like one, is used or named in a
warning. Only what says what it is goes unremarked: a title, a column headed Note, and a last row called Total.
"""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence

from pysolver.errors import first_few
from pysolver.grids.cells import NO_STORED_VALUE, Box, Grid, Source, address
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.own_sheets import is_ours
from pysolver.reading.format.schema import TABLES
from pysolver.reading.tables.headers import NOTE, find_header, is_empty
from pysolver.reading.tables.layout import TableLayout
from pysolver.reading.tables.versions import to_use_it, version_that_reads
from pysolver.reading.text.names import choose, name_key, nearest, tidy_cell, word_key
from pysolver.reading.text.numbers import looks_numeric

# So many empty columns set a side calculation apart from the table.
APART = 2
NEAR_NAME = 0.85


def _span(places: Sequence[tuple[int, int]]) -> str:
    rows, columns = zip(*places, strict=True)
    box = Box(min(rows), min(columns), max(rows), max(columns))
    return str(box) if box.area > 1 else address(box.top, box.left)


def _reach(layout: TableLayout) -> range:
    """The table's columns, and those that hang on to them."""
    box = layout.box
    cells = layout.grid.cells
    taken = {column for row in cells if box.top <= row <= box.bottom for column in cells[row]}
    left = box.left
    right = box.right
    while taken & set(range(left - APART, left)):
        left -= 1
    while taken & set(range(right + 1, right + APART + 1)):
        right += 1
    return range(left - 1, right + 2)


def _stray_cells(layout: TableLayout) -> list[tuple[int, int]]:
    """List the cells around a table that hold something and were not read."""
    grid = layout.grid
    box = layout.box
    reach = _reach(layout)
    read = {*layout.header.rows, *layout.rows, layout.totals_row}
    titled = layout.header.titles.keys()
    noted = set(layout.notes.values())

    def is_stray(row: int, column: int) -> bool:
        if column not in reach or tidy_cell(cell := grid.at(row, column)) is None:
            return False
        # The template's captions are formulas, and some programs save those without their values.
        is_title = (isinstance(cell, str) and not looks_numeric(cell)) or (
            cell == NO_STORED_VALUE and (row == box.top - 1 or (row, column) == (box.top - 2, box.left))
        )
        if any(other.holds(row, column) or (is_title and 0 < other.top - row < 4) for other in grid.neighbours):
            return False
        return not is_title if row < box.top else not (column in noted and row <= box.bottom)

    return [
        (row, column)
        for row in sorted(grid.cells)
        for column in sorted(grid.cells[row].keys() - titled if row in read else grid.cells[row])
        if is_stray(row, column)
    ]


def report_unread_cells(layout: TableLayout, faults: Faults) -> None:
    grid = layout.grid
    box = layout.box
    name = layout.table.name
    for text, column in layout.notes.items():
        cells = (tidy_cell(grid.at(row, column)) for row in range(layout.header.rows[-1] + 1, box.bottom + 1))
        numeric = [looks_numeric(cell) for cell in cells if cell is not None]
        # Where any header is a variable, numbers under a note's header may have been meant as one.
        if numeric and (not NOTE.search(text) or (layout.table.open_columns and all(numeric))):
            found = f'{"numbers" if any(numeric) else "text"} under "{text}", which is no column of {name}'
            done = "it is not used" + ('. If it is a note, put "note" in its header' if not NOTE.search(text) else "")
            if version := version_that_reads(layout.table, text):
                done = f"it is not used. {to_use_it(version)}"
            faults.warn(layout.place(layout.header_row, column), found, done)
    strays = _stray_cells(layout)
    rows = set(layout.rows)
    if grid.delimiter and (beyond := [place for place in strays if place[0] in rows and place[1] > box.right]):
        expected = f'no more cells than headers. A value that holds "{grid.delimiter}" needs quotes around it'
        for _, in_one_row in itertools.groupby(beyond, key=lambda place: place[0]):
            faults.error(layout.place(*next(in_one_row)), "a cell with no header", expected)
        return
    regions = {
        f"cells above the header of {name}": [place for place in strays if place[0] < box.top],
        f"cells with no header, beside {name}": [place for place in strays if box.top <= place[0] <= box.bottom],
        f"cells under {name}": [place for place in strays if place[0] > box.bottom],
    }
    for found, places in regions.items():
        if places and {row for row, _ in places} <= set(layout.footnotes):
            faults.warn(Place(grid.sheet, _span(places)), f"a footnote under {name}", "it is not used")
        elif places:
            listed = first_few((address(*place) for place in places), most=4)
            done = "they are not used. Bring them into the table, or move them away from it"
            faults.warn(Place(grid.sheet, _span(places)), f"{found} ({listed})", done)


def _looks_like(table: DeclaredTable, name: str, grid: Grid | None) -> bool:
    named = find_header(table, grid)[1] if grid else set()
    required = {column.name for column in table.columns if column.required or column.name == "Value"}
    if len(named) > 1 and named >= required:
        return True
    words = " ".join(re.findall(r"[^\W\d_]+", name_key(name)))
    is_named_so = re.search(rf"\b{table.name.lower()}\b", words) or nearest(words, [table.name], NEAR_NAME)
    return bool(is_named_so or (len(named) > 1 and word_key(table.name[:-1]) in word_key(name)))


def report_lookalikes(
    source: Source, tables: Iterable[DeclaredTable], read: Mapping[str, TableLayout], faults: Faults
) -> None:
    """Warn of sheets, tables and files that look like an input and were not read."""
    claimed = {name for table in TABLES if (name := choose(table, source.names()))}
    for name, place, grid in source.others(claimed, skip=is_ours):
        if grid and is_empty(grid):
            continue
        if alike := {table.name: table for table in tables if _looks_like(table, name, grid)}:
            table = alike[nearest(name, alike, NEAR_NAME) or next(iter(alike))]
            used = read.get(table.name)
            done = f"it is not used. To use it, name it {table.name}" + (" and save it as CSV" if grid is None else "")
            if used:
                done = f"it is not used. The one that is used is {used.grid.sheet}!{used.box}"
            found = f'"{name}", which looks like {"a second" if used else "the"} {table.name} table'
            faults.warn(Place(*place), found, done)

"""Where a table lies in its grid: what each column holds, and which rows are data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from pysolver.grids.cells import Box, Cell, Grid, Unusable, address
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.columns import ENDS, Column, DeclaredTable
from pysolver.reading.format.schema import PROGRAM
from pysolver.reading.tables.headers import (
    NOTE,
    Header,
    columns_named,
    filled,
    find_header,
    headers_of,
    match_header,
    read_header,
    rows_of,
    with_height_in_brackets,
)
from pysolver.reading.text.months import date_as_month, period_key
from pysolver.reading.text.names import as_text, name_key, nearest, split_unit, tidy_cell, word_key
from pysolver.reading.text.numbers import looks_numeric
from pysolver.reading.text.units import is_any_unit

Declared = Mapping[str, Mapping[str, str]]
"""By table: the names in it, each under its key."""

NEAR_MISS = 0.75
_TOTAL = re.compile(r"(?:grand |sub)?totals?:?|sum:?|جمع(?: کل)?|مجموع")
_FOOTNOTE = re.compile(r"[*†‡¹²³]|\(?\w\) |(?:notes?|sources?|nb|n\.b\.|منبع|مأخذ)\b|.*: |(?:\S+ ){5}", re.IGNORECASE)
# What Excel Solver's users compute beside their coefficients.
_LEFT_SIDE = re.compile(r"lhs|left(?:hand)?side|sumproduct")
_MAY_BE_COMPUTED = re.compile(r"totals?|sum|used?|usage|actual|computed|result|value|slack")
_UNIT = re.compile(r".*(?:m3|mcm|mm|ha\b|%|/|share|unit|[$€£])|-|–", re.IGNORECASE)


@dataclass
class TableLayout:
    """Where a table's header, columns and rows were found in a grid."""

    table: DeclaredTable
    grid: Grid
    header: Header
    known: dict[str, int] = field(default_factory=dict)  # our header → its column
    open: dict[str, int] = field(default_factory=dict)  # a river's or variable's name → its column
    notes: dict[str, int] = field(default_factory=dict)
    across: str = ""  # the key whose names stand across the top, in place of a column of its own
    spread: dict[str, dict[str, int]] = field(default_factory=dict)  # each such name → our header → its column
    units: dict[int, str] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    totals_row: int | None = None
    footnotes: list[int] = field(default_factory=list)

    @property
    def header_row(self) -> int:
        return self.header.rows[0]

    def place(self, row: int, column: int) -> Place:
        return Place(self.grid.sheet, address(row, column))

    def cell(self, row: int, column: int) -> Cell:
        cell = tidy_cell(self.grid.at(row, column))
        if cell is None and (corner := self.grid.merged_into(row, column)):
            return tidy_cell(self.grid.at(*corner))
        return cell

    @property
    def read_columns(self) -> list[tuple[str, int]]:
        """Pair each of our headers with its column. Where names stand across the top, a header comes once for each."""
        return [*self.known.items(), *(item for columns in self.spread.values() for item in columns.items())]

    @property
    def box(self) -> Box:
        """The header and the data."""
        columns = self.header.titles
        return Box(self.header_row, min(columns), max([*self.header.rows, *self.rows]), max(columns))

    def names(self, header: str) -> dict[str, str]:
        """What stands under one of our headers, each by its key."""
        cells = [self.cell(row, self.known[header]) for row in self.rows] if header in self.known else []
        cells, key = (list(map(date_as_month, cells)), period_key) if header == "Period" else (cells, name_key)
        return {key(as_text(cell)): as_text(cell) for cell in cells if isinstance(cell, str | float)}


def lay_out(table: DeclaredTable, grid: Grid, declared: Declared, faults: Faults) -> TableLayout | None:
    """Find a table's headers and rows, or return None if the headers are too faulty to read the rows by."""
    header_row, named = find_header(table, grid)
    if not named:
        faults.error(Place(grid.sheet), f"no header row for the {table.name} table", _expected_layout(table))
        return None
    layout = TableLayout(table, grid, read_header(table, grid, header_row))
    errors_before = faults.error_count
    _name_columns(layout, faults)
    _take_names_across(layout, declared)
    if misfit := _misfit(layout, named, declared):
        faults.error(layout.place(layout.header_row, layout.box.left), misfit, _expected_layout(table))
    elif not _awaits_its_flows(layout):
        _check_columns(layout, faults)
    if faults.error_count > errors_before:
        return None
    _find_rows(layout)
    units = filled(grid, layout.header.units_row)
    if odd := [at for at, cell in units.items() if at in layout.units and not _looks_like_a_unit(str(cell))]:
        faults.warn(layout.place(layout.header.units_row, odd[-1]), "a row with no name", "it is taken as units")
    return layout


def _awaits_its_flows(layout: TableLayout) -> bool:
    """An empty Flows may still be headed by the template's months. Its headers are replaced when it is filled."""
    is_empty = not any(filled(layout.grid, row) for row in rows_of(layout.grid) if row > layout.header.rows[-1])
    return bool(layout.table.spreads and is_empty and layout.notes)


def _looks_like_a_unit(text: str) -> bool:
    return bool(_UNIT.match(name_key(text))) or is_any_unit(text.strip("()[]"))


def _is_variable(layout: TableLayout, column: int, text: str, faults: Faults) -> bool:
    """Whether a header names a variable or a river, in a table where any header may."""
    place = layout.place(layout.header_row, column)
    key = word_key(text)
    if NOTE.fullmatch(text):
        cells = [layout.grid.at(row, column) for row in rows_of(layout.grid) if row > layout.header.rows[-1]]
        numbers = sum(map(looks_numeric, cells))
        if key != "source" or not numbers or numbers < sum(cell is not None for cell in cells) - 1:
            return False
        faults.warn(place, f'numbers under "{text}"', 'they are used. If this is a note, head it "Note"')
    if layout.table is PROGRAM and _MAY_BE_COMPUTED.fullmatch(key):
        faults.warn(place, f'a column "{text}"', 'it is taken as a variable. If it is computed, head it "LHS"')
    return not (layout.table is PROGRAM and _LEFT_SIDE.fullmatch(key))


def _name_columns(layout: TableLayout, faults: Faults) -> None:
    """Match each header to one of the table's columns."""
    table = layout.table
    seen = set()
    takes_any_wind = "Wind" in headers_of(table) and "Wind" not in columns_named(
        table, [*layout.header.titles.values()]
    )
    for column, cell in layout.header.titles.items():
        place = layout.place(layout.header_row, column)
        if isinstance(cell, Unusable):
            faults.error(place, cell.description, "a column header")
            continue
        text = as_text("" if cell is None else cell)
        if takes_any_wind:
            text = with_height_in_brackets(text)
        header = match_header(table, text)
        layout.units[column] = split_unit(text)[1]
        if not (header or (table.open_columns and _is_variable(layout, column, text, faults))):
            layout.notes[text if text not in layout.notes else f"{text} {column}"] = column
            continue
        if name_key(header or text) in seen:
            faults.error(place, f'a second column "{header or text}"', "each column once")
        seen.add(name_key(header or text))
        (layout.known if header else layout.open)[header or text] = column


def _take_names_across(layout: TableLayout, declared: Declared) -> None:
    """Take in the columns that are headed by a period or a level.

    Flows may have a column, or a low and a high one, for each period or for each level.
    """
    value = next((column for column in layout.table.columns if column.name == layout.table.spreads), None)
    if value is None or {value.name, *value.parts} & layout.known.keys():
        return
    for key in (key for key in reversed(layout.table.keys) if key.name not in layout.known):
        names = declared.get(key.refers_to, {})
        key_of = period_key if key.is_period else name_key
        for text, column in list(layout.notes.items()):
            bare = split_unit(text)[0]
            forms = [(text, value.name)]
            for form in (" ".join(re.sub("[()]", " ", text).split()), bare):
                name, _, end = form.rpartition(" ")
                if end.lower() in ENDS:
                    forms.append((name, f"{value.name} {end.lower()}"))
            forms.append((bare, value.name))
            found = next(((names[key_of(name)], header) for name, header in forms if key_of(name) in names), None)
            if found and found[1] not in layout.spread.get(found[0], {}):
                layout.spread.setdefault(found[0], {})[found[1]] = layout.notes.pop(text)
                layout.across = key.name
                layout.units[column] = " ".join(word for word in layout.units[column].split() if word not in ENDS)
        if layout.across:
            return


def _expected_layout(table: DeclaredTable) -> str:
    columns = [column for column in table.columns if column.required or column.name in ("Target", "Year")]
    headers = (part for column in columns for part in column.parts[:2])
    naming = [column for column in columns if column in table.keys] or columns[:1]
    each = " and ".join(column.name.lower() for column in naming)
    return f"one row for each {each}, under the headers {' | '.join(headers)}"


def _misfit(layout: TableLayout, named: set[str], declared: Declared) -> str:
    """The name of a layout that we know and do not read."""
    grid = layout.grid
    table = layout.table
    first_column = [grid.at(row, layout.box.left) for row in rows_of(grid)[:100]]
    if len(columns_named(table, first_column)) > len(named) and layout.notes:
        return f"{table.name} turned on its side, with its headers down the first column"
    for key in table.keys:
        names = declared.get(key.refers_to, {})
        is_across = any(name_key(split_unit(text)[0]) in names for text in layout.notes)
        if key.name not in layout.known and key.name != layout.across and key.required and is_across:
            return f"{table.name} as a matrix, with {key.refers_to.lower()} across the top"
    return ""


def _check_columns(layout: TableLayout, faults: Faults) -> None:
    """Report the columns that are missing, or that cannot stand together."""
    first = layout.place(layout.header_row, min(layout.known.values(), default=layout.box.left))
    for name, columns in layout.spread.items() or [("", {})]:
        known = layout.known | columns | ({layout.across: 0} if layout.across else {})
        wanting = _absent_headers(layout, known, faults)
        explained = set()
        for text, number in layout.notes.items():
            if meant := near_miss(text, {name: column for name, column in wanting.items() if not column.is_late}):
                explained.add(wanting[meant].name)
                expected = f'"{meant}". If this is a column of your own, put "note" in its header'
                faults.error(layout.place(layout.header_row, number), f'the header "{text}"', expected)
            elif meant := near_miss(text, wanting):
                done = f'it is not used. To use it, head it "{meant}"'
                faults.warn(layout.place(layout.header_row, number), f'the header "{text}"', done)
        for column in layout.table.columns:
            missing = [part for part in column.parts[:2] if part not in known]
            needed = column.required or column.name == "Value" or any(part in known for part in column.parts)
            if missing and needed and column.name not in known and column.name not in explained:
                header = missing[0].replace(layout.table.spreads, name) if name else missing[0]
                faults.error(first, f'no column "{header}"', f"that column in the {layout.table.name} table")


def _absent_headers(layout: TableLayout, known: dict[str, int], faults: Faults) -> dict[str, Column]:
    wanting: dict[str, Column] = {}
    for column in layout.table.columns:
        ends = column.parts[:2] if column.is_uncertain else ()
        if column.name in known and (both := [end for end in ends if end in known]):
            place = layout.place(layout.header_row, known[both[0]])
            faults.error(place, f'both "{column.name}" and "{both[0]}"', "one column, or a low and a high one")
        given = column.name in known or any(end in known for end in ends)
        absent = (column.name, *column.parts) if not given else column.parts[2 if column.name in known else 0 :]
        wanting |= {header: column for header in absent if header not in known}
    return wanting


def near_miss(text: str, wanting: dict[str, Column]) -> str | None:
    if NOTE.search(text):
        return None
    bare = split_unit(text)[0]
    within = (
        header for header, column in wanting.items() if header == column.name and word_key(header) in word_key(bare)
    )
    return nearest(bare, wanting, NEAR_MISS) or next(within, None)


def _find_rows(layout: TableLayout) -> None:
    grid = layout.grid
    used = {*(column for _, column in layout.read_columns), *layout.open.values()}
    layout.rows = [row for row in rows_of(grid) if row > layout.header.rows[-1] and used & filled(grid, row).keys()]
    while len(layout.rows) > 1 and _is_footnote(layout, layout.rows[-1]):
        layout.footnotes.insert(0, layout.rows.pop())
    if layout.table.may_have_totals and layout.rows and _is_totals_row(layout, layout.rows[-1]):
        layout.totals_row = layout.rows.pop()


def _is_footnote(layout: TableLayout, row: int) -> bool:
    cells = list(filled(layout.grid, row).values())
    return len(cells) == 1 and isinstance(cells[0], str) and bool(_FOOTNOTE.match(cells[0]))


def _is_totals_row(layout: TableLayout, row: int) -> bool:
    """The word Total at the start of the last row, with no other name beside it."""
    cells = filled(layout.grid, row)
    names = [cells.get(layout.known.get(column.name, 0)) for column in layout.table.keys]
    given: list[Cell] = [name for name in names if name is not None]
    given = given or [next(iter(cells.values()))]
    return len(given) == 1 and isinstance(given[0], str) and bool(_TOTAL.fullmatch(name_key(given[0])))

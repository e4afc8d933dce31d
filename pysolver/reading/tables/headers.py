"""A table's header: which rows it takes, and what stands over each column."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from pysolver.grids.cells import Cell, Grid
from pysolver.reading.format.columns import ENDS, SPREADS, Column, DeclaredTable
from pysolver.reading.text.months import date_as_month
from pysolver.reading.text.names import as_text, split_unit, tidy_cell, word_key
from pysolver.reading.text.numbers import looks_numeric

MOST_TITLE_ROWS = 50
NOTE = re.compile(r"\b(?:notes?|comments?|remarks?|source|description|about)\b", re.IGNORECASE)
PART_WORDS = {word_key(part): part for part in ENDS + SPREADS} | {
    **dict.fromkeys(("min", "minimum", "lower", "from"), "low"),
    **dict.fromkeys(("max", "maximum", "upper", "to"), "high"),
}


@dataclass
class Header:
    """The header of a table as it was typed.

    `titles` has a two-row header joined into one, and a row of units in brackets. `rows` are all that it takes.
    """

    rows: list[int]
    titles: dict[int, Cell]
    units_row: int = 0


@cache
def headers_of(table: DeclaredTable) -> dict[str, Column]:
    return {header: column for column in table.columns for header in (column.name, *column.parts)}


@cache
def _by_key(table: DeclaredTable) -> dict[str, str]:
    return {word_key(header): header for header in headers_of(table)}


@lru_cache(maxsize=65_536)
def match_header(table: DeclaredTable, text: str) -> str | None:
    """Find which of a table's headers a text is.

    Brackets hold a unit, or else part of the header, as in "Benefit (low)".
    """
    last_unit_dropped = re.sub(r"\s*(?:\([^()]*\)|\[[^][]*])\s*$", "", text)
    keys = (word_key(form) for form in (text, last_unit_dropped, split_unit(text)[0]))
    return next((_by_key(table)[key] for key in keys if key in _by_key(table)), None)


def with_height_in_brackets(text: str) -> str:
    """Turn "Wind at 10 m (km/h)" into "Wind (km/h at 10 m)". Any other header stays as it is."""
    bare, unit = split_unit(text)
    found = re.fullmatch(r"(?i)wind(?: ?speed)?[ ,_]*(?:at |@ ?)?(\d+(?:\.\d+)?) ?(m|ft)", bare)
    return f"Wind ({unit or 'm/s'} at {found[1]} {found[2]})" if found else text


def filled(grid: Grid, row: int) -> dict[int, Cell]:
    cells = ((column, tidy_cell(cell)) for column, cell in sorted(grid.cells.get(row, {}).items()))
    return {column: cell for column, cell in cells if cell is not None and grid.box.left <= column <= grid.box.right}


def rows_of(grid: Grid) -> list[int]:
    return sorted(row for row in grid.cells if grid.box.top <= row <= grid.box.bottom)


def is_empty(grid: Grid) -> bool:
    return not any(filled(grid, row) for row in rows_of(grid))


def columns_named(table: DeclaredTable, cells: list[Cell]) -> set[str]:
    headers = (match_header(table, cell) for cell in cells if isinstance(cell, str))
    return {headers_of(table)[header].name for header in headers if header}


def find_header(table: DeclaredTable, grid: Grid) -> tuple[int, set[str]]:
    """The row near the top that names most of the table's columns, and the columns that it names."""
    rows = rows_of(grid)[:MOST_TITLE_ROWS]
    found = ((row, columns_named(table, list(filled(grid, row).values()))) for row in rows)
    return max(found, key=lambda item: len(item[1]), default=(0, set()))


def _part(cell: Cell) -> str | None:
    return PART_WORDS.get(word_key(split_unit(cell)[0])) if isinstance(cell, str) else None


def _joined(upper: dict[int, Cell], lower: dict[int, Cell]) -> dict[int, Cell] | None:
    """Join two rows of headers, such as Flow over low and high. None if the lower row is no such thing."""
    if not set(ENDS) <= set(map(_part, lower.values())) or any(map(looks_numeric, lower.values())):
        return None
    titles = dict(upper)
    group = None
    for column in sorted(upper.keys() | lower.keys()):
        below = lower.get(column)
        group = upper.get(column, group)
        if (part := _part(below)) and isinstance(group, str | float):
            name, unit = split_unit(as_text(group))
            unit = split_unit(str(below))[1] or unit
            titles[column] = f"{name} {part}" + (f" ({unit})" if unit else "")
        elif below is not None and column not in upper:
            titles[column] = below
        elif below is not None and split_unit(str(below))[0]:
            return None
        elif below is not None:
            titles[column] = f"{upper[column]} {below}"
    return titles


def _split_merged(table: DeclaredTable, grid: Grid, header: Header) -> None:
    """One header merged over two columns of numbers is a low and a high."""
    row = header.rows[-1]
    body = [below for below in rows_of(grid) if below > row]
    for column, title in list(header.titles.items()):
        name = match_header(table, title) if isinstance(title, str) else None
        parts = headers_of(table)[name].parts if name and name == headers_of(table)[name].name else ()
        width = 1
        while (
            width < len(parts)
            and column + width not in header.titles
            and any(looks_numeric(grid.at(below, column + width)) for below in body)
            and grid.merged_into(row, column + width) == (row, column)
        ):
            width += 1
        if width > 1:
            unit = split_unit(str(title))[1]
            header.titles |= {column + at: parts[at] + (f" ({unit})" if unit else "") for at in range(width)}


def _take_units(table: DeclaredTable, grid: Grid, header: Header) -> None:
    """A row of words under the header, with no name of its own."""
    cells = filled(grid, header.rows[-1] + 1)
    names = {column.name for column in table.keys}
    keys = {at for at, title in header.titles.items() if match_header(table, str(title)) in names}
    units = {at: cell for at, cell in cells.items() if at not in keys}
    is_nameless = all(word_key(str(cells.get(at, ""))) in ("", "unit", "units") for at in keys)
    are_words = all(isinstance(cell, str) and not looks_numeric(cell) for cell in units.values())
    if table.may_have_totals and keys and is_nameless and are_words and units.keys() & header.titles.keys():
        header.units_row = header.rows[-1] + 1
        header.rows.append(header.units_row)
        for at in units.keys() & header.titles.keys():
            if isinstance(title := header.titles[at], str):
                header.titles[at] = f"{title} ({re.sub(r'[][()]', '', str(units[at]))})"


def _gains(table: DeclaredTable, joined: dict[int, Cell], own: dict[int, Cell]) -> bool:
    """Whether joining a second row makes a better header.

    Levels called Low and High under a title are no second header row. A real one repeats, or names a column.
    """
    parts = [part for cell in own.values() if (part := _part(cell))]
    named = (columns_named(table, list(titles.values())) for titles in (joined, own))
    return len(set(parts)) < len(parts) or next(named) > next(named)


def read_header(table: DeclaredTable, grid: Grid, row: int) -> Header:
    """Read a table's header, which may take more than one row."""

    def cells(at: int) -> dict[int, Cell]:
        found = filled(grid, at) if at >= grid.box.top else {}
        has_months = table.spreads or (table.open_columns and table.open_columns.name == "period")
        return {column: date_as_month(cell) for column, cell in found.items()} if has_months else found

    above, own, below = (cells(row + step) for step in (-1, 0, 1))
    if table.may_have_totals and (titles := _joined(own, below)):
        header = Header([row, row + 1], titles)
    elif table.may_have_totals and (titles := _joined(above, own)) and _gains(table, titles, own):
        header = Header([row - 1, row], titles)
    else:
        header = Header([row], own)
        _split_merged(table, grid, header)
    _take_units(table, grid, header)
    header.titles = dict(sorted(header.titles.items()))
    return header

"""A worksheet function's arguments, as grids for the one reader. xlwings' converters read errors as blanks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pysolver.case.fuzzy import Fuzzy
from pysolver.errors import InputError, refusal
from pysolver.excel.safe_xlwings import xw
from pysolver.grids.cells import Cell, Grid, NamedGrids, Unusable, address, collect, numbers_as_cell
from pysolver.grids.live_book import as_rows, live_cell, range_grid
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.schema import CHANGEABLE, CHANGES
from pysolver.reading.tables.headers import find_header, is_empty
from pysolver.reading.text.months import date_as_month
from pysolver.reading.text.names import as_text, choose, described, one_of, tidy_cell
from pysolver.reading.text.numbers import UNCERTAIN_FORMS, Notation, UnreadableError, parse_number, parse_uncertain

TYPED = "The argument"


class AsGrid(xw.conversion.Accessor):  # type: ignore[misc]
    """An xlwings converter: a range, an array or a single value becomes a Grid."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> Any:
        """Build the pipeline that xlwings runs on an argument."""

        def read(context: Any) -> None:
            if context.range is not None:
                try:
                    context.value = range_grid(context.range)
                except InputError as error:
                    context.value = error  # Raised here, it would reach the cell as a traceback.
            else:
                context.value = Grid(TYPED, collect(TYPED, (map(live_cell, row) for row in as_rows(context.value))))

        return xw.conversion.Pipeline().append_stage(read)


def _cells(grid: Grid | None) -> list[Cell]:
    cells = (tidy_cell(cell) for row in grid.cells.values() for cell in row.values()) if grid else ()
    return [cell for cell in cells if cell is not None]


def fault(grid: Grid | None, expected: str) -> InputError:
    cells = _cells(grid)
    unusable = [cell for cell in cells if isinstance(cell, Unusable)]
    found = described(unusable[0]) if unusable else ", ".join(map(described, cells[:4] or [None]))
    if grid is None or grid.sheet == TYPED:
        return refusal("", "", found, expected)
    return refusal(grid.sheet, address(grid.box.top, grid.box.left), found, expected)


def text(grid: Grid | None, expected: str = "one name") -> str:
    """Read an argument as text, which is empty if it is left out."""
    cells = _cells(grid)
    if not cells:
        return ""
    if len(cells) > 1 or not isinstance(cells[0], str | float):
        raise fault(grid, expected)
    return as_text(cells[0])


def period(grid: Grid | None) -> str:
    cells = [date_as_month(cell) for cell in _cells(grid)]
    return cells[0] if len(cells) == 1 and isinstance(cells[0], str) else text(grid, "one period")


def word(grid: Grid | None, choices: Sequence[str], default: str) -> Any:
    given = text(grid, one_of("", choices))
    chosen = next((choice for choice in choices if choice == given), None) or (
        choose(given, choices) if given[:1].isalpha() else None
    )
    if given and not chosen:
        raise fault(grid, one_of(given, choices))
    return chosen or default


def number(grid: Grid) -> float:
    try:
        return parse_number(text(grid, "one number"), Notation())
    except UnreadableError as error:
        raise fault(grid, str(error)) from None


def fuzzy(grid: Grid) -> Fuzzy:
    """Read a fuzzy number from one cell, or from cells side by side: low, high and the two spreads."""
    cells = _cells(grid)
    usable = [cell for cell in cells if isinstance(cell, str | float)]
    try:
        if not usable or len(usable) < (len(cells) if grid.sheet == TYPED else grid.box.area):
            raise UnreadableError(UNCERTAIN_FORMS)
        numbers = tuple(parse_number(cell, Notation()) for cell in usable) if len(usable) > 1 else ()
        values = parse_uncertain(numbers_as_cell(numbers) if numbers else usable[0], Notation())
    except UnreadableError as error:
        raise fault(grid, str(error)) from None
    low, high = sorted((values[0], values[:2][-1]))
    return Fuzzy(low, high, *values[2:])


def _with_change_headers(grid: Grid) -> Grid:
    """Give a range of changes its header row, if it came without one."""
    top = min(grid.cells)
    left = min(grid.cells[top])
    if not (
        choose(str(grid.at(top, left)), CHANGEABLE) and grid.at(top, left + 2) and grid.at(top, left + 3) is not None
    ):
        return grid
    headers: dict[int, Cell] = {left + number: column.name for number, column in enumerate(CHANGES.columns)}
    return replace(grid, cells={top - 1: headers} | grid.cells, box=grid.box._replace(top=top - 1))


def _unmatched(table: DeclaredTable, named: set[str]) -> list[str]:
    return [column.name for column in table.columns if column.required and column.name not in named]


def tables(grids: Sequence[Grid | None], known: Sequence[DeclaredTable]) -> NamedGrids:
    """Find which table each range is. Each range is told by its headers, so their order does not matter."""
    named: dict[str, Grid] = {}
    for position, given in enumerate(grids, 1):
        if given is None or is_empty(given):
            continue
        grid = _with_change_headers(given)
        matches = {table: find_header(table, grid)[1] for table in known}
        table = max(known, key=lambda table: (len(matches[table]), -len(_unmatched(table, matches[table]))))
        if not matches[table]:
            raise refusal(
                "", "", f"no headers in argument {position}", "a table with its header row, such as Crops[#All]"
            )
        if table.name in named:
            raise refusal("", "", f"a second {table.name} table in argument {position}", "each table once")
        named[table.name] = grid
    return NamedGrids(named)

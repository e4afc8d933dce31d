"""A hidden copy of the inputs, with formulas that count the cells that differ from it now.

So the results can tell that they are out of date with no macro and no Python. Comparing as text keeps a blank apart
from 0, and a deleted row or sheet gives an error, which counts as a change.
"""

import datetime
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Literal

from pysolver.grids.cells import LAST_COLUMN, LAST_ROW, Box, Cell, Grid, Unusable, address
from pysolver.reading.format.own_sheets import READ_ONLY_BY
from pysolver.reading.format.schema import RECORD, SETTINGS_TABLE
from pysolver.reading.tables.headers import headers_of
from pysolver.reading.tables.layout import TableLayout
from pysolver.reading.text.names import choose
from pysolver.tolerances import SUM_NOISE
from pysolver.writing.canvas import FIRST_BLOCK_ROW, STALE_CELL, Canvas, Formula, blank_canvas

Kind = Literal["plain", "date", "odd", "mixed", "unread"]

WATCHED_ROWS_BELOW = 20
# Comparing more cells than this, as in a daily record, would slow down every edit. Sums are compared instead.
MOST_COMPARED = 50_000
# Each run of one kind of cell in a column takes a formula.
MOST_RUNS = 40
# Days are counted from here, since a workbook's own count starts in 1900 or in 1904.
DAY_ZERO = datetime.date(2000, 1, 1)
# Before this, Excel's count is a day out.
FIRST_SOUND_DATE = datetime.date(1900, 3, 1)


def reference(sheet: str, place: str) -> str:
    return "'{}'!{}".format(sheet.replace("'", "''"), place)


def _kind(cell: Cell) -> Kind:
    if not isinstance(cell, Unusable):
        return "plain"
    return "date" if cell.when and cell.when >= FIRST_SOUND_DATE else "odd"


def _unread_cells(layout: TableLayout, buttons: set[str]) -> set[tuple[int, int]]:
    """Find the table's cells that these buttons' results do not depend on. Their headers stay watched."""

    def is_unread(name: str) -> bool:
        return buttons.isdisjoint(READ_ONLY_BY.get(name, buttons))

    columns = [at for header, at in layout.known.items() if is_unread(headers_of(layout.table)[header].name)]
    cells = set(itertools.product(layout.rows, [*columns, *layout.notes.values()]))
    for row in layout.rows if layout.table is SETTINGS_TABLE else ():
        if is_unread(choose(str(layout.cell(row, layout.known["Setting"])), READ_ONLY_BY) or ""):
            cells.add((row, layout.known["Value"]))
    return cells


def _watched_boxes(grid: Grid, whole: Box, unread: set[tuple[int, int]]) -> Iterator[tuple[Kind, Box]]:
    """Cut a table into boxes of one kind of cell, where there are few enough of those."""

    def runs(column: int) -> list[tuple[Kind, int, int]]:
        def kind_at(row: int) -> Kind:
            return "unread" if (row, column) in unread else _kind(grid.at(row, column))

        rows = itertools.groupby(range(whole.top, whole.bottom + 1), kind_at)
        found = [(kind, run[0], run[-1]) for kind, members in rows for run in [list(members)]]
        return found if len(found) <= MOST_RUNS else [("mixed", whole.top, whole.bottom)]

    for alike, members in itertools.groupby(range(whole.left, whole.right + 1), runs):
        columns = list(members)
        yield from (
            (kind, Box(top, columns[0], bottom, columns[-1])) for kind, top, bottom in alike if kind != "unread"
        )


def _cells(grid: Grid, box: Box) -> dict[tuple[int, int], float | str]:
    """Give a box's cells by their place in it, from 0. A date is its days from DAY_ZERO."""
    cells: dict[tuple[int, int], float | str] = {}
    for row, column in itertools.product(range(box.top, box.bottom + 1), range(box.left, box.right + 1)):
        if isinstance(cell := grid.at(row, column), Unusable):
            cell = float((cell.when - DAY_ZERO).days) if cell.when else None
        if cell is not None:
            cells[row - box.top, column - box.left] = cell
    return cells


def _differs(formula: str, terms: list[float]) -> str:
    total = math.fsum(terms)
    noise = SUM_NOISE * math.fsum(map(abs, terms))
    return f"(ABS({formula}-({total:.15G}))>{noise:.3G})"


def _changed_sums(kind: Kind, grid: Grid, box: Box, live: str, values: str) -> str:
    """Write the formula that notices a change in one column.

    A sum that is weighed by the row notices values that change places.
    """
    numbers = {row + 1: cell for (row, _), cell in _cells(grid, box).items() if isinstance(cell, float)}
    tests = [f"ABS(COUNT({live})-{len(numbers)})"]
    if kind in ("plain", "date"):
        rows = f"ROW({live})-ROW({reference(grid.sheet, address(box.top, box.left))})+1"
        tests.append(_differs(f"SUMPRODUCT({values})", list(numbers.values())))
        tests.append(_differs(f"SUMPRODUCT({values},{rows})", [row * cell for row, cell in numbers.items()]))
    elif all(isinstance(grid.at(box.top + row - 1, box.left), float) for row in numbers):
        tests.append(_differs(f'SUMIF({live},"<1E+307")', list(numbers.values())))  # It passes over errors.
    return "+".join(tests)


def _watch(canvas: Canvas, kind: Kind, grid: Grid, box: Box, top: int, is_large: bool) -> int:
    """Returns the next free row."""
    live = reference(grid.sheet, str(box))
    cells = _cells(grid, box)
    values = f"INT({live}+1/172800)-DATE({DAY_ZERO.year},1,1)" if kind == "date" else live  # To the nearest second.
    is_text = sum(isinstance(cell, str) for cell in cells.values()) > box.area / 2
    if kind in ("odd", "mixed") or (is_large and not is_text):
        canvas.cells[top, 1] = Formula(f"IFERROR({_changed_sums(kind, grid, box, live, values)},1)", 0.0)
        return top + 1
    copy = Box(top, 2, top + box.bottom - box.top, 2 + box.right - box.left)
    canvas.cells.update(((top + row, 2 + column), cell) for (row, column), cell in cells.items())
    differing = f"{values}<>{copy}" if kind == "date" else f'{live}&""<>{copy}&""'
    canvas.cells[top, 1] = Formula(f"IFERROR(SUMPRODUCT(--({differing})),1)", 0.0)
    return copy.bottom + 1


def snapshot_of(name: str, layouts: Iterable[TableLayout], button: str) -> Canvas:
    """Copy the inputs onto a canvas, with formulas that notice a change.

    Each table is watched with a margin for new rows and a new column.
    """
    canvas = blank_canvas(name, "The inputs as they were solved. Column A counts the cells that have changed.")
    top = FIRST_BLOCK_ROW
    layouts = list(layouts)
    buttons = {button}
    if button == "Solve" and any(layout.table.name == RECORD.name for layout in layouts):
        buttons.add("This month")  # The Report of an allocation rule gives today's announcement.
    for layout in layouts:
        bottom = min(layout.box.bottom + WATCHED_ROWS_BELOW, LAST_ROW)
        right = min(layout.box.right + 1, LAST_COLUMN)
        whole = layout.box._replace(bottom=bottom, right=right)
        for kind, box in _watched_boxes(layout.grid, whole, _unread_cells(layout, buttons)):
            is_large = whole.area > MOST_COMPARED and box.bottom - box.top > WATCHED_ROWS_BELOW
            columns = [box._replace(left=column, right=column) for column in range(box.left, box.right + 1)]
            for part in columns if is_large or kind in ("odd", "mixed") else [box]:
                top = _watch(canvas, kind, layout.grid, part, top, is_large)
    canvas.cells[STALE_CELL] = Formula(f"SUM(A{FIRST_BLOCK_ROW}:A{top})", 0.0)
    canvas.hidden = True
    return canvas

"""Putting result pages into a workbook, live or on disk, without touching a sheet that is not ours."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Protocol

from pysolver.grids.book import BookSource
from pysolver.grids.cells import LAST_COLUMN, LAST_ROW, Box, Grid, Unusable, address
from pysolver.reading.layout import Layout
from pysolver.reading.own_sheets import CHECKS, RESULT_SHEETS, snapshot_name
from pysolver.sheets.page import Page
from pysolver.writing.canvas import (
    FIRST_BLOCK_ROW,
    OWNER_CELL,
    OWNER_MARK,
    STALE_CELL,
    Canvas,
    Formula,
    Value,
    blank_canvas,
    lay_out,
)

WATCHED_ROWS_BELOW = 20
# Comparing more cells than this, as in a daily record, would slow down every edit.
MOST_COMPARED = 50_000


class BookWriter(Protocol):
    @property
    def source(self) -> BookSource: ...

    def check_writable(self, sheets: Sequence[str]) -> None:
        """Raise FileError if protection forbids writing or adding these sheets."""

    def write(self, canvas: Canvas) -> None:
        """Replace all that is on the sheet, adding it if need be."""

    def set_cells(self, sheet: str, cells: Mapping[tuple[int, int], Value | None]) -> None: ...

    def widen(self, sheet: str, widths: Mapping[int, float]) -> None:
        """Each column becomes at least so many characters wide."""

    def resize_table(self, name: str, box: Box, headers: Sequence[str] = ()) -> None:
        """`headers` are those that it is about to be given, if they change."""


def own_sheet(source: BookSource, name: str) -> str:
    """The name under which to write our sheet: a user's sheet of the same name makes ours step aside."""
    existing = {sheet.casefold(): sheet for sheet in source.sheet_names()}
    candidate, number = name, 0
    while sheet := existing.get(candidate.casefold()):
        if str(source.peek(sheet, *OWNER_CELL)).startswith(OWNER_MARK):
            return sheet
        number += 1
        candidate = f"{name} (pysolver {number})".replace(" 1)", ")")
    return candidate


def _reference(sheet: str, place: str) -> str:
    return "'{}'!{}".format(sheet.replace("'", "''"), place)


def _watched_boxes(layout: Layout) -> Iterator[Box]:
    """The table with a margin for new rows and a new column, less any column that a formula cannot compare."""
    top, left, bottom, right = layout.box
    bottom, grid = min(bottom + WATCHED_ROWS_BELOW, LAST_ROW), layout.grid
    odd = {
        column
        for row in grid.cells
        if top <= row <= bottom
        for column, cell in grid.cells[row].items()
        if isinstance(cell, Unusable)
    }
    for skipped, run in itertools.groupby(range(left, min(right + 1, LAST_COLUMN) + 1), key=odd.__contains__):
        if not skipped:
            columns = list(run)
            yield Box(top, columns[0], bottom, columns[-1])


def _copy(canvas: Canvas, grid: Grid, box: Box, top: int) -> Box:
    for row in grid.cells:
        for column, cell in grid.cells[row].items():
            if box.holds(row, column) and isinstance(cell, float | str):
                canvas.cells[top + row - box.top, 2 + column - box.left] = cell
    return Box(top, 2, top + box.bottom - box.top, 2 + box.right - box.left)


def _same_sum(grid: Grid, box: Box) -> str:
    cells = (cell for row, its in grid.cells.items() for column, cell in its.items() if box.holds(row, column))
    numbers, live = [cell for cell in cells if isinstance(cell, float)], _reference(grid.sheet, str(box))
    total, noise = math.fsum(numbers), 1e-11 * math.fsum(map(abs, numbers))
    return f"IFERROR(ABS(COUNT({live})-{len(numbers)})+(ABS(SUM({live})-({total:.15G}))>{noise:.3G}),1)"


def _snapshot(name: str, layouts: Iterable[Layout]) -> Canvas:
    """A hidden copy of the inputs, with formulas that count the cells that differ from it now.

    So the results can tell that they are out of date with no macro and no Python. Comparing as text keeps a blank apart
    from 0, and a deleted row or sheet gives an error, which counts as a change.
    """
    canvas, top = (
        blank_canvas(name, "The inputs as they were solved. Column A counts the cells that have changed."),
        FIRST_BLOCK_ROW,
    )
    for layout in layouts:
        for box in _watched_boxes(layout):
            if box.area > MOST_COMPARED:
                canvas.cells[top, 1], top = Formula(_same_sum(layout.grid, box), 0.0), top + 1
                continue
            copy = _copy(canvas, layout.grid, box, top)
            live = _reference(layout.grid.sheet, str(box))
            canvas.cells[top, 1] = Formula(f'IFERROR(SUMPRODUCT(--({live}&""<>{copy}&"")),1)', 0.0)
            top = copy.bottom + 1
    canvas.cells[STALE_CELL] = Formula(f"SUM(A{FIRST_BLOCK_ROW}:A{top})", 0.0)
    canvas.hidden = True
    return canvas


def publish(book: BookWriter, command: str, pages: Sequence[Page], layouts: Iterable[Layout], note: str = "") -> str:
    """Write a command's pages. `note` stands at their top while they are current. Returns the first one's sheet."""
    snapshot = _snapshot(own_sheet(book.source, snapshot_name(command)), layouts)
    changes = _reference(snapshot.name, address(*STALE_CELL))
    warning = f"OUT OF DATE: the inputs have changed. Click {command} again."
    quoted = note[:200].replace('"', '""')
    stale = Formula(f'IF({changes}=0,"{quoted}","{warning}")', note[:200])
    canvases = [lay_out(page, "" if page.name == CHECKS else stale) for page in pages]
    for canvas in canvases:
        canvas.name = own_sheet(book.source, canvas.name)
    # Or what an earlier case left there would pass for current.
    others = [name for name in RESULT_SHEETS[command] if all(page.name != name for page in pages)]
    for name in (sheet for name in others if (sheet := own_sheet(book.source, name)) in book.source.sheet_names()):
        canvases.append(lay_out(Page(name, "This case has nothing to show here.")))
    book.check_writable([canvas.name for canvas in (snapshot, *canvases)])
    # The snapshot comes first, as formulas name it. Until the end it says stale, in case writing fails half way.
    fresh, snapshot.cells[STALE_CELL] = snapshot.cells[STALE_CELL], 1.0
    for canvas in (snapshot, *canvases):
        book.write(canvas)
    book.set_cells(snapshot.name, {STALE_CELL: fresh})
    return canvases[0].name


def publish_checks(book: BookWriter, checks: Page, failed_command: str = "") -> str:
    """Write Checks alone. The results of a command that failed stay, marked out of date."""
    canvas, existing = lay_out(checks), book.source.sheet_names()
    canvas.name = own_sheet(book.source, CHECKS)
    has_run = failed_command in RESULT_SHEETS and own_sheet(book.source, snapshot_name(failed_command)) in existing
    earlier = (
        [sheet for name in RESULT_SHEETS[failed_command] if (sheet := own_sheet(book.source, name)) in existing]
        if has_run
        else []
    )
    book.check_writable([canvas.name, *earlier])
    book.write(canvas)
    for sheet in earlier:
        book.set_cells(sheet, {STALE_CELL: f"OUT OF DATE: the last {failed_command} failed. See {canvas.name}."})
    return canvas.name

"""Replacing input tables: the one place where inputs are written. The old values are kept first."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pysolver.errors import FileError
from pysolver.grids.book import ExcelTable
from pysolver.grids.cells import Box, Cell, Unusable, address
from pysolver.grids.csv_folder import CsvFolder
from pysolver.reading.format.own_sheets import backup_name
from pysolver.reading.format.schema import TABLES
from pysolver.reading.tables.layout import TableLayout
from pysolver.reading.text.names import choose
from pysolver.writing.canvas import HEADER, HEADING, TITLE, Canvas, Value
from pysolver.writing.example_remarks import REMARK_CELL, is_example_remark
from pysolver.writing.files import check_replaceable, write_bytes
from pysolver.writing.inputs import InputTable
from pysolver.writing.publish import BookWriter

Edits = dict[tuple[int, int], Value | None]


@dataclass(frozen=True)
class Replacement:
    """A new table that is to take an old one's place.

    `rows` are the same data by the columns of the old table, where it can keep its headers.
    """

    table: InputTable
    old: TableLayout | None
    rows: Sequence[Mapping[int, Value | None]] | None = None
    is_worth_keeping: bool = True  # whether the old table holds anything that the new one lacks


def replace_in_folder(folder: Path, contents: Mapping[str, bytes]) -> list[str]:
    """Replace some tables' files. Returns the names of the copies of the old files."""
    source = CsvFolder(folder)
    paths = {
        name: source.paths.get(choose(name, source.names()) or "", folder / TABLES[name].file_name) for name in contents
    }
    old = [path for path in paths.values() if path.exists()]
    for path in old:
        check_replaceable(path)
    number = next(n for n in itertools.count(1) if not any(Path(f"{path}.{n}.bak").exists() for path in paths.values()))
    for path in old:
        write_bytes(Path(f"{path}.{number}.bak"), path.read_bytes())
    for name, content in contents.items():
        write_bytes(paths[name], content)
    return [f"{path.name}.{number}.bak" for path in old]


def as_kept(cell: Cell) -> str | float:
    if isinstance(cell, Unusable):
        return cell.when.isoformat() if cell.when else cell.description
    return "" if cell is None else cell


def _backup(name: str, layouts: list[TableLayout], remark: str) -> Canvas:
    """Copy tables that are about to be replaced onto a canvas."""
    canvas = Canvas(name, widths=[16.0] * 8)
    top = 3
    what = " and ".join(layout.table.name for layout in layouts)
    canvas.line(1, f"{what}, as before. To undo, copy the values back. {remark}".strip(), TITLE)
    for layout in layouts:
        box = layout.box
        canvas.line(top, layout.table.name, HEADING)
        canvas.styles.append((Box(top + 1, 1, top + 1, box.right - box.left + 1), HEADER))
        for row in (*layout.header.rows, *layout.rows):
            top += 1
            for column in range(box.left, box.right + 1):
                if (cell := layout.cell(row, column)) is not None:
                    canvas.cells[top, column - box.left + 1] = as_kept(cell)
        top += 2
    return canvas


def _backups(book: BookWriter, kind: str, layouts: list[TableLayout], remark: str) -> list[Canvas]:
    """Copy the tables that are not empty onto sheets of their own."""
    taken = {sheet.casefold() for sheet in book.source.sheet_names()}
    filled = [layout for layout in layouts if layout.rows]
    name = next(name for number in itertools.count(1) if (name := backup_name(kind, number)).casefold() not in taken)
    return [_backup(name, filled, remark)] if filled else []


def _edits(new: Replacement, layout: TableLayout, movable: bool) -> tuple[Edits, Box]:
    """The new rows, blanks over what is left of the old, and the table's new box."""
    old = layout.box
    name = layout.table.name
    grid = layout.grid
    rows = new.rows
    if rows is None:
        rows = [dict(enumerate(row, old.left)) for row in new.table.with_headers]
        top = old.top
        box = old._replace(bottom=top + len(rows) - 1, right=old.left + len(new.table.columns) - 1)
    else:
        top = layout.header.rows[-1] + 1
        box = old._replace(bottom=top + len(rows) - 1)
    # A live book answers slowly, so of a long table only the top is asked.
    asked = [(row, old.left) for row in layout.rows[:200]]
    asked += [(row, column) for row in layout.header.rows if row >= top for column in range(old.left, old.right + 1)]
    if any(grid.merged_into(*at) not in (None, at) for at in asked):
        raise FileError(f"{name} has merged cells. Unmerge them, then try again.")
    edits: Edits = dict.fromkeys(
        itertools.product(range(top, max(old.bottom, box.bottom) + 1), range(old.left, max(old.right, box.right) + 1))
    )
    for at in (at for at in edits if not old.holds(*at)):
        if grid.at(*at) is not None or not movable:
            raise FileError(
                f"The new {name} table needs {grid.sheet}!{address(*at)}. "
                "Clear the cells under and beside the table, a totals row included, then try again."
            )
    edits.update(((row, column), value) for row, values in enumerate(rows, top) for column, value in values.items())
    return edits, box


def _widths(edits: Edits) -> dict[int, float]:
    """The widths for the columns that hold a range as text, which its neighbour would cut off."""
    ranges = ((column, value) for (_, column), value in edits.items() if isinstance(value, str) and value[:1] == "[")
    return {column: len(text) + 1.0 for column, text in sorted(ranges, key=lambda item: len(item[1]))}


def _plain_sheet(table: InputTable) -> Canvas:
    width = len(table.columns)
    canvas = Canvas(table.table.name, widths=[16.0] * width, header_row=1, styles=[(Box(1, 1, 1, width), HEADER)])
    for row, values in enumerate(table.with_headers, 1):
        canvas.cells.update(((row, column), value) for column, value in enumerate(values, 1) if value is not None)
    return canvas


def _excel_table(book: BookWriter, layout: TableLayout) -> ExcelTable | None:
    return book.source.tables.get(choose(layout.table.name, book.source.tables) or "")


def _show_as_the_users(book: BookWriter, layout: TableLayout) -> None:
    """The table now holds the user's data, so it is in sight, and not called made up."""
    if is_example_remark(layout.grid.at(*REMARK_CELL)):
        book.set_cells(layout.grid.sheet, {REMARK_CELL: None})
    book.reveal(layout.grid.sheet)


def replace_in_book(book: BookWriter, kind: str, tables: Sequence[Replacement], remark: str = "") -> list[str]:
    """Returns the name of the sheet that keeps the old values, which carries `kind` in its name and the remark."""
    changes = []
    for new in tables:
        if new.old:
            table = _excel_table(book, new.old)
            changes.append((new, new.old, table, *_edits(new, new.old, not (table and table.has_totals))))
    layouts = [layout for _, layout, *_ in changes]
    backups = _backups(book, kind, [layout for new, layout, *_ in changes if new.is_worth_keeping], remark)
    canvases = backups + [_plain_sheet(new.table) for new in tables if not new.old]
    book.check_writable([*(canvas.name for canvas in canvases), *(layout.grid.sheet for layout in layouts)])
    for canvas in canvases:
        book.write(canvas)
    for new, layout, table, edits, box in changes:
        if table and new.rows is None:
            book.resize_table(
                table.name, table.box if table.has_totals else box, [header for header, _ in new.table.columns]
            )
        elif table and not table.has_totals:
            book.resize_table(table.name, table.box._replace(bottom=box.bottom))
        book.set_cells(layout.grid.sheet, edits)
        if any(value is not None for row in new.table.rows for value in row):
            _show_as_the_users(book, layout)
        if new.rows is None:
            book.spread_look(layout.grid.sheet, layout.box, box)
        if widths := _widths(edits):
            book.widen(layout.grid.sheet, widths)
    return [canvas.name for canvas in backups]


def replace_cells(
    book: BookWriter, kind: str, layout: TableLayout, cells: Mapping[tuple[int, int], Value | None]
) -> list[str]:
    """Replace some cells of a table, a column at a time."""
    backups = _backups(book, kind, [layout], "") if any(layout.grid.at(*at) is not None for at in cells) else []
    book.check_writable([*(canvas.name for canvas in backups), layout.grid.sheet])
    for canvas in backups:
        book.write(canvas)
    for column in sorted({column for _, column in cells}):
        book.set_cells(layout.grid.sheet, {at: value for at, value in cells.items() if at[1] == column})
    _show_as_the_users(book, layout)
    return [canvas.name for canvas in backups]


def row_adder(book: BookWriter, layout: TableLayout, header: str, name: str) -> Callable[[], None]:
    """Refuse now if the table has no room for one more name, and return a function that adds it."""
    box = layout.box
    sheet = layout.grid.sheet
    row = box.bottom + 1
    table = _excel_table(book, layout)
    if any(layout.grid.at(row, column) is not None for column in range(box.left, box.right + 1)):
        raise FileError(f"There is no free row under {layout.table.name}. Add {name} to it, then try again.")
    book.check_writable([sheet])

    def add() -> None:
        if table and table.box.bottom < row:
            book.resize_table(table.name, table.box._replace(bottom=row))
        book.set_cells(sheet, {(row, layout.known[header]): name})

    return add

"""Writing sheets into the open workbook through xlwings, a block at a time."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pysolver.errors import FileError
from pysolver.grids.cells import Box, address
from pysolver.grids.live_book import box_of, on_mac, range_of
from pysolver.writing import live_look
from pysolver.writing.canvas import HEADER, OWNER_CELL, OWNER_NOTE, Canvas, Formula, Value
from pysolver.writing.our_book import OurBook

Values = Mapping[tuple[int, int], Value | None]


def _typed(value: Value | None) -> str | float:
    """Prepare a value for a cell.

    Excel reads what is assigned as if it were typed. A leading apostrophe keeps =1+1 and 1-2 as text.
    """
    if isinstance(value, Formula):
        return f"={value.text}"
    if value is None or value == "":
        return ""
    return f"'{value}" if isinstance(value, str) else float(value)


def _fill(target: Any, box: Box, cells: Values) -> None:
    """Write some cells in one call. `target` is the range of that box."""
    columns = range(box.left, box.right + 1)
    rows = [[_typed(cells.get((row, column))) for column in columns] for row in range(box.top, box.bottom + 1)]
    # On a Mac a large block must go in pieces, which `value` sees to at the cost of more calls.
    setattr(target, "value" if on_mac() else "raw_value", rows)


def _is_set(item: Any, windows_name: str, mac_name: str) -> bool:
    """Read one of the few properties that xlwings does not wrap."""
    return bool(getattr(item.api, mac_name).get() if on_mac() else getattr(item.api, windows_name))


def _remove_filter(sheet: Any) -> None:
    """Take a result sheet's filters off. Rows that a filter hides would escape being cleared and written."""
    _clear_table_filters(sheet)
    if _is_set(sheet, "AutoFilterMode", "autofilter_mode"):
        if on_mac():
            sheet.api.autofilter_mode.set(False)
        else:
            sheet.api.AutoFilterMode = False


def _clear_table_filters(sheet: Any) -> None:
    """A table's filter goes with its buttons. The sheet's own ShowAllData reaches only the active table."""
    for table in sheet.tables:
        if table.show_autofilter:
            table.show_autofilter = False
            table.show_autofilter = True


def _show_all_rows(sheet: Any) -> None:
    """Clear the filters of an input sheet, and leave their buttons.

    Excel writes a block past the rows that a filter hides, and starts the block again after each gap.
    """
    _clear_table_filters(sheet)
    if _is_set(sheet, "FilterMode", "filter_mode"):
        if on_mac():
            sheet.api.show_all_data()
        else:
            sheet.api.ShowAllData()


class LiveWriter:
    """Writes to the workbook that is open in Excel."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.app = book.app
        self.source = OurBook(book)
        self._dialect: live_look.Dialect | None = None

    def check_writable(self, sheets: Sequence[str]) -> None:
        existing = self.source.sheets
        for sheet in sheets:
            if sheet in existing and _is_set(existing[sheet], "ProtectContents", "protect_contents"):
                raise FileError(f"The sheet {sheet} is protected. Unprotect it on the Review tab, then try again.")
            if sheet not in existing and _is_set(self.book, "ProtectStructure", "protect_structure"):
                raise FileError(
                    f"The workbook is protected, so the sheet {sheet} cannot be added. Unprotect it on the Review tab."
                )

    def _add_sheet(self, canvas: Canvas) -> None:
        # xlwings moves and activates the sheet that it adds after, which a hidden one may refuse. Windows says -1.
        last = next(other for other in reversed(list(self.book.sheets)) if other.visible in (True, -1))
        ahead_of = self.source.sheets.get(canvas.before)
        where = {"before": ahead_of} if ahead_of is not None and ahead_of.visible in (True, -1) else {"after": last}
        sheet = self.source.sheets[canvas.name] = self.book.sheets.add(canvas.name, **where)
        sheet.show_gridlines = False
        if canvas.hidden:
            sheet.visible = False

    def _ready_range(self, canvas: Canvas, box: Box) -> Any:
        """The range to fill, if the sheet was last given this very layout and has not been moved about since."""
        sheet = self.source.sheets[canvas.name]
        signed = canvas.cells.get(OWNER_CELL)
        if signed == OWNER_NOTE or not signed or self.source.peek(canvas.name, *OWNER_CELL) != signed:
            return None
        used = sheet.used_range
        has_its_charts = not canvas.charts or len(sheet.charts) == len(canvas.charts)
        return used if has_its_charts and box_of(used) == box and used.merge_cells is False else None

    def _repaint(self, canvas: Canvas, box: Box) -> None:
        """Clear a sheet and paint it again. Deleting it would break the formulas that read it."""
        sheet = self.source.sheets[canvas.name]
        for _ in range(0 if canvas.hidden else len(sheet.charts)):
            sheet.charts[0].delete()
        old_bottom = (
            0 if canvas.hidden else box_of(sheet.used_range).bottom
        )  # Clearing leaves rows as tall as they were.
        signed = canvas.cells.get(OWNER_CELL)
        # Without its owner's line the sheet would pass for the user's. The layout is vouched for only once it is there.
        unsigned = {OWNER_CELL: OWNER_NOTE} if str(signed).startswith(OWNER_NOTE) else {}
        try:
            sheet.clear()
            dialect = None if canvas.hidden else self._dialect or live_look.find_dialect(self.app, sheet)
            _fill(range_of(sheet, box), box, canvas.cells | unsigned)
        except Exception:
            if unsigned:
                self.set_cells(canvas.name, unsigned)
            raise
        if dialect:
            self._dialect = dialect
            live_look.paint(sheet, canvas, dialect)
            live_look.fit_rows(sheet, canvas, box, dialect)
            if old_bottom > box.bottom:  # A row with a height of its own would count as used.
                range_of(sheet, Box(box.bottom + 1, 1, old_bottom, 1)).rows.autofit()
            for placed in canvas.charts:
                live_look.draw(sheet, placed, dialect)
            live_look.set_up_printing(self.app, sheet, canvas.paper_in_excel)
            if unsigned:
                self.set_cells(canvas.name, {OWNER_CELL: signed})

    def write(self, canvas: Canvas) -> None:
        """Write a canvas to its sheet, and repaint it only if its layout has changed."""
        box = Box(1, 1, *canvas.extent)
        if canvas.name not in self.source.sheets:
            self._add_sheet(canvas)
        if not canvas.hidden:
            _remove_filter(self.source.sheets[canvas.name])
        if (ready := self._ready_range(canvas, box)) is not None:
            _fill(ready, box, canvas.cells)
        else:
            self._repaint(canvas, box)
        self.source.peeked.pop((canvas.name, *OWNER_CELL), None)

    def reveal(self, sheet: str) -> None:
        with suppress(Exception):  # A protected workbook refuses, and the sheet is written all the same.
            self.source.sheets[sheet].visible = True

    def hide(self, sheet: str) -> None:
        with suppress(Exception):  # A protected workbook refuses.
            self.source.sheets[sheet].visible = False

    def set_cells(self, sheet: str, cells: Values) -> None:
        """Write some cells, in one call if they make up a block."""
        if len(cells) > 1:
            _show_all_rows(self.source.sheets[sheet])
        rows, columns = zip(*cells, strict=True)
        box = Box(min(rows), min(columns), max(rows), max(columns))
        blocks = [(box, cells)] if box.area == len(cells) else [(Box(*at, *at), {at: cells[at]}) for at in cells]
        for block, values in blocks:
            _fill(range_of(self.source.sheets[sheet], block), block, values)

    def widen(self, sheet: str, widths: Mapping[int, float]) -> None:
        for column, width in widths.items():
            cell = self.source.sheets[sheet].range(address(1, column))
            if 0 < cell.column_width < width:  # One that is hidden stays so.
                cell.column_width = width

    def spread_look(self, sheet: str, old: Box, new: Box) -> None:
        """Give the headers that a table has gained our own look."""
        if new.right > old.right:
            gained = Canvas(
                sheet, styles=[(Box(new.top, old.right + 1, new.top, new.right), replace(HEADER, align="right"))]
            )
            live_look.paint(self.source.sheets[sheet], gained, live_look.Dialect())

    def resize_table(self, name: str, box: Box, headers: Sequence[str] = ()) -> None:
        """Give an Excel table a new box."""
        sheet = self.source.sheets[self.source.tables[name].sheet]
        _show_all_rows(sheet)
        tables = list(sheet.tables)
        for table in tables if len(tables) == 1 else [table for table in tables if table.name == name]:
            table.resize(range_of(sheet, box))

"""Writing sheets into the open workbook through xlwings, a block at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

from pysolver.errors import FileError
from pysolver.grids.cells import Box, address
from pysolver.grids.live_book import LiveBook, box_of, on_mac, range_of
from pysolver.writing import live_look
from pysolver.writing.canvas import OWNER_CELL, OWNER_NOTE, Canvas, Formula, Value

Values = Mapping[tuple[int, int], Value | None]


def _typed(value: Value | None) -> str | float:
    """Excel reads what is assigned as if it were typed. A leading apostrophe keeps =1+1 and 1-2 as text."""
    if isinstance(value, Formula) or value is None or value == "":
        return ""
    return f"'{value}" if isinstance(value, str) else float(value)


def _fill(sheet: Any, box: Box, cells: Values) -> None:
    columns = range(box.left, box.right + 1)
    rows = [[_typed(cells.get((row, column))) for column in columns] for row in range(box.top, box.bottom + 1)]
    # On a Mac a large block must go in pieces, which `value` sees to at the cost of more calls.
    setattr(range_of(sheet, box), "value" if on_mac() else "raw_value", rows)
    for place, value in cells.items():
        if isinstance(value, Formula):
            sheet.range(address(*place)).formula = f"={value.text}"


def _is_set(item: Any, windows_name: str, mac_name: str) -> bool:
    """For the few properties that xlwings does not wrap."""
    return bool(getattr(item.api, mac_name).get() if on_mac() else getattr(item.api, windows_name))


def _remove_filter(sheet: Any) -> None:
    """Rows that a filter hides would escape being cleared and written."""
    if _is_set(sheet, "AutoFilterMode", "autofilter_mode"):
        if on_mac():
            sheet.api.autofilter_mode.set(False)
        else:
            sheet.api.AutoFilterMode = False


class LiveWriter:
    def __init__(self, book: Any) -> None:
        self.book, self.app, self.source = book, book.app, LiveBook(book)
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
        sheet = self.source.sheets[canvas.name] = self.book.sheets.add(canvas.name, after=last)
        sheet.show_gridlines = False
        if canvas.hidden:
            sheet.visible = False

    def _looks_right(self, canvas: Canvas, box: Box) -> bool:
        """Whether the sheet was last given this very layout, and has not been moved about since."""
        sheet, signed = self.source.sheets[canvas.name], canvas.cells.get(OWNER_CELL)
        if signed == OWNER_NOTE or not signed or self.source.peek(canvas.name, *OWNER_CELL) != signed:
            return False
        used = sheet.used_range
        return box_of(used) == box and used.merge_cells is False and len(sheet.charts) == len(canvas.charts)

    def _repaint(self, canvas: Canvas, box: Box) -> None:
        """Cleared rather than deleted, so that formulas that read it, its frozen rows and its print setup stay."""
        sheet = self.source.sheets[canvas.name]
        for _ in range(len(sheet.charts)):
            sheet.charts[0].delete()
        sheet.clear()
        signed = canvas.cells.get(OWNER_CELL)
        # Without its owner's line the sheet would pass for the user's. The layout is vouched for only once it is there.
        unsigned = {OWNER_CELL: OWNER_NOTE} if str(signed).startswith(OWNER_NOTE) else {}
        try:
            dialect = None if canvas.hidden else self._dialect or live_look.find_dialect(self.app, sheet)
            _fill(sheet, box, canvas.cells | unsigned)
        except Exception:
            if unsigned:
                self.set_cells(canvas.name, unsigned)
            raise
        if dialect:
            self._dialect = dialect
            live_look.paint(sheet, canvas, dialect)
            range_of(sheet, box).rows.autofit()
            for placed in canvas.charts:
                live_look.draw(sheet, placed, dialect)
            if unsigned:
                self.set_cells(canvas.name, {OWNER_CELL: signed})

    def write(self, canvas: Canvas) -> None:
        box = Box(1, 1, *canvas.extent)
        if canvas.name not in self.source.sheets:
            self._add_sheet(canvas)
        _remove_filter(self.source.sheets[canvas.name])
        if self._looks_right(canvas, box):
            _fill(self.source.sheets[canvas.name], box, canvas.cells)
        else:
            self._repaint(canvas, box)
        self.source.peeked.pop((canvas.name, *OWNER_CELL), None)

    def set_cells(self, sheet: str, cells: Values) -> None:
        """In one call if they make up a block."""
        rows, columns = zip(*cells, strict=True)
        box = Box(min(rows), min(columns), max(rows), max(columns))
        blocks = [(box, cells)] if box.area == len(cells) else [(Box(*at, *at), {at: cells[at]}) for at in cells]
        for block, values in blocks:
            _fill(self.source.sheets[sheet], block, values)

    def widen(self, sheet: str, widths: Mapping[int, float]) -> None:
        for column, width in widths.items():
            cell = self.source.sheets[sheet].range(address(1, column))
            if 0 < cell.column_width < width:  # One that is hidden stays so.
                cell.column_width = width

    def resize_table(self, name: str, box: Box, headers: Sequence[str] = ()) -> None:
        """Excel names the columns after their header cells by itself."""
        sheet = self.source.sheets[self.source.tables[name].sheet]
        sheet.tables[name].resize(range_of(sheet, box))

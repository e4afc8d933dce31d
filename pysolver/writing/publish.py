"""Putting result pages into a workbook, live or on disk, without touching a sheet that is not ours."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from pysolver.errors import FileError
from pysolver.grids.book import BookSource
from pysolver.grids.cells import Box, address
from pysolver.reading.format.own_sheets import CHECKS, RESULT_SHEETS, snapshot_name
from pysolver.reading.tables.layout import TableLayout
from pysolver.sheets.page import Page
from pysolver.writing.canvas import (
    CAPTION_ROW,
    OWNER_CELL,
    OWNER_MARK,
    OWNER_NOTE,
    STALE_CELL,
    Canvas,
    Formula,
    Value,
)
from pysolver.writing.placing import lay_out
from pysolver.writing.snapshot import reference, snapshot_of

NOTHING_TO_SHOW = "This case has nothing to show here."


class BookWriter(Protocol):
    """Anything that can write to a workbook, whether it is a file or is open in Excel."""

    @property
    def source(self) -> BookSource: ...

    def check_writable(self, sheets: Sequence[str]) -> None:
        """Raise FileError if protection forbids writing or adding these sheets."""

    def write(self, canvas: Canvas) -> None:
        """Replace all that is on the sheet, adding it if need be."""

    def reveal(self, sheet: str) -> None:
        """Show its tab."""

    def hide(self, sheet: str) -> None:
        """Hide its tab, if that can be done."""

    def set_cells(self, sheet: str, cells: Mapping[tuple[int, int], Value | None]) -> None: ...

    def widen(self, sheet: str, widths: Mapping[int, float]) -> None:
        """Each column becomes at least so many characters wide."""

    def spread_look(self, sheet: str, old: Box, new: Box) -> None:
        """Make the headers that a table has gained look like headers."""

    def resize_table(self, name: str, box: Box, headers: Sequence[str] = ()) -> None:
        """Give an Excel table a new box. `headers` are those that it is about to be given, if they change."""


def is_marked(source: BookSource, sheet: str) -> bool:
    return str(source.peek(sheet, *OWNER_CELL)).startswith(OWNER_MARK)


def own_sheet(source: BookSource, name: str) -> str:
    """The name under which to write our sheet: a user's sheet of the same name makes ours step aside."""
    existing = {sheet.casefold(): sheet for sheet in source.sheet_names()}
    candidate = name
    number = 0
    while sheet := existing.get(candidate.casefold()):
        if is_marked(source, sheet):
            return sheet
        number += 1
        candidate = f"{name} (pysolver {number})".replace(" 1)", ")")
    return candidate


def _has_room_for(book: BookWriter, page: Page) -> bool:
    """Whether to write a page. An optional one is left out where its sheet cannot be added."""
    if not page.is_optional or own_sheet(book.source, page.name) in book.source.sheet_names():
        return True
    try:
        book.check_writable([own_sheet(book.source, page.name)])
    except FileError:
        return False
    return True


def _comes_out(source: BookSource, page: Page, canvas: Canvas) -> bool:
    """A sheet that the user has hidden stays so. One that was hidden for holding nothing comes out."""
    if page.is_detail or canvas.name not in source.sheet_names():
        return False
    if page.is_always_current:
        return True
    owner_line = source.peek(canvas.name, *OWNER_CELL)
    if owner_line == canvas.cells[OWNER_CELL]:
        return False
    return owner_line == OWNER_NOTE or source.peek(canvas.name, CAPTION_ROW, 1) == NOTHING_TO_SHOW


def _emptied(source: BookSource, names: Iterable[str]) -> list[Canvas]:
    """Make a blank canvas for each of these sheets. What an earlier case left there would pass for current."""
    sheets = (own_sheet(source, name) for name in names)
    blanks = (lay_out(Page(sheet, NOTHING_TO_SHOW)) for sheet in sheets if sheet in source.sheet_names())
    return [blank for blank in blanks if source.peek(blank.name, *OWNER_CELL) != blank.cells[OWNER_CELL]]


def publish(
    book: BookWriter, command: str, pages: Sequence[Page], layouts: Iterable[TableLayout], note: str = ""
) -> str:
    """Write a command's pages. `note` stands at their top while they are current. Returns the first one's sheet."""
    pages = [page for page in pages if _has_room_for(book, page)]
    snapshot = snapshot_of(own_sheet(book.source, snapshot_name(command)), layouts, command)
    changes = reference(snapshot.name, address(*STALE_CELL))
    warning = f"OUT OF DATE: the inputs have changed. Click {command} again."
    quoted = note[:200].replace('"', '""')
    stale = Formula(f'IF({changes}=0,"{quoted}","{warning}")', note[:200])
    canvases = [lay_out(page, "" if page.is_always_current else stale) for page in pages]
    for canvas in canvases:
        canvas.name = own_sheet(book.source, canvas.name)
    if pages[0].title:
        canvases[0].before = canvases[1].name
    first_filled = [
        canvas.name for page, canvas in zip(pages, canvases, strict=True) if _comes_out(book.source, page, canvas)
    ]
    emptied = _emptied(
        book.source, [name for name in RESULT_SHEETS[command] if all(page.name != name for page in pages)]
    )
    canvases += emptied
    book.check_writable([canvas.name for canvas in (snapshot, *canvases)])
    for name in first_filled:
        book.reveal(name)
    # The snapshot comes first, as formulas name it. Until the end it says stale, in case writing fails half way.
    fresh = snapshot.cells[STALE_CELL]
    snapshot.cells[STALE_CELL] = 1.0
    for canvas in (snapshot, *canvases):
        book.write(canvas)
    book.set_cells(snapshot.name, {STALE_CELL: fresh})
    for canvas in emptied:
        book.hide(canvas.name)
    return canvases[0].name


def publish_checks(book: BookWriter, checks: Page, failed_command: str = "") -> str:
    """Write Checks alone. The results of a command that failed stay, marked out of date."""
    canvas = lay_out(checks)
    existing = book.source.sheet_names()
    canvas.name = own_sheet(book.source, CHECKS)
    has_run = failed_command in RESULT_SHEETS and own_sheet(book.source, snapshot_name(failed_command)) in existing
    earlier = (
        [sheet for name in RESULT_SHEETS[failed_command] if (sheet := own_sheet(book.source, name)) in existing]
        if has_run
        else []
    )
    book.check_writable([canvas.name, *earlier])
    book.write(canvas)
    book.reveal(canvas.name)
    for sheet in earlier:
        book.set_cells(sheet, {STALE_CELL: f"OUT OF DATE: the last {failed_command} failed. See {canvas.name}."})
    return canvas.name


def publish_sketch(book: BookWriter, page: Page) -> None:
    """A page of Solve's, before there is a plan. What a Solve has put there stays for as long as it is current."""
    if not _has_room_for(book, page):
        return
    canvas = lay_out(page)
    canvas.name = own_sheet(book.source, page.name)
    if canvas.name in book.source.sheet_names():
        solved = own_sheet(book.source, snapshot_name("Solve")) in book.source.sheet_names()
        is_sketch = book.source.peek(canvas.name, CAPTION_ROW, 1) == page.caption
        if solved and not is_sketch and not book.source.peek(canvas.name, *STALE_CELL):
            return
    book.check_writable([canvas.name])
    book.write(canvas)
    book.reveal(canvas.name)

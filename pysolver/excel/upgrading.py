"""The Upgrade button: a copy of the open workbook in today's template. The original is not touched."""

import itertools
from contextlib import suppress
from pathlib import Path
from typing import Any

from pysolver import destination
from pysolver.commands import COMMANDS
from pysolver.errors import InputError, NoPlanError
from pysolver.excel.session import alert, watched
from pysolver.grids.live_book import on_mac
from pysolver.reading.declared.own_sheets import snapshot_name
from pysolver.reading.tables.reader import read_whole
from pysolver.writing.live_book import LiveWriter
from pysolver.writing.publish import publish

SOLVE = COMMANDS["solve"]


def _own_folder(book: Any) -> Path | None:
    """Find the workbook's folder. None if the workbook is unsaved, or on a server.

    xlwings' `fullname` would turn a server's address into whichever folder the workbook's xlwings.conf sheet names.
    """
    with suppress(Exception):
        address = str(book.api.full_name.get() if on_mac() else book.api.FullName)
        if "://" not in address and Path(address).is_absolute():
            return Path(address).parent
    return None


def _free_path(book: Any) -> Path:
    """Find a name that no file has, beside the workbook or else in Documents."""
    folders = (_own_folder(book), Path.home() / "Documents", Path.home())
    folder = next(folder for folder in folders if folder and folder.is_dir())
    stem = f"{Path(book.name).stem} upgraded"
    names = itertools.chain([f"{stem}.xlsm"], (f"{stem} {number}.xlsm" for number in itertools.count(2)))
    return next(folder / name for name in names if not (folder / name).exists())


def upgrade(original: LiveWriter) -> None:
    """The copy is solved if the original was, and can be."""
    app, source, path = original.app, original.source, _free_path(original.book)
    writer = destination.writer_for_new(whole := read_whole(source), path)
    left_behind = destination.list_what_is_left_behind(writer, source, whole)
    if snapshot_name(SOLVE.button) in source.sheet_names():
        with suppress(InputError, NoPlanError):
            draft = SOLVE.read(writer.source)
            report = watched(app, lambda work: SOLVE.run(draft, work), "solving the copy")
            publish(writer, SOLVE.button, [*report.pages, report.checks], draft.layouts.values())
    writer.save(path)
    with suppress(Exception):  # The user is told where it is, so a refusal loses nothing.
        (app.books.open if on_mac() else app.api.Workbooks.Open)(str(path))
    alert(app, f"The copy is {path}\nIt has your tables as values, without formulas or formats. {left_behind}".strip())

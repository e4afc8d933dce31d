"""The Upgrade button: a copy of the open workbook in today's template. The original is not touched."""

from contextlib import suppress

from pysolver import destination
from pysolver.commands.catalogue import COMMANDS
from pysolver.errors import InputError, NoPlanError
from pysolver.excel.beside import free_path
from pysolver.excel.session import alert, watched
from pysolver.grids.live_book import on_mac
from pysolver.reading.format.own_sheets import snapshot_name
from pysolver.reading.tables.reader import read_whole
from pysolver.writing.live_book import LiveWriter
from pysolver.writing.publish import publish

SOLVE = COMMANDS["solve"]


def upgrade(original: LiveWriter) -> None:
    """The copy is solved if the original was, and can be."""
    app = original.app
    source = original.source
    path = free_path(original.book, "upgraded", ".xlsm")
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
    alert(
        app,
        f"The copy is saved as {path}\nIt has your tables as values, without formulas or formats. "
        f"{left_behind}".strip(),
    )

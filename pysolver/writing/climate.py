"""New ET0 and Rain in Periods. Where it has those columns, no other cell is touched."""

from pathlib import Path

from pysolver.reading.format.schema import PERIODS, as_of
from pysolver.reading.tables.draft import Draft
from pysolver.records.climate import Climate
from pysolver.writing import replacing
from pysolver.writing.inputs import InputTable, csv_bytes, input_table
from pysolver.writing.publish import BookWriter


def _table(old: Draft, found: Climate) -> InputTable:
    return input_table(as_of(PERIODS, old.version), found.entries)


def replace_in_folder(folder: Path, old: Draft, found: Climate) -> list[str]:
    return replacing.replace_in_folder(folder, {PERIODS.name: csv_bytes(_table(old, found))})


def replace_in_book(book: BookWriter, old: Draft, found: Climate) -> list[str]:
    layout = old.layouts[PERIODS.name]
    if not layout.known.keys() >= set(found.headers):
        return replacing.replace_in_book(book, "climate", [replacing.Replacement(_table(old, found), layout)])
    cells = {
        (row, layout.known[header]): entry.values[header]
        for row, entry in zip(layout.rows, found.entries, strict=True)
        for header in found.headers
    }
    return replacing.replace_cells(book, "climate", layout, cells)

"""A new Record. It holds volumes, so Record unit becomes blank. A river that is new gets a row in Rivers."""

from pathlib import Path

from pysolver.grids.cells import position
from pysolver.grids.csv_folder import CsvFolder
from pysolver.reading.faults import Place
from pysolver.reading.format.schema import RECORD, RIVERS, SETTINGS_TABLE, as_of
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.records.importing import Imported
from pysolver.records.published import FORECAST_HEADERS
from pysolver.writing import replacing
from pysolver.writing.inputs import InputTable, csv_bytes, input_table
from pysolver.writing.publish import BookWriter


def _table(found: Imported) -> InputTable:
    has_levels = any(entry.text("Level") for entry in found.entries)
    version = 4 if has_levels else 2 if found.entries[0].text("Period") else 1
    if any(FORECAST_HEADERS[0] in entry.values for entry in found.entries):
        version = 5
    return input_table(as_of(RECORD, version), found.entries)


def _old_unit(draft: Draft) -> tuple[str, Place] | None:
    unit, place = draft.settings.get("record_unit", (None, Place("")))
    return (str(unit), place) if unit else None


def _holds_all_of(old: list[Entry], new: list[Entry]) -> bool:
    """Whether every cell of the old rows is in the new ones, just as it was."""

    def cells(entries: list[Entry]) -> set[tuple[object, ...]]:
        return {
            (entry.text("Year"), entry.text("Period"), header, value)
            for entry in entries
            for header, value in (entry.values | entry.open | entry.notes).items()
            if value is not None
        }

    return cells(old) <= cells(new)


def replace_in_folder(folder: Path, old: Draft, found: Imported) -> list[str]:
    contents = {RECORD.name: csv_bytes(_table(found))}
    if unit := _old_unit(old):
        row, column = position(unit[1].cell)
        contents[SETTINGS_TABLE.name] = CsvFolder(folder).with_cells(unit[1].sheet, row, {column: ""})
    if found.new_river:
        entries = [*old.tables[RIVERS.name], Entry({"River": found.new_river}, {})]
        contents[RIVERS.name] = csv_bytes(input_table(as_of(RIVERS, old.version), entries))
    return replacing.replace_in_folder(folder, contents)


def replace_in_book(book: BookWriter, old: Draft, found: Imported) -> list[str]:
    unit = _old_unit(old)
    is_lost = bool(unit) or not _holds_all_of(old.tables.get(RECORD.name, []), found.entries)
    table = replacing.Replacement(_table(found), old.layouts.get(RECORD.name), is_worth_keeping=is_lost)
    book.check_writable([unit[1].sheet] if unit else [])
    rivers = old.layouts.get(RIVERS.name) if found.new_river else None
    add_river = replacing.row_adder(book, rivers, "River", found.new_river) if rivers else None
    kept = replacing.replace_in_book(book, "record", [table], f"Record unit was {unit[0]}." if unit else "")
    if add_river:
        add_river()
    if unit:
        book.set_cells(unit[1].sheet, {position(unit[1].cell): None})
    return kept

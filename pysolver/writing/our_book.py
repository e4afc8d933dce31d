"""The open workbook, read with fewer calls by knowing our own sheets and the template's tables."""

from dataclasses import dataclass
from typing import Any

from pysolver.case.settings import FORMAT_VERSION, SETTINGS
from pysolver.grids.book import ExcelTable
from pysolver.grids.cells import Box, Grid
from pysolver.grids.live_book import LiveBook
from pysolver.reading.format.own_sheets import CHECKS, RESULT_SHEETS, is_ours, snapshot_name
from pysolver.reading.format.schema import PROGRAM, RECORD, SCENARIOS, SETTINGS_TABLE, TABLES, tables_as_of
from pysolver.reading.tables.headers import match_header
from pysolver.writing.canvas import FIRST_BLOCK_ROW
from pysolver.writing.publish import is_marked

OF_SOLVE = {*RESULT_SHEETS["Solve"], CHECKS, snapshot_name("Solve")}
READ_BY_SOLVE = TABLES.keys() - {RECORD.name, SCENARIOS.name, PROGRAM.name}


@dataclass
class _PlainTable:
    """A table whose place is plain from the cells of its sheet."""

    name: str
    sheet: str
    box: Box
    has_totals: bool = False


def _plain_box(grid: Grid) -> Box | None:
    """Where a table lies, if its header is where the template has it, with only its own rows beneath."""
    header = grid.cells.get(FIRST_BLOCK_ROW, {})
    rows = sorted(row for row, cells in grid.cells.items() if row >= FIRST_BLOCK_ROW and cells)
    if not match_header(TABLES[grid.sheet], str(header.get(1, ""))) or sorted(header) != list(
        range(1, len(header) + 1)
    ):
        return None
    box = Box(FIRST_BLOCK_ROW, 1, rows[-1], len(header))
    is_one_block = len(rows) == box.bottom - box.top + 1
    return box if is_one_block and all(max(cells, default=0) <= box.right for cells in grid.cells.values()) else None


class OurBook(LiveBook):
    """Spares the calls that knowing our own sheets makes needless."""

    def _plain_table(self, sheet: str) -> ExcelTable | None:
        """Excel is not asked for a table's name and place where the sheet leaves room for no other."""
        if sheet not in READ_BY_SOLVE or not (box := _plain_box(self.sheet(sheet))):
            return None
        if box.bottom > box.top:
            tables: list[Any] = list(iter(self.sheets[sheet].tables))  # Its length would be one more call.
            if len(tables) != 1 or (box.bottom > box.top + 1 and tables[0].show_totals):
                return None
        return _PlainTable(TABLES[sheet].excel_name, sheet, box._replace(bottom=max(box.bottom, box.top + 1)))

    def _tables_of_its_format(self) -> set[str]:
        """The names of the tables that this workbook can use. One season has fewer than a district."""
        rows = self.sheet(SETTINGS_TABLE.name).cells.values() if SETTINGS_TABLE.name in self.sheets else ()
        is_one_season = any((row.get(1), row.get(2)) == (SETTINGS["format_version"].name, 1) for row in rows)
        usable = tables_as_of(TABLES.values(), 1 if is_one_season else FORMAT_VERSION)
        return {table.excel_name for table in usable} - {PROGRAM.excel_name}

    def find_tables(self) -> list[ExcelTable]:
        """A sheet with one of our names may be the user's. No two tables can have one name."""
        plain = {name: table for name in self.sheets if (table := self._plain_table(name))}
        others = (name for name in self.sheets if not is_ours(name) and name not in plain)
        found = [*plain.values(), *(table for name in others for table in self.tables_on(name))]
        if {table.name for table in found} >= self._tables_of_its_format():
            return found
        doubted = (name for name in self.sheets if is_ours(name) and not (name in OF_SOLVE and is_marked(self, name)))
        return found + [table for name in doubted for table in self.tables_on(name)]

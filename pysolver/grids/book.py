"""Finding tables in a workbook, live or on disk: an Excel table of that name, or else a sheet of that name."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Protocol

from pysolver.grids.cells import GLANCED_COLUMNS, GLANCED_ROWS, LAST_COLUMN, LAST_ROW, Box, Cell, Cells, Grid, Other


class ExcelTable(Protocol):
    """A named table in a workbook."""

    name: str
    sheet: str

    @property
    def box(self) -> Box: ...

    @property
    def has_totals(self) -> bool: ...


class BookSource(ABC):
    """A workbook as a source of tables, whether it is a file or is open in Excel."""

    @abstractmethod
    def sheet_names(self) -> list[str]: ...

    @abstractmethod
    def find_tables(self) -> list[ExcelTable]: ...

    @abstractmethod
    def read_sheet(self, name: str) -> Grid: ...

    @abstractmethod
    def peek(self, sheet: str, row: int, column: int) -> Cell: ...

    @abstractmethod
    def glance(self, sheet: str, box: Box) -> Cells:
        """A few cells, without reading a sheet that may be huge."""

    @abstractmethod
    def comments(self, sheet: str) -> dict[str, str]:
        """The text of each note or comment, by its cell."""

    def chart_sheet_names(self) -> list[str]:
        """The sheets that hold only a chart, where `sheet_names` leaves them out."""
        return []

    @cached_property
    def tables(self) -> dict[str, ExcelTable]:
        return {table.name: table for table in self.find_tables()}

    @cached_property
    def _sheets_read(self) -> dict[str, Grid]:
        return {}

    def names(self) -> list[str]:
        """List the names of the tables and the sheets. Tables come first: the reader takes the first name that fits."""
        return [*self.tables, *self.sheet_names()]

    def sheet(self, name: str) -> Grid:
        if name not in self._sheets_read:
            self._sheets_read[name] = self.read_sheet(name)
        return self._sheets_read[name]

    def grid(self, name: str) -> Grid:
        if name not in self.tables:
            return self.sheet(name)
        table = self.tables[name]
        grid = self.sheet(table.sheet)
        others = [other for other in self.tables.values() if other.sheet == table.sheet and other is not table]
        neighbours = [self._grown(other, grid) for other in others]
        neighbours += [item.box._replace(top=item.box.bottom) for item in (table, *others) if item.has_totals]
        return replace(grid, box=self._grown(table, grid), neighbours=tuple(neighbours))

    def others(self, claimed: Collection[str], skip: Callable[[str], bool]) -> Iterator[Other]:
        """List the tables and sheets that were not read, each with its first cells."""

        def other(name: str, sheet: str, cell: str, top: int, left: int) -> Other:
            box = Box(top, left, min(top + GLANCED_ROWS, LAST_ROW), min(left + GLANCED_COLUMNS, LAST_COLUMN))
            return Other(name, (sheet, cell), Grid(sheet, self.glance(sheet, box)))

        for table in self.tables.values():
            if table.name not in claimed:
                found = other(table.name, table.sheet, str(table.box), table.box.top, table.box.left)
                yield found._replace(top=found.top and replace(found.top, box=table.box))
        read = {self.tables[name].sheet if name in self.tables else name for name in claimed}
        for sheet in self.sheet_names():
            hosts_a_table = any(table.sheet == sheet for table in self.tables.values())
            if not (sheet in read or skip(sheet) or hosts_a_table):
                yield other(sheet, sheet, "", 1, 1)

    def _grown(self, table: ExcelTable, grid: Grid) -> Box:
        """Find the box that a table really fills.

        Rows and columns typed right next to a table belong to it, even where the table did not grow by itself.
        """
        others = [other.box for other in self.tables.values() if other.sheet == table.sheet and other is not table]

        def filled(row: int, column: int) -> bool:
            return grid.at(row, column) is not None and not any(box.holds(row, column) for box in others)

        top, left, bottom, right = table.box
        while filled(top, right + 1):
            right += 1
        if table.has_totals:
            return Box(top, left, bottom - 1, right)
        while any(filled(bottom + 1, column) for column in range(left, right + 1)):
            bottom += 1
        return Box(top, left, bottom, right)

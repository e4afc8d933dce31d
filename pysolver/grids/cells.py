"""Cells as every source hands them to the reader."""

import datetime
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

from pysolver.errors import Finding, InputError, refusal

MOST_ROWS = 50_000
MOST_CELLS = 1_000_000
LAST_ROW = 1_048_576
LAST_COLUMN = 16_384
GLANCED_ROWS = 30
GLANCED_COLUMNS = 40


@dataclass(frozen=True)
class Unusable:
    """A cell that is neither blank, a number nor text. It must never pass for a blank."""

    description: str
    advice: str = ""
    when: datetime.date | None = field(default=None, compare=False)  # of a date, which a few columns can use
    clock: datetime.time | None = field(default=None, compare=False)  # its time of day, unless that is midnight


DATE = Unusable("a date", "Excel turns 3-5 into a date, so type [3, 5], or format the cell as text")
NO_STORED_VALUE = Unusable("a formula with no stored value", "open the workbook in Excel and save it")

Cell = float | str | Unusable | None
Cells = dict[int, dict[int, Cell]]
"""Row, then column, both from 1. Blank cells are absent."""


def date_cell(value: object) -> Unusable:
    clock = (
        value.time() if isinstance(value, datetime.datetime) else value if isinstance(value, datetime.time) else None
    )
    when = datetime.date(value.year, value.month, value.day) if isinstance(value, datetime.date) else None
    return replace(
        DATE, when=when, clock=None if when and clock == datetime.time() else clock and clock.replace(microsecond=0)
    )


def error_cell(code: str) -> Unusable:
    return Unusable(f"the error {code}")


def logical_cell(value: bool) -> Unusable:
    return Unusable("TRUE" if value else "FALSE")


def numbers_as_cell(values: Iterable[float]) -> str:
    """The parts of an interval or fuzzy number as one cell, which reads the same in every notation."""
    return "(" + "; ".join(f"{float(value):.17e}" for value in values) + ")"


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, rest = divmod(column - 1, 26)
        letters = chr(65 + rest) + letters
    return letters


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters.replace("$", "").upper():
        column = column * 26 + ord(letter) - 64
    return int(reference[len(letters) :]), column


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)


class Box(NamedTuple):
    """A rectangle of cells, counted from 1."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, reference: str) -> "Box":
        first, _, last = reference.partition(":")
        return cls(*position(first), *position(last or first))

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"

    @property
    def area(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right


@dataclass(frozen=True)
class Grid:
    """A sheet's cells, and the box in which to look for one table.

    Merges and formats are asked for cell by cell, because in a live book each question is a slow call.
    """

    sheet: str
    cells: Cells
    box: Box = Box(1, 1, LAST_ROW, LAST_COLUMN)
    merged_into: Callable[[int, int], tuple[int, int] | None] = lambda row, column: None
    shown_as_percent: Callable[[int, int], bool] = lambda row, column: False
    delimiter: str = ""
    warnings: tuple[Finding, ...] = ()
    neighbours: tuple[Box, ...] = ()  # what else on the sheet is spoken for: other tables, and a totals row

    def at(self, row: int, column: int) -> Cell:
        return self.cells.get(row, {}).get(column)


class Other(NamedTuple):
    """Something that is not read. `top` is its first rows, or None if it is not a kind of file that we read."""

    name: str
    place: tuple[str, str]
    top: Grid | None


class Source(Protocol):
    """Anything that tables can be read from."""

    def names(self) -> list[str]:
        """The name of everything that could hold a table."""

    def grid(self, name: str) -> Grid:
        """The grid under one of those names."""

    def others(self, claimed: Collection[str], skip: Callable[[str], bool]) -> Iterator[Other]:
        """All but what `claimed` names lead to, and the sheets to `skip`."""


@dataclass(frozen=True)
class NamedGrids:
    """A source whose tables are already in memory."""

    grids: Mapping[str, Grid]

    def names(self) -> list[str]:
        return list(self.grids)

    def grid(self, name: str) -> Grid:
        return self.grids[name]

    def others(self, claimed: Collection[str], skip: Callable[[str], bool]) -> Iterator[Other]:
        return (Other(name, (grid.sheet, ""), grid) for name, grid in self.grids.items() if name not in claimed)


def too_large(sheet: str) -> InputError:
    return refusal(
        sheet, "", "too many cells", f"at most {MOST_ROWS:,} rows and {MOST_CELLS:,} cells on an input sheet"
    )


def collect(sheet: str, rows: Iterable[Iterable[Cell]], top: int = 1, left: int = 1) -> Cells:
    """Turn dense rows into sparse cells, within the limits."""
    cells: Cells = {}
    count = 0
    for number, row in enumerate(rows, top):
        if filled := {column: cell for column, cell in enumerate(row, left) if cell is not None and cell != ""}:
            cells[number] = dict(filled)
            count += len(filled)
            if len(cells) > MOST_ROWS or count > MOST_CELLS:
                raise too_large(sheet)
    return cells

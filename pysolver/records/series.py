"""One column of a gauge file, as cells that have not yet been read."""

import re
from dataclasses import dataclass, field

from pysolver.grids.cells import Cell, Unusable, address
from pysolver.reading.faults import Place
from pysolver.reading.text.names import as_text, tidy_cell
from pysolver.reading.text.numbers import looks_numeric
from pysolver.records.dates import ending_year

# Iranian tables write 34.3 so.
WITH_A_SLASH = re.compile(r"(-?[\d,]+)/(\d+)", re.ASCII)


@dataclass
class Series:
    """One column of a gauge file, with its dates.

    `unit` is what the file says, and is beyond doubt where its format fixes it.

    Each value has a date as text. Where the file goes by the case's own Periods, that is a year's label, and `periods`
    has the period. `remarks` say what was found, and what was done about it. `ruled_out` names the other columns of
    numbers, which cannot be flows.
    """

    name: str
    sheet: str
    unit: str | None = None
    is_fixed: bool = False
    semicolons: bool = False
    is_percent: bool = False  # Its header or its cells have a % sign.
    titles: list[str] = field(default_factory=list)  # the words that say what it measures
    other_names: list[str] = field(default_factory=list)
    remarks: list[tuple[str, str]] = field(default_factory=list)
    ruled_out: list[str] = field(default_factory=list)
    dates: list[str] = field(default_factory=list)
    if_water_months: list[str] = field(default_factory=list)  # its dates, should month 1 start the water year
    periods: list[int] = field(default_factory=list)
    date_places: list[Place] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)

    def add(self, date: str, row: int, date_column: int, column: int, cell: Cell) -> None:
        self.dates.append(date)
        self.date_places.append(Place(self.sheet, address(row, date_column)))
        self.cells.append(tidy_cell(cell))
        self.places.append(Place(self.sheet, address(row, column)))


def text_of(cell: Cell) -> str:
    if isinstance(cell := tidy_cell(cell), Unusable):
        clock = f" {cell.clock.isoformat()}" if cell.clock else ""
        return cell.when.isoformat() + clock if cell.when else clock.strip() or cell.description
    return "" if cell is None else as_text(cell)


def is_a_figure(cell: Cell) -> bool:
    """Whether a cell may hold a number, however its decimals are marked. 1990/91 is a year."""
    return looks_numeric(cell) or (
        isinstance(cell, str) and bool(WITH_A_SLASH.fullmatch(cell)) and not ending_year(cell)
    )

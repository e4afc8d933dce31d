"""Names that format version 5 keeps for allocation rules, which this release cannot follow.

They are refused, so that no file that opens today gives another answer once they are read.
"""

from collections.abc import Mapping

from pysolver.grids.cells import Source
from pysolver.reading.faults import Faults, Place
from pysolver.reading.tables.layout import TableLayout
from pysolver.reading.text.names import choose, split_unit

SINCE = 5
RESERVED_TABLE = "Allocation rule"
RESERVED_COLUMNS = {
    "Priorities": ("Announced",),
}
ANOTHER_NAME = "another name: this one is kept for allocation rules, which this release does not have"


def is_reserved(table: str, header: str) -> bool:
    return bool(choose(split_unit(header)[0], RESERVED_COLUMNS.get(table, ())))


def refuse_reserved_names(source: Source, layouts: Mapping[str, TableLayout], version: int, faults: Faults) -> None:
    if version < SINCE:
        return
    if name := choose(RESERVED_TABLE, source.names()):
        faults.error(Place(name), f'a table "{name}"', ANOTHER_NAME)
    for table, layout in layouts.items():
        for header, column in (layout.notes | layout.open).items():
            if is_reserved(table, header):
                faults.error(layout.place(layout.header_row, column), f'a column "{header}"', ANOTHER_NAME)

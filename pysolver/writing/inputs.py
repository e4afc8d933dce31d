"""A draft's tables as plain rows under our own headers, for CSV files and for the template."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass

from pysolver.case.settings import SETTINGS
from pysolver.grids.csv_folder import guard_text
from pysolver.reading.draft import Draft, Entry, Value
from pysolver.reading.names import as_text
from pysolver.reading.numbers import Notation, UnreadableError, parse_number
from pysolver.reading.schema import PROGRAM, SETTINGS_TABLE, Column, Table

NOTE = Column("note", "text", "A column of your own. It is not read.", default="")


@dataclass(frozen=True)
class InputTable:
    table: Table
    columns: list[tuple[str, Column]]
    rows: list[list[Value]]

    @property
    def with_headers(self) -> list[list[Value]]:
        return [[header for header, _ in self.columns], *self.rows]


def _number_if_plain(value: Value) -> Value:
    """A program's cells are kept as text; one that is a single number is written as that number."""
    try:
        return parse_number(value, Notation()) if isinstance(value, str) else value
    except UnreadableError:
        return value


def input_table(table: Table, entries: Sequence[Entry]) -> InputTable:
    """Spread columns appear only where some row uses them."""
    ours = [
        (part, column)
        for column in table.columns
        for number, part in enumerate(column.parts)
        if number < 2 or any(entry.values.get(part) is not None for entry in entries)
    ]
    first = entries[0] if entries else Entry({}, {})
    theirs = [(name, table.open_columns or NOTE) for name in first.open]
    split = 2 if table is PROGRAM else len(ours)
    columns = [*ours[:split], *theirs, *ours[split:], *((name, NOTE) for name in first.notes)]
    rows = []
    for entry in entries:
        values = entry.values | entry.open | entry.notes
        if table is PROGRAM:
            values |= {name: _number_if_plain(values.get(name)) for name in (*entry.open, "Bound")}
        rows.append([values.get(header) for header, _ in columns])
    return InputTable(table, columns, rows)


def settings_table(draft: Draft) -> InputTable:
    rows: list[list[Value]] = [
        [SETTINGS[name].name, value] for name, (value, _) in draft.settings.items() if value is not None
    ]
    return InputTable(SETTINGS_TABLE, [(column.name, column) for column in SETTINGS_TABLE.columns], rows)


def csv_bytes(table: InputTable) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    for row in table.with_headers:
        writer.writerow(
            "" if value is None else guard_text(value) if isinstance(value, str) else as_text(value) for value in row
        )
    return text.getvalue().encode("utf-8-sig")

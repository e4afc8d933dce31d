"""A draft's tables as plain rows under our own headers, for CSV files and for the template."""

import csv
import io
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from pysolver.case.settings import SETTINGS
from pysolver.grids.csv_folder import guard_text
from pysolver.reading.format.columns import Column, DeclaredTable
from pysolver.reading.format.schema import PROGRAM, RECORD, SETTINGS_TABLE
from pysolver.reading.tables.draft import Draft, Entry, Percentage, Value
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import as_text, name_key, split_unit
from pysolver.reading.text.numbers import Notation, UnreadableError, format_uncertain, parse_number
from pysolver.records.published import FORECAST_HEADERS

NOTE = Column("note", "text", "A column of your own. It is not read.", default="")


@dataclass(frozen=True)
class InputTable:
    """An input table that is laid out for writing."""

    table: DeclaredTable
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


def _labelled(header: str, entries: Sequence[Entry]) -> str:
    label = next((entry.labels[header].text for entry in entries if header in entry.labels), "")
    return f"{header} ({label})" if label else header


def _all_different(headers: list[str]) -> list[str]:
    """An Excel table cannot have both Source and source, so the second becomes source 2."""
    taken: dict[str, str] = {}
    for header in headers:
        numbered = (f"{header} {number}" for number in itertools.count(2))
        free = next(name for name in itertools.chain([header], numbered) if name.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())


def setting_name(draft: Draft, attribute: str) -> str:
    """Name a setting with the unit that it was given. From version 3, Volume unit may be a name."""
    name = SETTINGS[attribute].name
    label = draft.setting_labels.get(attribute)
    if attribute == "volume_unit" and draft.version >= 3 and (not label or label.text == "m3"):
        return split_unit(name)[0]
    return f"{split_unit(name)[0]} ({label.text})" if label else name


def input_table(table: DeclaredTable, entries: Sequence[Entry], shows_spreads: bool = False) -> InputTable:
    """Lay a table's rows out for writing.

    Unless it `shows_spreads`, those columns appear only where some row uses them.
    A record has its Date, or its Year and Period.
    """
    is_dated = any(entry.text("Date") for entry in entries)
    spare: tuple[str, ...] = ()
    if table.name == RECORD.name and table.keys == RECORD.keys:
        spare = ("Level", *FORECAST_HEADERS, *(("Year", "Period") if is_dated else ("Date",)))
    ours = [
        (part, column)
        for column in table.columns
        for number, part in enumerate(column.parts)
        if ((number < 2 or shows_spreads) and part not in spare)
        or any(entry.values.get(part) is not None for entry in entries)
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
        cells = (values.get(header) for header, _ in columns)
        rows.append([str(cell) if isinstance(cell, Percentage) else cell for cell in cells])
    headers = _all_different([_labelled(header, entries) for header, _ in columns])
    return InputTable(table, [(header, column) for header, (_, column) in zip(headers, columns, strict=True)], rows)


def needed_first(data: InputTable) -> InputTable:
    def is_optional(at: int) -> bool:
        return not (data.columns[at][1].is_needed or data.columns[at][1] is data.table.open_columns)

    order = sorted(range(len(data.columns)), key=is_optional)
    return InputTable(data.table, [data.columns[at] for at in order], [[row[at] for at in order] for row in data.rows])


def with_periods_across(flows: InputTable, entries: Sequence[Entry], declared: Sequence[str]) -> InputTable:
    """Lay Flows out with one column for each period. A table with notes or units of its own stays as it is."""
    named = [entry.text("Period") for entry in entries] or declared
    periods = list({period_key(name): name for name in reversed(named) if name}.values())
    if not periods or any(entry.notes or entry.labels or not entry.text("Period") for entry in entries):
        return flows
    order = list(dict.fromkeys(map(period_key, named)))
    periods.sort(key=lambda name: order.index(period_key(name)))
    rows: dict[tuple[str, str], list[Value]] = {}
    for entry in entries:
        names = entry.text("River"), entry.text("Level")
        row = rows.setdefault((name_key(names[0]), name_key(names[1])), [*names, *[None] * len(periods)])
        row[2 + order.index(period_key(entry.text("Period")))] = flow_cell(entry)
    if sum(cell is not None for row in rows.values() for cell in row[2:]) < len(entries):
        return flows  # Some row is there twice, and must not be lost.
    river, level, _, flow = flows.table.columns
    columns = [(river.name, river), (level.name, level), *((name, flow) for name in periods)]
    return InputTable(flows.table, columns, list(rows.values()))


def flow_cell(entry: Entry) -> Value:
    low = entry.number("Flow low") or 0.0
    high = entry.number("Flow high") or 0.0
    return low if low == high else format_uncertain((low, high))


def settings_table(draft: Draft) -> InputTable:
    rows: list[list[Value]] = [
        [setting_name(draft, name), value] for name, (value, _) in draft.settings.items() if value is not None
    ]
    return InputTable(SETTINGS_TABLE, [(column.name, column) for column in SETTINGS_TABLE.columns], rows)


def csv_bytes(table: InputTable) -> bytes:
    """Write a table as CSV with a byte-order mark, without which Excel misreads UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    for row in table.with_headers:
        writer.writerow(
            "" if value is None else guard_text(value) if isinstance(value, str) else as_text(value) for value in row
        )
    return text.getvalue().encode("utf-8-sig")

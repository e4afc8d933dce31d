"""From a draft's rows to checked values: limits, defaults, and names that refer to other tables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pysolver.case.calendar import Period
from pysolver.case.fuzzy import Fuzzy, with_default_spread
from pysolver.case.settings import NOT_NEGATIVE, Settings
from pysolver.case.units import Unit
from pysolver.reading.checks.units import Converter
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.columns import Column, DeclaredTable
from pysolver.reading.format.schema import CROP_TYPES, CROPS, FIELDS, as_of
from pysolver.reading.tables.draft import FAULTY, Draft, Entry, Label, Percentage, is_faulty
from pysolver.reading.text.months import part_named_in, period_key
from pysolver.reading.text.names import as_text, described, name_key, split_unit, suggestion
from pysolver.reading.text.units import says_percent

OTHER_CROP_NAMES = {"paddy": "Rice", "corn": "Maize", "peanut": "Groundnut", "lucerne": "Alfalfa", "orange": "Citrus"}
Row = dict[str, Any]
"""By the column's name. A blank with no default is None, or "" for a name."""


def attributes(table: DeclaredTable, row: Row) -> dict[str, Any]:
    """Name a row's values as the attributes of a row of the case.

    A column for which the case has no place is then an error, not a loss.
    """
    return {column.attribute: row[column.name] for column in table.columns}


def key_of(column: Column) -> Callable[[str], str]:
    return period_key if column.is_period else name_key


def unique(entries: list[Entry], table: DeclaredTable, faults: Faults) -> list[Entry]:
    """The rows whose names are readable, each the first with those names."""
    first: dict[tuple[str, ...], Entry] = {}
    keys = [(column.name, key_of(column), column.required) for column in table.pickers]
    for entry in entries:
        names = [entry.label(header) for header, _, _ in keys]
        if not any(names) or any(required and not name for name, (_, _, required) in zip(names, keys, strict=True)):
            continue
        earlier = first.setdefault(tuple(key(name) for name, (_, key, _) in zip(names, keys, strict=True)), entry)
        if earlier is not entry:
            expected = f"it once only; the first is at {earlier.place(keys[0][0]).cell}"
            faults.error(entry.place(keys[0][0]), f"a second row for {', '.join(filter(None, names))}", expected)
    return list(first.values())


def in_order(low: float, high: float, place: Place, what: str, faults: Faults) -> tuple[float, float]:
    if low > high:
        faults.warn(place, f"{what} from {as_text(low)} down to {as_text(high)}", "the two ends are swapped")
        return high, low
    return low, high


def of_the_whole(value: Any, whole: float) -> Any:
    """A percentage as a quantity. Any other value stays as it is."""
    return float(f"{value * whole:.13g}") if isinstance(value, Percentage) else value


def period_of(entry: Entry, version: int) -> Period:
    """Make a period, with its name and length, from a row that has a Period."""
    named = part_named_in(version, entry.text("Period"))
    return Period(entry.text("Period"), entry.number("Days") or (float(named.days) if named else None), named=named)


class Checker:
    """Checks a draft's rows against their columns, and knows the names that each table declares."""

    def __init__(self, draft: Draft, settings: Settings, faults: Faults) -> None:
        self.draft = draft
        self.settings = settings
        self.faults = faults
        self.declared: dict[str, dict[str, Entry]] = {}
        self.units_given: set[Unit | None] = set()
        self.convert = Converter(settings, faults)

    def rows(self, table: DeclaredTable) -> list[tuple[Entry, Row]]:
        """Check each row of a table, and pair it with its values."""
        entries = self.draft.tables.get(table.name)
        key = table.keys[0]
        is_required = as_of(table, self.draft.version).required
        named = unique(entries or [], table, self.faults)
        is_absent = entries is None and (is_required or table is FIELDS)
        if entries == [] and is_required:
            self.faults.error(self.draft.place(table.name), f"no rows in {table.name}", "at least one")
        elif not (key.refers_to or table.since >= 4 or table.name in self.draft.broken or is_absent):
            self._declare(table, named)
        return [(entry, self.row(table, entry)) for entry in entries or []]

    def row(self, table: DeclaredTable, entry: Entry) -> Row:
        return {column.name: self._value(entry, column) for column in table.columns}

    def _declare(self, table: DeclaredTable, entries: list[Entry]) -> None:
        """Note the names that a table declares. Fields and Crops share their names."""
        if table in (FIELDS, CROPS) and self.draft.broken & {FIELDS.name, CROPS.name}:
            return
        key = table.keys[0]
        declared = self.declared.setdefault(CROPS.name if table is FIELDS else table.name, {})
        for entry in entries:
            if (earlier := declared.setdefault(key_of(key)(entry.text(key.name)), entry)) is not entry:
                expected = f"a name of its own; a field has it at {'!'.join(earlier.place(key.name))}"
                self.faults.error(entry.place(key.name), described(entry.text(key.name)), expected)

    def _value(self, entry: Entry, column: Column) -> str | float | Fuzzy | None:
        """Check one cell against its column, and return its value or its default."""
        if column.kind in ("name", "reference"):
            return self.name(entry.text(column.name), column, entry.place(column.name))
        if column.kind == "text":
            if entry.text(column.name):
                self.convert.unit(column.unit, entry.labels.get(column.name))  # For what it says of the label.
            return entry.text(column.name)
        period = period_of(entry, self.draft.version) if entry.labels else None
        numbers = [
            self._number(entry.number(part), column, part, entry, entry.labels.get(part), period)
            for part in column.parts
        ]
        blank = column.default_in(self.draft.version)
        default = blank if isinstance(blank, float) else FAULTY if column.required else None
        if not column.is_uncertain:
            return default if numbers[0] is None else numbers[0]
        low, high, *spreads = numbers
        if all(number is None for number in numbers) and not column.required:
            return None if default is None else Fuzzy(default, default)
        if low is None or high is None or is_faulty(low + high + sum(filter(None, spreads))):
            if not any(map(is_faulty, numbers)) and any(number is not None for number in numbers):
                part = column.parts[numbers.index(None)]
                expected = f"a number for {part}, since the rest of {column.name} is given"
                self.faults.error(entry.place(part), "a blank", expected)
            return Fuzzy(0.0, 0.0)
        if low > high:
            what = f"{column.name} of {', '.join(value for value in entry.values.values() if isinstance(value, str))}"
            typed = " down to ".join(described(entry.number(part)) for part in column.parts[:2])
            self.faults.warn(entry.place(column.parts[0]), f"{what} from {typed}", "the two ends are swapped")
            low, high = high, low
        if column.kind == "interval":
            return Fuzzy(low, high)
        return with_default_spread(low, high, spreads[0], spreads[1], self.settings.default_spread)

    def _number(
        self, value: float | None, column: Column, header: str, entry: Entry, label: Label | None, period: Period | None
    ) -> float | None:
        if value not in (None, column.default):
            self.units_given.add(column.unit)
        limits = NOT_NEGATIVE if header.endswith(" spread") else column.limits
        if value is None or is_faulty(value):
            return value
        if column.share_of and value >= 0 and (isinstance(value, Percentage) or (label and says_percent(label.text))):
            return value if isinstance(value, Percentage) else Percentage(value / 100)  # Its whole is known later.
        if limits.admits(value):
            return self.convert(value, column.unit, label, period)
        self.faults.error(entry.place(header), described(value), f"{limits} for {column.name}")
        return FAULTY

    def by_period(
        self, entry: Entry, table: DeclaredTable, headers: list[tuple[Period, str]], what: str, unit: Unit | None = None
    ) -> list[float | None]:
        """A row with the periods across the top. A label on the row outranks those of the headers."""
        assert table.open_columns
        column = replace(table.open_columns, name=what, unit=unit or table.open_columns.unit)
        layout = self.draft.layouts

        def number(period: Period, header: str) -> float | None:
            typed = entry.open.get(header)
            label = entry.labels.get("")
            if not label and header and self.draft.version >= 3 and period_key(header) != period_key(period.name):
                place = layout[table.name].place(layout[table.name].header_row, layout[table.name].open[header])
                label = Label(split_unit(header)[1], place)
            return self._number(typed if isinstance(typed, float) else None, column, header, entry, label, period)

        return [number(period, header) for period, header in headers]

    def volume(self, value: float) -> str:
        """Word a volume for a message. Its header may have had another unit."""
        return f"{value:.12g}" + (f" {self.settings.units.volume}" if self.draft.version >= 3 else "")

    def name(self, name: str, column: Column, place: Place) -> str:
        """A name that refers to another table, spelt as it is declared there."""
        declared = self.declared.get(column.refers_to)
        if not name or declared is None:
            return name
        if (key := key_of(column)(name)) in declared:
            return _declared_name(declared[key])
        meant = OTHER_CROP_NAMES.get(key, name) if column.refers_to == CROP_TYPES.name else name
        hint = suggestion(meant, map(_declared_name, declared.values())) if self.faults.error_count < 100 else ""
        has_fields = column.refers_to == CROPS.name and FIELDS.name in self.draft.tables
        self.faults.error(
            place, described(name), f"a name from {column.refers_to}{' or Fields' if has_fields else ''}{hint}"
        )
        return name


def _declared_name(entry: Entry) -> str:
    return str(next(iter(entry.values.values())))

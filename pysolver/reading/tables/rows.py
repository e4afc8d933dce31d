"""From the cells of one row to its typed values."""

import datetime
import itertools
import re

from pysolver.case.reckoning import GREGORIAN
from pysolver.case.settings import SETTINGS, Setting
from pysolver.case.units import PURE_NUMBERS, VOLUMES, Unit
from pysolver.grids.cells import Cell, Unusable, error_cell
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.columns import Column
from pysolver.reading.format.schema import PROGRAM, RECORD, SETTINGS_TABLE
from pysolver.reading.tables.draft import FAULTY, Entry, Label, Percentage, Value
from pysolver.reading.tables.headers import headers_of
from pysolver.reading.tables.labels import has_figures
from pysolver.reading.tables.layout import TableLayout
from pysolver.reading.text.months import date_as_month
from pysolver.reading.text.names import as_text, choose, described, one_of, split_unit, suggestion, tidy_cell, word_key
from pysolver.reading.text.numbers import (
    Notation,
    UnreadableError,
    format_uncertain,
    looks_numeric,
    parse_number,
    parse_uncertain,
)
from pysolver.reading.text.units import KNOWN, says_nothing, says_percent, unit_named, words_of
from pysolver.reading.text.year_start import year_start

LONGEST_NAME = 1_000
NO_PERCENTAGE = "a quantity, and not a percentage: take away the % sign, or the cell's percentage format"
_SETTING_KEYS = {
    word_key(form): attribute
    for attribute, setting in SETTINGS.items()
    for form in (setting.name, split_unit(setting.name)[0])
} | {"landha": "land"}


def setting_named(name: str) -> str:
    """The attribute of `Settings` that a name stands for. One that has a unit may name it in brackets."""
    attribute = _SETTING_KEYS.get(word_key(name))
    bare = _SETTING_KEYS.get(word_key(split_unit(name)[0]), "")
    if not attribute and not (bare and (SETTINGS[bare].unit in KNOWN or bare == "volume_unit")):
        raise UnreadableError("the name of a setting" + suggestion(name, (item.name for item in SETTINGS.values())))
    return attribute or bare


def setting_label(name: str, place: Place) -> dict[str, Label]:
    """Give the unit in a setting's name by the setting's attribute, if it has one."""
    attribute = setting_named(name)
    unit = split_unit(name)[1]
    if not unit and word_key(name) == "landha":
        unit = "ha"
    has_unit = SETTINGS[attribute].unit or attribute == "volume_unit"
    return {attribute: Label(unit, place)} if unit and has_unit else {}


def _unit_chosen(setting: Setting, cell: float | str, notation: Notation) -> Value:
    assert setting.names_a_unit
    unit = unit_named(as_text(cell), setting.names_a_unit)
    choices = setting.choices or tuple(VOLUMES)
    if unit and unit.name in choices and not unit.each:
        return unit.name
    if setting.choices or not looks_numeric(cell):
        raise UnreadableError(("a number of m³, or " if not setting.choices else "") + one_of(as_text(cell), choices))
    return parse_number(cell, notation)


def is_flag(cell: Cell) -> bool:
    """What a gauge's keeper puts where there is no value. Text with a digit may be a mistyped number, so it is none."""
    return cell == error_cell("#N/A") or (isinstance(cell, str) and not re.search(r"\d", cell))


def plain_change(cell: float | str, notation: Notation, shown_as_percent: bool = False) -> str:
    """A change in our own notation: "-20%", "6", "[5, 7]", or a word. Excel keeps a typed -20% as the number -0.2."""
    if isinstance(cell, float):
        return f"{cell * 100:.12g}%" if shown_as_percent else as_text(cell)
    if re.search(r"[^\W\d_]{2}|^[^\W\d_]", cell.replace(" to ", " ")):
        return cell
    if re.fullmatch("[^%٪]*[%٪]", cell):
        return f"{'+' if cell.startswith('+') else ''}{parse_number(cell, notation) * 100:.12g}%"
    if cell.startswith("+"):
        raise UnreadableError("a percentage such as +10%, or the new value without a plus sign")
    return format_uncertain(parse_uncertain(cell, notation))


def setting_value(setting: Setting, cell: float | str, notation: Notation, shown_as_percent: bool = False) -> Value:
    """Read a setting's cell as the kind of value that it takes."""
    if setting.names_a_unit:
        return _unit_chosen(setting, cell, notation)
    if setting.kind == "number":
        is_percentage = shown_as_percent or re.search("[%٪]", as_text(cell))
        if is_percentage and setting.unit not in (None, *PURE_NUMBERS):
            raise UnreadableError(NO_PERCENTAGE)
        return parse_number(cell, notation)
    if setting.kind == "day":
        year_start(as_text(cell))
    if setting.kind == "change":
        return plain_change(cell, notation, shown_as_percent)
    if setting.kind == "choice" and not choose(as_text(cell), setting.choices):
        raise UnreadableError(one_of(as_text(cell), setting.choices))
    return choose(as_text(cell), setting.choices) or as_text(cell)


def _date_as_setting(attribute: str, date: datetime.date) -> str:
    """Excel turns a typed 1 June into a date, with a year of its own. Empty for a setting that takes no date."""
    kind = SETTINGS[attribute].kind if attribute else ""
    return {"day": f"{date.day} {GREGORIAN.months[date.month - 1]}", "period": date.isoformat()}.get(kind, "")


def numeric_texts(layout: TableLayout) -> dict[tuple[int, int], tuple[str, bool]]:
    """Find the table's numbers that are stored as text, each with whether it could be an interval."""
    columns = dict.fromkeys(layout.open.values(), layout.table is PROGRAM)
    for header, number in layout.read_columns:
        column = headers_of(layout.table)[header]
        if column.is_numeric or header in ("Bound", "Value"):
            columns[number] = header == "Bound" or (column.is_uncertain and header == column.name)
    return {
        (row, number): (cell, may_be_interval)
        for row in layout.rows
        for number, may_be_interval in columns.items()
        if isinstance(cell := tidy_cell(layout.grid.at(row, number)), str)
    }


class RowReader:
    """Reads the rows of one table into entries, and reports each cell that it cannot read."""

    def __init__(self, layout: TableLayout, notation: Notation, faults: Faults, converts: bool) -> None:
        """Unless it `converts`, a unit in a header is only a label."""
        self.layout = layout
        self.notation = notation
        self.faults = faults
        self.labels = {
            at: Label(text, layout.place(layout.header_row, at))
            for header, at in layout.read_columns
            if converts and has_figures(column := headers_of(layout.table)[header])
            if not says_nothing(text := words_of(layout.units[at]), column.unit)
        }

    def entries(self) -> list[Entry]:
        """One for each row, or where names stand across the top, one for each row and name."""
        layout = self.layout
        entries = []
        for row, (name, columns) in itertools.product(layout.rows, layout.spread.items() or [("", {})]):
            entries.append(entry := self._entry(row, layout.known | columns))
            if layout.across:
                entry.values[layout.across] = name
                entry.places[layout.across] = layout.place(layout.header_row, min(columns.values()))
        return entries

    def _entry(self, row: int, known: dict[str, int]) -> Entry:
        layout = self.layout
        notes = {name: tidy_cell(layout.grid.at(row, number)) for name, number in layout.notes.items()}
        entry = Entry(
            {}, {}, notes={name: None if isinstance(note, Unusable) else note for name, note in notes.items()}
        )
        for column in layout.table.columns:
            self._read_column(entry, column, row, known)
        for name, number in layout.open.items():
            assert layout.table.open_columns
            entry.places[name] = layout.place(row, number)
            entry.open[name] = self._read(entry, layout.table.open_columns, name, row, number)[0]
        return entry

    def _read_column(self, entry: Entry, column: Column, row: int, known: dict[str, int]) -> None:
        for header in dict.fromkeys((column.name, *column.parts)):
            if header not in known:
                continue
            number = known[header]
            values = self._read(entry, column, header, row, number)
            place = self.layout.place(row, number)
            parts = column.parts if header == column.name else (header,)
            for part, value in zip(parts, values * 2 if len(values) == 1 and len(parts) > 1 else values, strict=False):
                if entry.values.get(part) is None:
                    entry.values[part] = value
                    entry.places[part] = place
                    entry.labels.update({part: self.labels[number]} if number in self.labels else {})
                elif value is not None:
                    self.faults.error(place, f"a second value for {part}", "it here, or in the fuzzy number, not both")

    def _read(self, entry: Entry, column: Column, header: str, row: int, number: int) -> tuple[Value, ...]:
        """Read one cell of a row. A fault is reported with its place."""
        cell = self.layout.cell(row, number)
        cell = date_as_month(cell) if column.is_period else cell
        if isinstance(cell, Unusable) and cell.when and column.name == "Date":
            return (cell.when.isoformat(),)
        if isinstance(cell, Unusable) and cell.when and self.layout.table is SETTINGS_TABLE and header == "Value":
            cell = _date_as_setting(entry.text("Setting"), cell.when) or cell
        if column.is_numeric and self.layout.table.name == RECORD.name and is_flag(cell):
            return (cell if isinstance(cell, str) else "n/a",)
        try:
            if isinstance(cell, Unusable):
                raise UnreadableError(_wanted(column) + (f" ({cell.advice})" if cell.advice else ""))
            if cell is None or (column.blank_means == "unlimited" and cell in ("unlimited", "Unlimited")):
                if column.required and not header.endswith(" spread"):
                    raise UnreadableError(f"{_wanted(column)} for {header}")
                return (None,)
            return self._parse(entry, column, header, cell, (row, number))
        except UnreadableError as error:
            self.faults.error(self.layout.place(row, number), described(cell), str(error))
            return (FAULTY,)

    def _parse(
        self, entry: Entry, column: Column, header: str, cell: float | str, at: tuple[int, int]
    ) -> tuple[Value, ...]:
        """Turn a cell into the values of its column's kind."""
        layout = self.layout
        if column.is_numeric:
            whole = column.is_uncertain and header == column.name
            values = parse_uncertain(cell, self.notation) if whole else (parse_number(cell, self.notation),)
            if len(values) > 2 and column.kind == "interval":
                raise UnreadableError(f"a number or [low, high]: {column.name} has no spreads")
            if column.unit is Unit.PERCENT:
                return (100 * values[0],) if self._is_a_percentage(cell, at) else values
            return self._with_its_percent_sign(column, values, cell, at)
        if column.kind == "change":
            return (plain_change(cell, self.notation, isinstance(cell, float) and layout.grid.shown_as_percent(*at)),)
        if layout.table is SETTINGS_TABLE:
            return (self._setting(entry, header, cell, at),)
        if (
            layout.table is PROGRAM
            and header not in ("Row", "Kind", "Sense")
            and word_key(entry.text("Kind")) != "type"
        ):
            return (format_uncertain(parse_uncertain(cell, self.notation)),)
        if len(as_text(cell)) > LONGEST_NAME:
            raise UnreadableError(f"at most {LONGEST_NAME:,} characters")
        return (as_text(cell),)

    def _is_a_percentage(self, cell: Cell, at: tuple[int, int]) -> bool:
        return bool(re.search("[%٪]", cell) if isinstance(cell, str) else self.layout.grid.shown_as_percent(*at))

    def _with_its_percent_sign(
        self, column: Column, values: tuple[float, ...], cell: Cell, at: tuple[int, int]
    ) -> tuple[float, ...]:
        is_quantity = column.unit not in (None, *PURE_NUMBERS)
        if says_percent(self.layout.units[at[1]]) and (column.share_of or not is_quantity):
            values = self._from_percent(values, cell, at)
        elif not (is_quantity and any(values) and self._is_a_percentage(cell, at)):
            return values
        if is_quantity and not column.share_of:
            raise UnreadableError(NO_PERCENTAGE)
        return tuple(map(Percentage, values)) if is_quantity else values

    def _from_percent(self, values: tuple[float, ...], cell: Cell, at: tuple[int, int]) -> tuple[float, ...]:
        """Read a plain 20 as 20%, under a header that says %."""
        if self._is_a_percentage(cell, at):
            return values
        if any(0 < value <= 1 for value in values[:2]):
            raise UnreadableError("a % sign after it, or a header without %: this could be a share or a percentage")
        return tuple(value / 100 for value in values)

    def _setting(self, entry: Entry, header: str, cell: float | str, at: tuple[int, int]) -> Value:
        if header == "Setting":
            entry.labels.update(setting_label(as_text(cell), self.layout.place(*at)))
            return setting_named(as_text(cell))
        if not entry.text("Setting"):
            return FAULTY
        setting = SETTINGS[entry.text("Setting")]
        matters = setting.kind == "change" or setting.unit not in (None, *PURE_NUMBERS)
        percent = matters and isinstance(cell, float) and self.layout.grid.shown_as_percent(*at)
        return setting_value(setting, cell, self.notation, percent)


def _wanted(column: Column) -> str:
    return "a number" if column.is_numeric else "a name" if column.kind in ("name", "reference") else "a value"


def settings_of(entries: list[Entry], faults: Faults) -> dict[str, tuple[Value, Place]]:
    """Read the rows of Settings, each with its place and by its attribute."""
    settings: dict[str, tuple[Value, Place]] = {}
    for entry in entries:
        attribute = entry.text("Setting")
        if attribute in settings:
            found = f"a second row for {SETTINGS[attribute].name}"
            faults.error(entry.place("Setting"), found, f"it once only; the first is at {settings[attribute][1].cell}")
        elif attribute:
            settings[attribute] = entry.values.get("Value"), entry.place("Value")
    return settings

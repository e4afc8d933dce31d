"""From a draft to a checked water case: limits, defaults, and the rules that tie the tables together."""

import math
from decimal import Decimal
from typing import Any

from pysolver.case.fuzzy import Fuzzy, with_default_spread
from pysolver.case.settings import NOT_NEGATIVE, Settings
from pysolver.case.water import Alternative, Canal, Case, Crop, Flow, Level, River
from pysolver.reading.draft import FAULTY, Draft, Entry, is_faulty
from pysolver.reading.faults import Faults, Place
from pysolver.reading.names import as_text, described, name_key, suggestion
from pysolver.reading.schema import ALTERNATIVES, CANALS, CROPS, FLOWS, LEVELS, RIVERS, Column, Table
from pysolver.reading.settings import checked_settings

# (canals + alternatives + crops) × levels. The benchmark's region has 42,000.
LARGEST_MODEL = 500_000
MOST_ROUNDING = 0.0101


def checked_case(draft: Draft) -> Case:
    faults = Faults(draft.findings)
    settings = checked_settings(draft, faults)
    checker = _Checker(draft, settings, faults)
    crops = [Crop(*row) for _, row in checker.rows(CROPS)]
    rivers = [River(*row) for _, row in checker.rows(RIVERS)]
    canals = [checker.canal(entry, Canal(*row)) for entry, row in checker.rows(CANALS)]
    alternatives = [Alternative(*row) for _, row in checker.rows(ALTERNATIVES)]
    levels = checker.levels([Level(*row) for _, row in checker.rows(LEVELS)])
    flows = [Flow(*row) for _, row in checker.rows(FLOWS)]
    size = (len(canals) + len(alternatives) + len(crops)) * len(levels)
    if size > LARGEST_MODEL:
        found = f"a model of {size:,} decisions: (canals + alternatives + crops) × levels"
        faults.error(draft.place(LEVELS.name), found, f"at most {LARGEST_MODEL:,}")
    else:
        checker.require_every_flow(flows)
    faults.raise_errors()
    checker.warn_of_unreached_crops(canals)
    return Case(
        tuple(crops),
        tuple(rivers),
        tuple(canals),
        tuple(alternatives),
        tuple(levels),
        tuple(flows),
        settings,
        faults.findings,
    )


def unique(entries: list[Entry], table: Table, faults: Faults) -> list[Entry]:
    """The rows whose names are readable, each the first with those names."""
    first: dict[tuple[str, ...], Entry] = {}
    for entry in entries:
        names = [entry.text(column.name) for column in table.keys]
        if all(names) and (earlier := first.setdefault(tuple(map(name_key, names)), entry)) is not entry:
            header = table.keys[0].name
            expected = f"it once only; the first is at {earlier.place(header).cell}"
            faults.error(entry.place(header), f"a second row for {', '.join(names)}", expected)
    return list(first.values())


def in_order(low: float, high: float, place: Place, what: str, faults: Faults) -> tuple[float, float]:
    if low > high:
        faults.warn(place, f"{what} from {as_text(low)} down to {as_text(high)}", "the two ends are swapped")
        return high, low
    return low, high


class _Checker:
    def __init__(self, draft: Draft, settings: Settings, faults: Faults) -> None:
        self.draft, self.settings, self.faults = draft, settings, faults
        self.declared: dict[str, dict[str, Entry]] = {}

    def rows(self, table: Table) -> list[tuple[Entry, list[Any]]]:
        """Each row's values in the order of the table's columns."""
        entries = self.draft.tables.get(table.name)
        if entries is None:
            return []
        named = unique(entries, table, self.faults)
        if table.required and not entries:
            self.faults.error(self.draft.place(table.name), f"no rows in {table.name}", "at least one")
        elif len(table.keys) == 1:
            self.declared[table.name] = {name_key(entry.text(table.keys[0].name)): entry for entry in named}
        return [(entry, [self._value(entry, column) for column in table.columns]) for entry in entries]

    def _value(self, entry: Entry, column: Column) -> str | float | Fuzzy:
        if column.kind == "name":
            return self._name(entry, column)
        numbers = [self._number(entry, column, part) for part in column.parts]
        default = column.default if isinstance(column.default, float) else FAULTY
        if not column.is_uncertain:
            return default if numbers[0] is None else numbers[0]
        low, high, *spreads = numbers
        if low is None or high is None or is_faulty(low + high + sum(filter(None, spreads))):
            if not any(map(is_faulty, numbers)) and any(number is not None for number in numbers):
                blank = column.parts[numbers.index(None)]
                self.faults.error(
                    entry.place(blank), "a blank", f"a number for {blank}, since the rest of {column.name} is given"
                )
            return Fuzzy(0.0, 0.0) if is_faulty(default) else Fuzzy(default, default)
        what = f"{column.name} of {', '.join(value for value in entry.values.values() if isinstance(value, str))}"
        low, high = in_order(low, high, entry.place(column.parts[0]), what, self.faults)
        if column.kind == "interval":
            return Fuzzy(low, high)
        return with_default_spread(low, high, spreads[0], spreads[1], self.settings.default_spread)

    def _number(self, entry: Entry, column: Column, header: str) -> float | None:
        value = entry.number(header)
        limits = NOT_NEGATIVE if header.endswith(" spread") else column.limits
        if value is None or is_faulty(value) or limits.admits(value):
            return value
        self.faults.error(entry.place(header), described(value), f"{limits} for {column.name}")
        return FAULTY

    def _name(self, entry: Entry, column: Column) -> str:
        """A name that refers to another table, spelt as it is declared there."""
        name, declared = entry.text(column.name), self.declared.get(column.refers_to)
        if not name or declared is None:
            return name
        if name_key(name) in declared:
            return declared[name_key(name)].text(column.name)
        hint = (
            suggestion(name, (row.text(column.name) for row in declared.values()))
            if self.faults.error_count < 100
            else ""
        )
        self.faults.error(entry.place(column.name), described(name), f"a name from {column.refers_to}{hint}")
        return name

    def canal(self, entry: Entry, canal: Canal) -> Canal:
        if canal.max_allocation < canal.target.low:
            expected = f"a Max allocation of at least Target low, {as_text(canal.target.low)}"
            self.faults.error(entry.place("Max allocation"), described(canal.max_allocation), expected)
        return canal

    def levels(self, levels: list[Level]) -> list[Level]:
        total = math.fsum(level.probability for level in levels)
        if not levels or is_faulty(total) or abs(total - 1) < 1e-9:
            return levels
        cells = [entry.place("Probability") for entry in self.draft.tables[LEVELS.name]]
        same_sheet = cells[0].sheet == cells[-1].sheet and cells[0] != cells[-1]
        place = Place(cells[0].sheet, f"{cells[0].cell}:{cells[-1].cell}") if same_sheet else cells[0]
        decimals = max(-int(Decimal(f"{level.probability:.9g}").as_tuple().exponent) for level in levels)
        found = f"probabilities that add up to {total:.9g}"
        if abs(total - 1) > min(MOST_ROUNDING, len(levels) * 0.5 * 10.0 ** -min(decimals, 3)):
            self.faults.error(place, found, "a total of 1")
            return levels
        self.faults.warn(place, found, "they are rescaled to add up to 1")
        return [Level(level.name, level.probability / total) for level in levels]

    def require_every_flow(self, flows: list[Flow]) -> None:
        if not flows:
            return
        given = {(name_key(flow.river), name_key(flow.level)) for flow in flows}
        for river, entry in self.declared.get(RIVERS.name, {}).items():
            for level, level_entry in self.declared.get(LEVELS.name, {}).items():
                if (river, level) not in given:
                    found = f"no flow for {entry.text('River')} at level {level_entry.text('Level')}"
                    self.faults.error(
                        self.draft.place(FLOWS.name), found, "a row for each river and level; 0 if it is dry"
                    )

    def warn_of_unreached_crops(self, canals: list[Canal]) -> None:
        reached = {name_key(canal.crop) for canal in canals}
        for key, entry in self.declared[CROPS.name].items():
            if key not in reached:
                self.faults.warn(entry.place("Crop"), f"no canal to {entry.text('Crop')}", "it is promised no water")

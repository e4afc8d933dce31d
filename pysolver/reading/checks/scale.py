"""Figures that are allowed, but are far out of scale with the rest of the case. Mostly a unit or a % sign is wrong."""

import re
from collections import defaultdict
from collections.abc import Iterator

from pysolver.case.drought import Lake
from pysolver.case.rules import AWARD, LEAST_STORAGE, MOST_STORAGE, NORMAL_FLOW, REQUIRED_FLOW
from pysolver.case.water import Case, Reservoir
from pysolver.errors import Finding
from pysolver.reading.checks.checker import Checker
from pysolver.reading.faults import Place
from pysolver.reading.format.schema import CANALS, LAKES, RESERVOIRS, RULES, STAGES
from pysolver.reading.tables.draft import Entry, Percentage
from pysolver.reading.text.names import name_key, split_unit

# Shares of a dam's Capacity. Below the first a trigger is suspect, below the second so is any storage that could be a
# fraction, and below the third so is any storage at all.
LOW_FOR_A_TRIGGER = 0.02
LOW_FOR_A_FRACTION = 0.03
LOW_FOR_ANY = 0.002
# A volume that is so many times the water of the wettest year is probably in another unit.
FAR_ABOVE_THE_WATER = 100
FAR_ABOVE_THE_FLOW = 20  # The same, for what is owed downstream.
FAR_FROM_THE_DAM = 10  # A lake's points are so many times too high, or too low.
# Of a reservoir's mean depth, in m.
SHALLOWEST = 0.05
DEEPEST = 500


def means_no_limit(value: float) -> bool:
    return bool(re.fullmatch(r"9{4,}|10{6,}", f"{value:.0f}"))


def _wettest_year(case: Case) -> float:
    totals: dict[str, float] = defaultdict(float)
    for row in case.flows:
        totals[row.level] += row.flow.high
    return max(totals.values(), default=0.0)


def _figures_in(entry: Entry, header: str = "") -> dict[str, float]:
    """A row's plain numbers by header: one column's, and those by period. Percentages are left out."""
    cells = {header: entry.values.get(header)} | entry.open
    return {name: cell for name, cell in cells.items() if isinstance(cell, float) and not isinstance(cell, Percentage)}


class _Scale:
    """Compares each kind of figure with the rest of the case."""

    def __init__(self, checker: Checker, case: Case) -> None:
        self.checker = checker
        self.case = case
        self.tables = checker.draft.tables
        self.unit = case.settings.units.volume
        self.flow = _wettest_year(case)
        self.dams = {name_key(dam.river): dam for dam in case.reservoirs}

    def _entries_of(self, table: str, river: str) -> list[Entry]:
        return [entry for entry in self.tables.get(table, []) if name_key(entry.text("River")) == name_key(river)]

    def _small_storage(self, what: str, volume: float, typed: dict[str, float], entry: Entry, least: float) -> None:
        """Warn of a storage that is tiny beside its dam. `typed` holds its cells, of which the highest is named."""
        dam = self.dams[name_key(entry.text("River"))]
        if not (typed and volume) or means_no_limit(dam.capacity) or dam.river in self.checker.draft.resized_dams:
            return
        header = max(typed, key=lambda name: typed[name])
        figure = typed[header]
        if volume >= dam.capacity * (max(least, LOW_FOR_A_FRACTION) if figure <= 1 else least):
            return
        found = f"{what} of {self.checker.volume(volume)}, in a reservoir of {self.checker.volume(dam.capacity)}"
        cause = f"check that both are in {self.unit}"
        if figure <= 100:
            cause = f"if {figure * 100 if figure <= 1 else figure:g}% of the Capacity is meant, type it with its % sign"
        self.checker.faults.warn(entry.place(header), found, f"it is taken as a volume: {cause}")

    def storages(self) -> None:
        for entry, dam in zip(self.tables.get(RESERVOIRS.name, []), self.case.reservoirs, strict=True):
            for header, volume, least in (
                ("Initial storage", dam.initial_storage, LOW_FOR_ANY),
                ("Storage now", dam.storage_now or 0.0, LOW_FOR_ANY),
                ("Final storage", dam.final_storage, LOW_FOR_A_TRIGGER),
            ):
                if volume != dam.dead_storage:
                    article = "an" if header[0] == "I" else "a"
                    self._small_storage(f"{article} {header}", volume, _figures_in(entry, header), entry, least)

    def triggers(self) -> None:
        for entry, stage in zip(self.tables.get(STAGES.name, []), self.case.stages, strict=True):
            highest = max(filter(None, stage.storage), default=0.0)
            if highest > self.dams[name_key(stage.river)].dead_storage:  # A lower one has its own warning.
                self._small_storage("a stage", highest, _figures_in(entry, "Storage"), entry, LOW_FOR_A_TRIGGER)
        for name in (LEAST_STORAGE, MOST_STORAGE):
            for entry, values in self._rules(name):
                self._small_storage(f"a {name}", max(values), _figures_in(entry), entry, LOW_FOR_A_TRIGGER)

    def _rules(self, name: str) -> Iterator[tuple[Entry, list[float]]]:
        """Each row of one rule that has a figure, with its figures in the case's units. A blank is 0 here."""
        for rule in (rule for rule in self.case.rules if rule.name == name and any(rule.values)):
            for entry in self._entries_of(RULES.name, rule.river):
                typed = split_unit(entry.text("Rule"))[0], entry.text("When")
                if tuple(map(name_key, typed)) == (name_key(name), name_key(rule.when)):
                    yield entry, [value or 0.0 for value in rule.values]

    def capacities(self) -> None:
        for entry, dam in zip(self.tables.get(RESERVOIRS.name, []), self.case.reservoirs, strict=True):
            is_huge = dam.capacity > FAR_ABOVE_THE_WATER * self.flow > 0 and not means_no_limit(dam.capacity)
            if is_huge and not dam.is_aquifer:  # An aquifer may well hold centuries of flow.
                self._beside_the_flow(entry.place("Capacity"), f"a Capacity of {self.checker.volume(dam.capacity)}")

    def _beside_the_flow(self, place: Place, what: str, unit: str = "") -> None:
        found = f"{what}, where all the rivers bring at most {self.flow:.6g} {self.unit.after_a_number} in a year"
        self.checker.faults.warn(place, found, f"it is taken as typed: check that it is in {unit or self.unit}")

    def what_is_owed(self) -> None:
        settings = self.case.settings
        for name in (REQUIRED_FLOW, AWARD, NORMAL_FLOW):
            for entry, rates in self._rules(name):
                pairs = zip(rates, self.case.periods, strict=True)
                volume = sum(rate * (period.seconds or 1.0) for rate, period in pairs) / settings.volume_unit
                if volume > FAR_ABOVE_THE_FLOW * self.flow > 0:
                    unit = entry.text("Unit") or split_unit(entry.text("Rule"))[1] or str(settings.units.rate)
                    found = f"{'an' if name == AWARD else 'a'} {name} of {volume:.6g} {self.unit.after_a_number} a year"
                    self._beside_the_flow(entry.place("Rule"), found, unit)

    def demands(self) -> None:
        water = self.flow + sum(dam.initial_storage for dam in self.case.reservoirs)
        for entry, canal in zip(self.tables.get(CANALS.name, []), self.case.canals, strict=False):
            least = canal.target.low
            if least > FAR_ABOVE_THE_WATER * water and self.flow and not means_no_limit(least):
                self._beside_the_flow(entry.place("Target low"), f"a Target of {self.checker.volume(least)}")

    def _depth(self, place: Place, storage: float, hectares: float) -> None:
        if not (storage and hectares) or means_no_limit(storage):
            return
        depth = storage * self.case.settings.volume_unit / (1e4 * hectares)
        if not SHALLOWEST <= depth <= DEEPEST:
            unit = self.case.settings.units.area
            found = f"{unit.of(hectares):,.6g} {unit.plural}, which makes the lake {depth:.2g} m deep on average"
            self.checker.faults.warn(place, found, f"it is taken as typed: check that the area is in {unit.plural}")

    def _is_outside_its_dam(self, lake: Lake, dam: Reservoir) -> bool:
        storages = [storage for storage, _ in lake.points if storage]
        is_too_high = storages[0] > FAR_FROM_THE_DAM * dam.capacity and dam.river not in self.checker.draft.resized_dams
        return is_too_high or FAR_FROM_THE_DAM * storages[-1] < dam.initial_storage

    def lakes(self) -> Iterator[Finding]:
        """Warn of a doubtful lake, and yield the refusal of one whose points all lie far outside its dam."""
        if not any(period.evaporation for period in self.case.periods):
            return
        curves = {lake.river: lake for lake in self.case.lakes}
        for entry, dam in zip(self.tables.get(RESERVOIRS.name, []), self.case.reservoirs, strict=True):
            if not (lake := curves.get(dam.river)):
                self._depth(entry.place("Surface area"), dam.capacity, dam.surface_area)
                continue
            highest = max(self._entries_of(LAKES.name, dam.river), key=lambda row: row.number("Area") or 0.0)
            storage, area = lake.points[-1]
            found = f"a curve that reaches {self.checker.volume(storage)}, "
            found += f"for a reservoir of {self.checker.volume(dam.capacity)}"
            advice = f"storages in {self.unit}, or percentages with their % sign"
            if self._is_outside_its_dam(lake, dam):
                self.checker.faults.warn(
                    highest.place("Storage"), found, f"nothing can be solved until it has {advice}"
                )
                yield Finding(*highest.place("Storage"), found, f"points within the reservoir: {advice}")
            elif storage <= 1 and storage < LOW_FOR_A_FRACTION * dam.capacity and not means_no_limit(dam.capacity):
                self.checker.faults.warn(highest.place("Storage"), found, f"it is taken as typed: use {advice}")
            else:
                self._depth(highest.place("Area"), storage, area)


def question_the_scale(checker: Checker, case: Case) -> tuple[Finding, ...]:
    """Warn of figures that are out of scale, and return the faults that forbid solving, though not reading."""
    scale = _Scale(checker, case)
    scale.storages()
    scale.triggers()
    scale.capacities()
    scale.what_is_owed()
    scale.demands()
    return tuple(scale.lakes())

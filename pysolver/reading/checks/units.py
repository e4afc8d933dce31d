"""The one place where a typed figure becomes one in the case's own units."""

from pysolver.case.calendar import Period
from pysolver.case.settings import Settings
from pysolver.case.units import NamedUnit, Unit, Units
from pysolver.reading.faults import Faults
from pysolver.reading.tables.draft import FAULTY, Label
from pysolver.reading.tables.labels import warn_of_unread_words
from pysolver.reading.text.units import MONEY_PER, is_converted, known_units, names_only_money, says_nothing, unit_named

AS_IT_IS = NamedUnit("", 1.0)


def _unit_in_force(kind: Unit | None, units: Units) -> NamedUnit:
    chosen = {Unit.VOLUME: units.volume, Unit.RATE: units.rate, Unit.PRICE: units.priced}
    chosen |= dict.fromkeys((Unit.AREA, Unit.PER_AREA), units.area)
    chosen |= dict.fromkeys((Unit.DEPTH, Unit.WHOLE_DEPTH, Unit.DAILY_DEPTH), units.depth)
    return chosen.get(kind, AS_IT_IS) if kind else AS_IT_IS


class Converter:
    """Converts typed figures into the case's own units."""

    def __init__(self, settings: Settings, faults: Faults) -> None:
        self.units = settings.units
        self.currency = settings.currency
        self.faults = faults
        self.in_force = {kind: _unit_in_force(kind, self.units) for kind in (*Unit, None)}

    def unit(self, kind: Unit | None, label: Label | None, period: Period | None = None) -> NamedUnit | None:
        """A label outranks the setting. None after a fault. A unit for each day is turned into one for the period."""
        if not label or says_nothing(label.text, kind):
            return self.in_force[kind]
        warn_of_unread_words(label, kind, self.currency, self.faults)
        if not kind or not is_converted(kind) or (kind in MONEY_PER and names_only_money(label.text)):
            return self.in_force[kind]
        unit = unit_named(label.text, kind)
        found = f'the unit "{label.text}"'
        if unit is None:
            self.faults.error(label.place, found, f"one of {known_units(kind)}; or none, for the unit in Settings")
        elif unit.each == "month" and not (period and period.named and not period.named.third):
            self.faults.error(label.place, found, f"{unit.name}: these figures are not each for a month")
        elif unit.each == "day" and not (period and period.days):
            self.faults.error(label.place, found, "Days for each period")
        else:
            return (
                NamedUnit(unit.name, unit.size * period.days) if unit.each == "day" and period and period.days else unit
            )
        return None

    def __call__(self, value: float, kind: Unit | None, label: Label | None, period: Period | None = None) -> float:
        if (unit := self.unit(kind, label, period)) is None:
            return FAULTY
        size = unit.size / self.units.volume.size if kind is Unit.VOLUME else unit.size
        if size == 1 and not unit.zero:
            return value
        # Rounded, so that figures that are equal in different units stay equal.
        return float(f"{value / size if kind in MONEY_PER else (value - unit.zero) * size:.13g}")

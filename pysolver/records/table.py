"""The Record table, in any of its three forms: by year, by year and period, or by date."""

import re
from dataclasses import replace

import numpy as np

from pysolver.case.calendar import WHOLE_SEASON, Period
from pysolver.case.flow_units import FLOW_UNITS, FlowUnit
from pysolver.case.settings import Settings
from pysolver.reading.checks.checker import Checker, unique
from pysolver.reading.checks.district import checked_periods
from pysolver.reading.declared.schema import RECORD, RIVERS
from pysolver.reading.faults import Faults, Place
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import described, name_key, split_unit, suggestion
from pysolver.records.dates import ending_year, read_dates
from pysolver.records.questions import UnsettledError
from pysolver.records.record import Record, days_in, from_dates, months_in_year, reading_of, without_negatives
from pysolver.records.units import GAUGE_UNITS, unit_named

Periods = tuple[Period, ...]


def declared_rivers(draft: Draft) -> dict[str, str]:
    """By key."""
    return {name_key(name): name for entry in draft.tables.get(RIVERS.name, []) if (name := entry.text("River"))}


def in_volume_units(name: str, settings: Settings) -> FlowUnit:
    unit = GAUGE_UNITS.get(name)
    return replace(unit, size=unit.size / settings.volume_unit) if unit else FlowUnit(1.0)


def _check_label(label: str, settings: Settings, place: Place, faults: Faults) -> None:
    """A unit in a header converts nothing, so it must not say other than Record unit does."""
    named = unit_named(label)
    if not named or in_volume_units(named, settings) == in_volume_units(settings.record_unit, settings):
        return
    found = f'"{label}", where Record unit is {settings.record_unit or "blank"}'
    if settings.record_unit or FLOW_UNITS[named].is_rate or settings.format_version >= 3:
        faults.error(place, found, "every river in one unit, and that unit as Record unit in Settings")
    else:
        faults.warn(
            place, found, f"the values are taken in the Volume unit. To convert them, set Record unit to {named}"
        )


def _river_columns(draft: Draft, settings: Settings, faults: Faults) -> dict[str, str]:
    """Each river's header. With no Rivers table, the headers are the names."""
    layout, declared = draft.layouts[RECORD.name], declared_rivers(draft)
    columns: dict[str, str] = {}
    for header, number in layout.open.items():
        (bare, unit), place = split_unit(header), layout.place(layout.header_row, number)
        name = bare if unit_named(unit) or re.search("m3|mcm", name_key(unit)) else header
        river = declared.get(name_key(header)) or declared.get(name_key(bare)) if declared else name
        if river is None and name_key(bare) != "total":
            faults.error(place, described(header), f"a name from Rivers{suggestion(header, declared.values())}")
        elif river in columns:
            faults.error(place, f"a second column for {river}", "each river once")
        elif river and (declared or name_key(bare) != "total"):
            columns[river] = header
            _check_label(unit if river != header else "", settings, place, faults)
    return columns


def _by_date(
    entries: list[Entry], columns: dict[str, str], unit: FlowUnit, periods: Periods, whole: Place, faults: Faults
) -> Record:
    try:
        dates = read_dates(
            [entry.text("Date") for entry in entries], [entry.place("Date") for entry in entries], faults
        )
    except UnsettledError as error:
        faults.error(error.place, error.found, "real dates, or text such as 2001-04-03")
        faults.raise_errors()
    values = {
        river: (
            np.array([reading_of(entry.open[header]) for entry in entries]),
            [entry.places[header] for entry in entries],
        )
        for river, header in columns.items()
    }
    return from_dates(dates, values, unit, periods, whole, faults)


def _lengths(label: str, periods: Periods) -> list[float]:
    """A month has its real length, where the label tells the year."""
    if months := months_in_year(label, periods):
        return [float(days_in(number)) for number in months]
    return [period.days or 0.0 for period in periods]


def _period_number(entry: Entry, numbers: dict[str, int], faults: Faults) -> int | None:
    name = entry.text("Period")
    if not name and len(numbers) == 1:
        return 0
    if period_key(name) not in numbers:
        faults.error(entry.place("Period"), described(name) if name else "no Period", "a name from Periods")
    return numbers.get(period_key(name))


def _by_period(
    entries: list[Entry], columns: dict[str, str], unit: FlowUnit, periods: Periods, whole: Place, faults: Faults
) -> Record:
    for entry in (entry for entry in entries if entry.values.get("Year") is None):
        faults.error(entry.place("Year"), "a blank", "a Year, or a Date")
    if unit.is_rate and not all(period.days for period in periods):
        faults.error(whole, "a rate as Record unit, and Periods with no Days", "Days for each period")
    entries = unique(entries, RECORD, faults)
    labels = {name_key(entry.text("Year")): entry.text("Year") for entry in entries}
    if all(map(ending_year, labels)):
        labels = dict(sorted(labels.items(), key=lambda item: ending_year(item[0]) or 0))
    years, numbers = (
        {key: at for at, key in enumerate(labels)},
        {period_key(its.name): t for t, its in enumerate(periods)},
    )
    volumes = np.full((len(years), len(periods), len(columns)), np.nan)
    places: dict[tuple[int, int, int], Place] = {}
    for entry in entries:
        year, period = years[name_key(entry.text("Year"))], _period_number(entry, numbers, faults)
        if period is not None:
            volumes[year, period] = [reading_of(entry.open[header]) for header in columns.values()]
            places |= {(year, period, river): entry.places[header] for river, header in enumerate(columns.values())}
    for year, label in enumerate(labels):
        volumes[year] *= [[unit.cubic_metres(days)] for days in _lengths(label, periods)]
    begun = ~np.isnan(volumes).all(axis=2)
    return Record(list(labels.values()), periods, list(columns), volumes, begun, places, whole)


def periods_of(draft: Draft, settings: Settings, faults: Faults) -> Periods:
    return checked_periods(Checker(draft, settings, faults)) if draft.version > 1 else (WHOLE_SEASON,)


def checked_record(draft: Draft, settings: Settings, faults: Faults, every_river: bool = True) -> Record:
    """Raises if it cannot be used."""
    if RECORD.name not in draft.tables and RECORD.name not in draft.broken:
        faults.error(Place(RECORD.name), "no Record table", "a Year column, then a column of volumes for each river")
    if RECORD.name not in draft.tables:
        faults.raise_errors()
    entries, whole = draft.tables[RECORD.name], draft.place(RECORD.name)
    columns, periods = _river_columns(draft, settings, faults), periods_of(draft, settings, faults)
    wanted = (list(declared_rivers(draft).values()) or list(columns) or ["any river"]) if every_river else []
    for river in (river for river in wanted if river not in columns):
        faults.error(whole, f"no column for {river}", "a column of volumes for each river")
    read = _by_date if columns and any(entry.text("Date") for entry in entries) else _by_period
    record = read(entries, columns, in_volume_units(settings.record_unit, settings), periods, whole, faults)
    faults.raise_errors()
    return without_negatives(record, faults)

"""The Record table, in any of its three forms: by year, by year and period, or by date."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from pysolver.case.calendar import SECONDS_A_DAY, WHOLE_SEASON, Period
from pysolver.case.settings import Settings
from pysolver.case.units import Unit
from pysolver.case.water import AQUIFER, Case
from pysolver.reading.checks.checker import Checker, unique
from pysolver.reading.checks.district import checked_periods
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.schema import RECORD, RESERVOIRS, RIVERS
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.tables.versions import to_use_it, version_that_reads
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import choose, described, name_key, split_unit, suggestion, word_key
from pysolver.reading.text.units import is_any_unit, known_units, unit_named
from pysolver.records.dates import ending_year, read_dates
from pysolver.records.observed import dam_of, readings_of, storage_header, storage_unit
from pysolver.records.published import declared_levels, published_forecasts, scaled_forecasts
from pysolver.records.questions import UnsettledError
from pysolver.records.record import Record, reading_of, without_negatives
from pysolver.records.summing import DatedColumn, from_dates, with_dates
from pysolver.records.units import FlowUnit, in_volume_units

Periods = tuple[Period, ...]
Columns = dict[str, tuple[str, FlowUnit]]
"""By river: its header and its unit."""
RAIN = "Rain"
# Older files open with any other spelling in a header, and must go on doing so.
ALWAYS_REFUSED = frozenset((
    "m3s", "cms", "cumec", "cumecs", "m3sec", "ls", "lps", "lsec", "cfs", "ft3s",
    "m3", "ml", "mcm", "millionm3", "hm3", "acreft", "acrefeet", "acft", "taf",
))  # fmt: skip


def declared_rivers(draft: Draft) -> dict[str, str]:
    """The names on Rivers, each by its key."""
    return {name_key(name): name for entry in draft.tables.get(RIVERS.name, []) if (name := entry.text("River"))}


def own_flows(draft: Draft) -> dict[str, Place]:
    """The rivers that have an Own flow, and so no record, each with that cell."""
    rivers = draft.tables.get(RIVERS.name, [])
    return {
        entry.text("River"): entry.place("Own flow") for entry in rivers if entry.values.get("Own flow") is not None
    }


def _aquifers(draft: Draft) -> tuple[str, ...]:
    reservoirs = draft.tables.get(RESERVOIRS.name, [])
    keys = {name_key(entry.text("River")) for entry in reservoirs if choose(entry.text("Kind"), [AQUIFER])}
    return tuple(name for key, name in declared_rivers(draft).items() if key in keys)


def _unit_of(label: str, settings: Settings, place: Place, faults: Faults) -> FlowUnit:
    """Find the unit of a river's column.

    Before version 3 a unit in a header converts nothing, so it must not say other than Record unit does.
    """
    in_force = in_volume_units(settings.record_unit, settings)
    named = unit_named(label, Unit.GAUGED)
    if settings.format_version >= 3:
        if not named and is_any_unit(label):
            faults.error(place, f'the unit "{label}"', f"one of {known_units(Unit.GAUGED)}")
        elif not named and label:
            faults.warn(place, f'"{label}", which is none of {known_units(Unit.GAUGED)}', "it is taken for a note")
        return in_volume_units(named.name, settings) if named else in_force
    if named and (unit := in_volume_units(named.name, settings)) != in_force:
        found = f'"{label}", where Record unit is {settings.record_unit or "blank"}'
        if (settings.record_unit or unit.is_rate) and word_key(label) in ALWAYS_REFUSED:
            faults.error(place, found, "every river in one unit, and that unit as Record unit in Settings")
        else:
            faults.warn(place, found, f"nothing is converted. To convert the values, set Record unit to {named.name}")
    return in_force


def _rain_header(draft: Draft) -> str:
    headers = draft.layouts[RECORD.name].open if draft.version >= 3 else {}
    is_a_river = name_key(RAIN) in declared_rivers(draft)
    return next(
        (header for header in headers if name_key(split_unit(header)[0]) == name_key(RAIN) and not is_a_river), ""
    )


def _river_columns(draft: Draft, settings: Settings, faults: Faults) -> Columns:
    """Match the record's columns to the rivers. With no Rivers table, the headers are the names."""
    layout = draft.layouts[RECORD.name]
    declared = declared_rivers(draft)
    columns = Columns()
    for header, number in layout.open.items():
        (bare, unit) = split_unit(header)
        place = layout.place(layout.header_row, number)
        name = bare if unit_named(unit, Unit.GAUGED) or re.search("m3|mcm", name_key(unit)) else header
        river = declared.get(name_key(header)) or declared.get(name_key(bare)) if declared else name
        if header == _rain_header(draft) or (draft.version >= 4 and dam_of(header, declared.values())):
            continue
        if river is None and name_key(bare) != "total":
            newer = 4 if dam_of(header, declared.values()) else version_that_reads(layout.table, header)
            hint = f". {to_use_it(newer)}" if newer else suggestion(header, declared.values())
            faults.error(place, described(header), f"a name from Rivers{hint}")
        elif river in own_flows(draft):
            faults.error(
                place,
                f"a column for {river}, which has an Own flow",
                "one or the other: delete this column, or clear that cell",
            )
        elif river in columns:
            faults.error(place, f"a second column for {river}", "each river once")
        elif river and (declared or name_key(bare) != "total"):
            label = unit if name_key(river) != name_key(header) else ""
            columns[river] = header, _unit_of(label, settings, place, faults)
    return columns


def _rain_column(draft: Draft, settings: Settings, faults: Faults) -> Columns:
    """Find the record's column of rain, whose values become mm."""
    if not (header := _rain_header(draft)):
        return {}
    layout = draft.layouts[RECORD.name]
    label = split_unit(header)[1]
    if not (unit := unit_named(label, Unit.DEPTH) if label else settings.units.depth):
        place = layout.place(layout.header_row, layout.open[header])
        faults.error(place, f'the unit "{label}"', f"one of {known_units(Unit.DEPTH)}")
        return {}
    is_daily = unit.each == "day"
    return {RAIN: (header, FlowUnit(unit.size / SECONDS_A_DAY if is_daily else unit.size, is_daily))}


def _storage_columns(draft: Draft, settings: Settings, faults: Faults) -> Columns:
    layout = draft.layouts[RECORD.name]
    columns = Columns()
    for header, number in layout.open.items() if draft.version >= 4 else ():
        if river := dam_of(header, declared_rivers(draft).values()):
            place = layout.place(layout.header_row, number)
            if river in columns:
                faults.error(place, f"a second column for {storage_header(river)}", "each once")
            columns[river] = header, storage_unit(header, river, settings, place, faults)
    return columns


def _by_date(
    entries: list[Entry], columns: Columns, periods: Periods, whole: Place, faults: Faults, are_storages: bool = False
) -> Record:
    """Make the record from rows that have a Date."""
    try:
        dates = read_dates(
            [entry.text("Date") for entry in entries], [entry.place("Date") for entry in entries], faults
        )
    except UnsettledError as error:
        faults.error(error.place, error.found, "real dates, or text such as 2001-04-03")
        faults.raise_errors()
    values = {
        river: DatedColumn(
            np.array([reading_of(entry.open[header]) for entry in entries]),
            [entry.places[header] for entry in entries],
            unit,
            are_storages,
        )
        for river, (header, unit) in columns.items()
    }
    return from_dates(dates, values, periods, whole, faults)


def length_of(period: Period, label: str) -> float:
    """A period that has dates has its real length, where the label tells the year."""
    days = period.days_of(ending_year(label))
    return float(days.length) if days else period.days or 0.0


def _period_number(entry: Entry, numbers: dict[str, int], faults: Faults) -> int | None:
    name = entry.text("Period")
    if not name and len(numbers) == 1:
        return 0
    if period_key(name) not in numbers:
        faults.error(entry.place("Period"), described(name) if name else "no Period", "a name from Periods")
    return numbers.get(period_key(name))


def _by_period(entries: list[Entry], columns: Columns, periods: Periods, whole: Place, faults: Faults) -> Record:
    """Make the record from rows that have a Year and a Period."""
    for entry in (entry for entry in entries if entry.values.get("Year") is None):
        faults.error(entry.place("Year"), "a blank", "a Year, or a Date")
    headers = [header for header, _ in columns.values()]
    units = [unit for _, unit in columns.values()]
    if any(unit.is_rate for unit in units) and not all(period.days for period in periods):
        faults.error(whole, "a rate as Record unit, and Periods with no Days", "Days for each period")
    entries = unique(entries, RECORD, faults)
    labels = {name_key(entry.text("Year")): entry.text("Year") for entry in entries}
    if all(map(ending_year, labels)):
        labels = dict(sorted(labels.items(), key=lambda item: ending_year(item[0]) or 0))
    years = {key: at for at, key in enumerate(labels)}
    numbers = {period_key(period.name): t for t, period in enumerate(periods)}
    volumes = np.full((len(years), len(periods), len(columns)), np.nan)
    places: dict[tuple[int, int, int], Place] = {}
    for entry in entries:
        year = years[name_key(entry.text("Year"))]
        period = _period_number(entry, numbers, faults)
        if period is not None:
            volumes[year, period] = [reading_of(entry.open[header]) for header in headers]
            places |= {(year, period, river): entry.places[header] for river, header in enumerate(headers)}
    for year, label in enumerate(labels):
        volumes[year] *= np.array(
            [[unit.volume(days) for unit in units] for days in (length_of(period, label) for period in periods)]
        )
    begun = ~np.isnan(volumes).all(axis=2)
    return Record(list(labels.values()), periods, list(columns), volumes, begun, places, whole)


def periods_of(draft: Draft, settings: Settings, faults: Faults) -> Periods:
    return checked_periods(Checker(draft, settings, faults)) if draft.version > 1 else (WHOLE_SEASON,)


def checked_record(draft: Draft, settings: Settings, faults: Faults, every_river: bool = True) -> Record:
    """Check the Record table and make the record, or raise if it cannot be used."""
    if RECORD.name not in draft.tables and RECORD.name not in draft.broken:
        faults.error(Place(RECORD.name), "no Record table", "a Year column, then a column of volumes for each river")
    if RECORD.name not in draft.tables:
        faults.raise_errors()
    entries = draft.tables[RECORD.name]
    whole = draft.place(RECORD.name)
    columns = _river_columns(draft, settings, faults)
    periods = periods_of(draft, settings, faults)
    wanted = (list(declared_rivers(draft).values()) or list(columns) or ["any river"]) if every_river else []
    for river in (river for river in wanted if river not in columns and river not in own_flows(draft)):
        faults.error(whole, f"no column for {river}", "a column of volumes for each river")
    of_dams = _storage_columns(draft, settings, faults)
    is_dated = bool(columns or of_dams) and any(entry.text("Date") for entry in entries)
    read = _by_date if is_dated else _by_period
    if is_dated:
        periods = with_dates(periods, draft.version, whole, faults)
    record = read(entries, columns, periods, whole, faults)
    of_rain = _rain_column(draft, settings, faults)
    faults.raise_errors()
    if of_rain:
        rain = without_negatives(read(entries, of_rain, periods, whole, faults), faults).volumes[..., 0]
        faults.raise_errors()
        record = replace(record, rain=None if np.isnan(rain).all() else rain)
    if of_dams:
        seen = (partial(_by_date, are_storages=True) if is_dated else _by_period)(
            entries, of_dams, periods, whole, faults
        )
        storage, places = readings_of(seen, faults)
        record = replace(record, storage=storage, storage_places=places)
        faults.raise_errors()
    levels = declared_levels(draft, record, faults)
    forecasts = published_forecasts(draft, record, settings, faults)
    faults.raise_errors()
    record = replace(record, levels=levels, forecasts=forecasts, aquifers=_aquifers(draft))
    return _as_a_scenario_has_it(without_negatives(record, faults), draft)


def _as_a_scenario_has_it(record: Record, draft: Draft) -> Record:
    if not draft.record_factors:
        return record
    factors = np.array(
        [
            [draft.record_factors.get((name, period.name), 1.0) for name in (*record.rivers, "")]
            for period in record.periods
        ]
    )
    rain = None if record.rain is None else record.rain * factors[:, -1]
    forecasts = scaled_forecasts(record, factors[:, :-1])
    return replace(record, volumes=record.volumes * factors[:, :-1], rain=rain, forecasts=forecasts)


def with_own_flows(record: Record, case: Case) -> Record:
    """Give the record a column for each river that has an Own flow."""
    fixed = [river.name for river in case.rivers if river.own_flow is not None]
    volumes = {(row.period, row.river): row.flow.low for row in case.flows if row.river in fixed}
    a_year = np.array([[volumes[period.name, river] for river in fixed] for period in case.periods])
    added = np.broadcast_to(a_year, (len(record.years), *a_year.shape))
    return replace(record, rivers=[*record.rivers, *fixed], volumes=np.concatenate([record.volumes, added], axis=2))

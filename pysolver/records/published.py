"""What Record says was published at the time: the flow level that was declared, and the forecast."""

from collections.abc import Iterator

import numpy as np

from pysolver.case.calendar import period_holding
from pysolver.case.fuzzy import Pair
from pysolver.case.settings import Settings
from pysolver.case.units import Unit
from pysolver.reading.checks.checker import in_order
from pysolver.reading.checks.units import Converter
from pysolver.reading.faults import Faults
from pysolver.reading.format.schema import LEVELS, RECORD
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import described, name_key, suggestion
from pysolver.records.dates import read_dates
from pysolver.records.record import Record, reading_of
from pysolver.solving.arrays import Array

FORECAST_HEADERS = ("Forecast low", "Forecast high")


def _rows_in_time(draft: Draft, record: Record, faults: Faults) -> Iterator[tuple[tuple[int, int] | None, Entry]]:
    """Pair each row with its year and period, if the record has them. Dated rows come in time order."""
    entries = draft.tables[RECORD.name]
    periods = record.periods
    years = {name_key(label): year for year, label in enumerate(record.years)}
    numbers = {period_key(period.name): t for t, period in enumerate(periods)}
    if not any(entry.text("Date") for entry in entries):
        for entry in entries:
            year = years.get(name_key(entry.text("Year")))
            yield None if year is None else (year, numbers.get(period_key(entry.text("Period")), 0)), entry
        return
    dates = read_dates([entry.text("Date") for entry in entries], [entry.place("Date") for entry in entries], faults)
    for day, entry in sorted(zip(dates.days, entries, strict=True), key=lambda pair: pair[0]):
        held = period_holding(day, periods)
        yield (years[str(held[0])], held[1]) if held and str(held[0]) in years else None, entry


def declared_levels(draft: Draft, record: Record, faults: Faults) -> list[list[str]] | None:
    """The flow level that is declared in each year and period, or "". Of several in a period, the last counts."""
    if not any(entry.text("Level") for entry in draft.tables[RECORD.name]):
        return None
    known = {name_key(entry.text("Level")): entry.text("Level") for entry in draft.tables.get(LEVELS.name, [])}
    declared = [[""] * len(record.periods) for _ in record.years]
    for moment, entry in _rows_in_time(draft, record, faults):
        level = entry.text("Level")
        if level and known and name_key(level) not in known:
            expected = f"a name from Levels{suggestion(level, known.values())}"
            faults.error(entry.place("Level"), described(level), expected)
        if level and moment:
            declared[moment[0]][moment[1]] = known.get(name_key(level), level)
    return declared


def _forecast(entry: Entry, convert: Converter, faults: Faults) -> Pair | None:
    """Read one row's forecast. A flag or a code such as −999 is a gap, as it is for a river."""
    ends = {header: reading_of(entry.values.get(header)) for header in FORECAST_HEADERS}
    if np.isnan(list(ends.values())).all():
        return None
    faulty = [header for header, end in ends.items() if not end >= 0]
    for header in faulty:
        faults.error(entry.place(header), described(entry.values.get(header)), f"a volume of 0 or more for {header}")
    if faulty:
        return None
    low, high = (convert(end, Unit.VOLUME, entry.labels.get(header)) for header, end in ends.items())
    return in_order(low, high, entry.place(FORECAST_HEADERS[0]), "a forecast", faults)


def published_forecasts(
    draft: Draft, record: Record, settings: Settings, faults: Faults
) -> dict[tuple[int, int], Pair]:
    """The forecasts by year and period. Of several in a period, the last counts."""
    if not set(FORECAST_HEADERS) & draft.layouts[RECORD.name].known.keys():
        return {}
    convert = Converter(settings, faults)
    forecasts = {}
    for moment, entry in _rows_in_time(draft, record, faults):
        if (ends := _forecast(entry, convert, faults)) and moment:
            forecasts[moment] = ends
    return forecasts


def scaled_forecasts(record: Record, factors: Array) -> dict[tuple[int, int], Pair]:
    """Scale each forecast as a scenario's `factors`, by period and river, scale the rest of the mean year."""
    mean_year = np.ma.masked_invalid(record.volumes).mean(axis=0).filled(0.0) * record.is_surface
    scaled = {}
    for (year, period), (low, high) in record.forecasts.items():
        before = mean_year[period + 1 :].sum()
        factor = float((mean_year * factors)[period + 1 :].sum() / before) if before else 1.0
        scaled[year, period] = low * factor, high * factor
    return scaled

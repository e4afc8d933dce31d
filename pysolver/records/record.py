"""A record as volumes by year, period and river, and how daily or monthly values add up to one."""

import calendar
import datetime
import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pysolver.case.calendar import MONTHS, Period, is_a_year
from pysolver.reading.faults import Faults, Place
from pysolver.records.dates import ending_year, month_number
from pysolver.records.units import FlowUnit
from pysolver.solving.arrays import Array, Mask

_MISSING_CODE = re.compile(r"-(?:9{2,}(?:\.9+)?|9998)")


@dataclass(frozen=True, eq=False)
class Record:
    """The rivers' volumes by year and period, in time order.

    `places` leads, by year and period, to each river's gap, or else to its first value.
    """

    years: list[str]
    periods: tuple[Period, ...]
    rivers: list[str]
    volumes: Array  # by year, period and river, in volume units; NaN is a gap
    begun: Mask  # by year and period: whether there is any value at all
    places: dict[tuple[int, int, int], Place]
    whole: Place
    rain: Array | None = None  # by year and period, in mm; NaN is a gap
    levels: list[list[str]] | None = None  # by year and period: the flow level that was declared, or ""

    @property
    def is_whole(self) -> Mask:
        """Whether each year has every period of every river."""
        return np.asarray(~np.isnan(self.volumes).any(axis=(1, 2)))

    def follows_the_last(self, year: int) -> bool:
        """Whether a year follows the one before it, as it does unless their labels say that one is missing."""
        last, this = (ending_year(self.years[at]) for at in (year - 1, year))
        return year > 0 and (not (last and this) or this == last + 1)

    def flow_before(self, year: int) -> float:
        """The flow of all rivers in the period before that year's first. NaN if it is not known."""
        return float(self.volumes[year - 1, -1].sum()) if self.follows_the_last(year) else np.nan

    def place(self, year: int, period: int, river: int) -> Place:
        return self.places.get((year, period, river), self.whole)

    def when(self, year: int, period: int) -> str:
        return period_of_year(self.periods, period, self.years[year])


def reading_of(value: object) -> float:
    """A blank, a flag or a code such as −999 is a gap."""
    if not isinstance(value, float) or (value < 0 and _MISSING_CODE.fullmatch(f"{value:.10g}")):
        return np.nan
    return value


def without_negatives(record: Record, faults: Faults) -> Record:
    for river, name in enumerate(record.rivers):
        if len(negative := np.argwhere(record.volumes[..., river] < 0)):
            year, period = negative[0].tolist()
            found = f"a negative volume for {name} in {record.when(year, period)}"
            if len(negative) > 1:
                found += f", and {len(negative) - 1} more"
            faults.warn(record.place(year, period, river), found, "a negative volume is taken as 0")
    return replace(record, volumes=np.maximum(record.volumes, 0.0))


def complete_years(record: Record, faults: Faults) -> tuple[list[str], Array]:
    for year in np.flatnonzero(~record.is_whole).tolist():
        period, river = np.argwhere(np.isnan(record.volumes[year]))[0].tolist()
        found, done = f"a gap in {record.when(year, period)}", "that year is left out"
        if year == len(record.years) - 1 and not record.begun[year, period:].any():
            found = f"a last year that ends before {record.when(year, period)}"
        faults.warn(record.place(year, period, river), found, done)
    return list(itertools.compress(record.years, record.is_whole)), record.volumes[record.is_whole]


def rain_of(record: Record, faults: Faults) -> Array:
    """The rain by year and period. Where the record has none, it is the Rain of Periods."""
    usual = np.tile([period.rain for period in record.periods], (len(record.years), 1))
    if record.rain is None:
        return usual
    if gaps := np.argwhere(np.isnan(record.rain) & record.begun).tolist():
        found = f"no Rain in {record.when(*gaps[0])}"
        faults.warn(
            record.whole, found + (f", and {len(gaps) - 1} more" if len(gaps) > 1 else ""), "that of Periods is used"
        )
    return np.where(np.isnan(record.rain), usual, record.rain)


def days_in(month: int) -> int:
    """Count the days of a month, which is numbered as by `month_number`."""
    return calendar.monthrange(month // 12, month % 12 + 1)[1]


def months_of(year: int, months: Sequence[int]) -> list[int]:
    """The month numbers of a planning year, which is named after the year in which it ends."""
    return [12 * (year - (month > months[-1])) + month - 1 for month in months]


def months_in_year(label: str, periods: tuple[Period, ...]) -> list[int] | None:
    """The month number of each period, where they are all months and the label tells the year."""
    year, months = ending_year(label), [period.month for period in periods if period.month]
    return months_of(year, months) if year and len(set(months)) == len(periods) else None


def month_name(number: int) -> str:
    return f"{MONTHS[number % 12]} {number // 12}"


def period_of_year(periods: tuple[Period, ...], period: int, year: str) -> str:
    """Name a period and its year, for a sentence.

    A month goes by its calendar year, any other period by the planning year.
    """
    if months := months_in_year(year, periods):
        return month_name(months[period])
    return f"{periods[period].name} of {year}" if len(periods) > 1 else year


def _months_in_use(periods: tuple[Period, ...], place: Place, faults: Faults) -> list[int]:
    months = [period.month for period in periods if period.month]
    if len(periods) == 1 and not months and is_a_year(periods):
        faults.warn(place, "dates, in a case with no months", "each calendar year is taken as one season")
        return list(range(1, 13))
    if len(set(months)) < len(periods):
        faults.error(place, "dates, where the Periods are not all months", "a Year and a Period for each value")
        faults.raise_errors()
    return months


def year_and_period(date: datetime.date, periods: tuple[Period, ...]) -> tuple[str, str]:
    """The label of the planning year that a date falls in, and the name of its period, if it has one."""
    if not periods[-1].month:
        return str(date.year), periods[0].name
    name = next((period.name for period in periods if period.month == date.month), "")
    return str(date.year + (date.month > periods[-1].month)), name


def from_dates(
    dates: Sequence[datetime.date],
    columns: Mapping[str, tuple[Array, Sequence[Place], FlowUnit]],
    periods: tuple[Period, ...],
    whole: Place,
    faults: Faults,
) -> Record:
    """The values are monthly if no month has two."""
    months = _months_in_use(periods, whole, faults)
    rows: dict[int, list[int]] = {}
    for row, date in enumerate(dates):
        rows.setdefault(month_number(date), []).append(row)
    is_daily = len(rows) < len(dates)
    ends = [number // 12 + (number % 12 + 1 > months[-1]) for number in rows if number % 12 + 1 in months]
    if len(ends) < len(rows):
        faults.warn(whole, "values for months that are not in Periods", "they are not used")
    years = range(min(ends, default=0), max(ends, default=-1) + 1)
    readings, cells, units = zip(*columns.values(), strict=True)
    values = np.column_stack(readings)
    volumes, begun = np.zeros((len(years), len(periods), len(columns))), np.zeros((len(years), len(periods)), bool)
    places: dict[tuple[int, int, int], Place] = {}
    for at, year in enumerate(years):
        for position, number in enumerate(months_of(year, months)):
            period, own, days = min(position, len(periods) - 1), rows.get(number, []), days_in(number)
            is_whole, gaps = len(own) == (days if is_daily else 1), np.isnan(values[own])
            volumes[at, period] += values[own].sum(axis=0) * [unit.volume(1 if is_daily else days) for unit in units]
            volumes[at, period] += 0 if is_whole else np.nan
            begun[at, period] |= not gaps.all()
            for river, row in enumerate(gaps.argmax(axis=0).tolist() if own else ()):
                if gaps[row, river] or (at, period, river) not in places:
                    places[at, period, river] = cells[river][own[row]]
    return Record(list(map(str, years)), periods, list(columns), volumes, begun, places, whole)

"""How values by day, by month or by part of a month add up to a record of dated periods."""

import datetime
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pysolver.case.calendar import Days, Period, YearStart, dated_from, is_a_year
from pysolver.case.reckoning import FIRST_DAYS, GREGORIAN, Reckoning
from pysolver.reading.faults import Faults, Place
from pysolver.reading.tables.versions import how_to_date
from pysolver.records.dates import Dates
from pysolver.records.record import Record
from pysolver.records.units import FlowUnit
from pysolver.solving.arrays import Array

PART_NAMES = {1: "a month", 2: "half a month", 3: "ten days"}


class DatedColumn(NamedTuple):
    """One river's values, with a cell for each."""

    values: Array
    places: Sequence[Place]
    unit: FlowUnit
    is_a_storage: bool = False  # Then a period has its last value, and not the sum of them all.
    is_at_its_end: bool = False  # The file says that the storage is that at the end of its day or month.


@dataclass(frozen=True)
class Spacing:
    """What each value of a file is for: one of so many `parts` of a month, or with none a day."""

    reckoning: Reckoning
    parts: int

    @classmethod
    def of(cls, dates: Dates, are_storages: bool = False) -> "Spacing":
        """The values are for months if no month has two, and for its parts if all are dated on their first days.

        So are flows that are all dated on the parts' last days. A storage so dated is simply that day's reading.
        """
        reckoning = dates.reckoning
        written = list(map(reckoning.date_of, dates.days))
        if len({date[:2] for date in written}) == len(written):
            return cls(reckoning, 1)
        candidates = [{date.day for date in written}]
        if not are_storages:
            candidates.append({reckoning.date_of(day + datetime.timedelta(1)).day for day in dates.days})
        return cls(reckoning, next((parts for parts, firsts in FIRST_DAYS.items() if set(firsts) in candidates), 0))

    def first_day(self, day: datetime.date) -> datetime.date:
        """The first of the days that a value so dated is for."""
        if not self.parts:
            return day
        first = max(first for first in FIRST_DAYS[self.parts] if first <= self.reckoning.date_of(day).day)
        return self.reckoning.first_of(self.reckoning.month_number(day), first)

    def steps(self, days: Days) -> dict[datetime.date, int] | None:
        """The first day and the length of each value within some days. None if those are not made of whole ones."""
        if not self.parts:
            return dict.fromkeys(days.each(), 1)
        months = range(self.reckoning.month_number(days.first), self.reckoning.month_number(days.end) + 1)
        firsts = [self.reckoning.first_of(month, day) for month in months for day in FIRST_DAYS[self.parts]]
        if days.first not in firsts or days.end not in firsts:
            return None
        within = firsts[firsts.index(days.first) : firsts.index(days.end) + 1]
        return {first: (end - first).days for first, end in itertools.pairwise(within)}


def with_dates(periods: tuple[Period, ...], version: int, place: Place, faults: Faults) -> tuple[Period, ...]:
    """Refuse periods that have no dates. A single one that lasts a year is the calendar year."""
    if periods[0].dates:
        return periods
    if len(periods) == 1 and is_a_year(periods):
        faults.warn(place, "dates, in a case with no months", "each calendar year is taken as one season")
        return tuple(dated_from(YearStart(GREGORIAN, 1), [replace(periods[0], days=365.0)]))
    faults.error(
        place, "dates, where the Periods have none", f"a Year and a Period for each value. {how_to_date(version)}"
    )
    faults.raise_errors()
    return periods


def periods_through(periods: Sequence[Period], days: Sequence[datetime.date]) -> Iterator[tuple[int, int, Days]]:
    """Give each planning year and period that may hold one of some days, with its own days."""
    assert periods[0].dates
    first, last = (periods[0].dates.reckoning.date_of(day).year for day in (min(days), max(days)))
    for year in range(first, last + 2):
        for number, period in enumerate(periods):
            if own := period.days_of(year):
                yield year, number, own


def _refuse_the_spacing(spacing: Spacing, period: Period, days: Days, place: Place, faults: Faults) -> None:
    ends = " to ".join(map(spacing.reckoning.in_words, (days.first, days.end - datetime.timedelta(1))))
    found = f"values that are each for {PART_NAMES[spacing.parts]}, while {period.name} runs from {ends}"
    faults.error(place, found, "a value for each day, or periods that are made of the file's own. No value is split")
    faults.raise_errors()


def _warn_of_what_is_done(periods: Sequence[Period], unused: int, place: Place, faults: Faults) -> None:
    if unused:
        what = "months" if all(period.dates and period.dates.is_a_month for period in periods) else "days"
        faults.warn(place, f"values for {what} that are not in Periods", "they are not used")
    for period in [period for period in periods if period.named and not period.is_as_named][:1]:
        assert period.dates
        (_, month, day) = period.dates.first
        names = period.dates.reckoning.months
        done = (
            f"the periods follow one another by their Days, so it is {period.days:g} days from {day} {names[month - 1]}"
        )
        faults.warn(place, f"dates for {period.name} that are not those of its name", done)


def from_dates(
    dates: Dates, columns: Mapping[str, DatedColumn], periods: tuple[Period, ...], whole: Place, faults: Faults
) -> Record:
    """Sum each column into periods that have dates. A period that lacks a value is a gap."""
    first = next(iter(columns.values()))
    spacing = Spacing.of(dates, first.is_a_storage)
    values = np.column_stack([column.values for column in columns.values()])
    row_of = {spacing.first_day(day): row for row, day in enumerate(dates.days)}
    steps: dict[tuple[int, int], dict[datetime.date, int]] = {}
    for year, period, days in periods_through(periods, dates.days):
        if (within := spacing.steps(days)) is None:
            _refuse_the_spacing(spacing, periods[period], days, whole, faults)
        steps[year, period] = within or {}
    rows = {at: [row_of[day] for day in days if day in row_of] for at, days in steps.items()}
    _warn_of_what_is_done(periods, len(row_of) - sum(map(len, rows.values())), whole, faults)
    if spacing.parts and first.is_a_storage and not first.is_at_its_end:
        faults.warn(first.places[0], f"a storage for {PART_NAMES[spacing.parts]}", "each is taken as that at its end")
    elif spacing.parts > 1 and not first.is_a_storage and any(len(days) > 1 for days in steps.values()):
        is_rate = any(column.unit.is_rate for column in columns.values())
        done = "a period is their mean, by their days" if is_rate else "a period is their sum"
        faults.warn(first.places[0], f"values for {PART_NAMES[spacing.parts]}", done)

    used = [year for (year, _), own in rows.items() if own]
    years = range(min(used, default=0), max(used, default=-1) + 1)
    volumes = np.full((len(years), len(periods), len(columns)), np.nan)
    begun = np.zeros(volumes.shape[:2], dtype=bool)
    places = dict[tuple[int, int, int], Place]()
    for (year, period), own in rows.items():
        if not own:
            continue
        at = (year - years[0], period)
        gaps = np.isnan(values[own])
        begun[at] = not gaps.all()
        for river, column in enumerate(columns.values()):
            places[*at, river] = column.places[own[-1] if column.is_a_storage else own[gaps[:, river].argmax()]]
            if column.is_a_storage:
                has_its_last_day = max(steps[year, period]) in row_of
                volumes[*at, river] = values[own[-1], river] * column.unit.volume(0) if has_its_last_day else np.nan
            elif len(own) == len(steps[year, period]):
                volumes[*at, river] = values[own, river] @ list(map(column.unit.volume, steps[year, period].values()))
    return Record(list(map(str, years)), periods, list(columns), volumes, begun, places, whole)

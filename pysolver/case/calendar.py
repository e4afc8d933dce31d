"""The periods of a planning year, and their dates. All that needs a period's dates asks for them here."""

import datetime
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pysolver.case.reckoning import DAYS_A_YEAR, GREGORIAN, MONTHS_A_YEAR, CalendarDate, MonthPart, Reckoning

SECONDS_A_DAY = 86_400
MOST_DAYS = DAYS_A_YEAR + 1


class YearStart(NamedTuple):
    """The first day of the planning year."""

    reckoning: Reckoning
    month: int
    day: int = 1


class Days(NamedTuple):
    """A run of days. `end` is the day after its last."""

    first: datetime.date
    end: datetime.date

    @property
    def length(self) -> int:
        return (self.end - self.first).days

    def each(self) -> list[datetime.date]:
        return [self.first + datetime.timedelta(number) for number in range(self.length)]


@dataclass(frozen=True)
class PeriodDates:
    """When a period begins, and when the day after it does.

    Their years count from the one after which the planning year is named, so they are mostly −1 or 0.
    """

    reckoning: Reckoning
    first: CalendarDate
    end: CalendarDate

    def in_year(self, year: int) -> Days:
        """Its days in one planning year. A leap day falls between two dates, and so joins the day before it."""

        def day(date: CalendarDate) -> datetime.date:
            # Counted from the month's first, a leap day that this year lacks is the next month's first.
            return self.reckoning.day_of(year + date.year, date.month, 1) + datetime.timedelta(date.day - 1)

        return Days(day(self.first), day(self.end))

    @property
    def usually(self) -> Days:
        """Its days in a year with no leap day."""
        return self.in_year(self.reckoning.usual_year)

    @property
    def is_a_month(self) -> bool:
        return self.first.day == self.end.day == 1 and self.usually.length <= max(self.reckoning.month_days)


def _dates_of(part: MonthPart, year: int) -> PeriodDates:
    after = part.following
    end = CalendarDate(year + (after.month < part.month), after.month, after.first_day)
    return PeriodDates(part.reckoning, CalendarDate(year, part.month, part.first_day), end)


@dataclass(frozen=True)
class Period:
    """One period of the planning year.

    The climate is in mm over the whole period. `days` is None where nothing needs it.
    """

    name: str
    days: float | None = None
    et0: float | None = None
    rain: float = 0.0
    evaporation: float = 0.0
    named: MonthPart | None = None  # the month, or the third of one, that its name stands for
    et0_assumes: tuple[str, ...] | None = None  # Where ET0 comes from the weather: what stood in for missing figures.
    dates: PeriodDates | None = field(default=None, compare=False)  # A season is the whole season, whatever its dates.

    @property
    def seconds(self) -> float:
        return (self.days or 0.0) * SECONDS_A_DAY

    @property
    def month(self) -> int | None:
        """The Gregorian month that it is named after as a whole, from 1."""
        return self.named.month if self.named and self.named.reckoning == GREGORIAN and not self.named.third else None

    @property
    def is_as_named(self) -> bool:
        """Whether its dates are just those that its name stands for."""
        return bool(self.named and self.dates and self.dates == _dates_of(self.named, self.dates.first.year))

    @property
    def middle_day(self) -> datetime.date | None:
        """The day that stands for its weather. For a Gregorian month that is the 15th, as in FAO-56."""
        if self.month and (self.is_as_named or not self.dates):
            return datetime.date(GREGORIAN.usual_year, self.month, 15)
        return (
            self.dates.usually.first + datetime.timedelta((self.dates.usually.length - 1) // 2) if self.dates else None
        )

    def days_of(self, year: int | None) -> Days | None:
        """Its days in a planning year. None if it has no dates, or if that year is none of its calendar's."""
        return self.dates.in_year(year) if self.dates and year and year in self.dates.reckoning.years else None

    def name_in(self, year: int | None) -> str:
        """Its name with its own year, such as Sep II 2016 in the planning year 2017. Empty if that is not known."""
        if not (self.dates and year and self.days_of(year)):
            return ""
        return f"{GREGORIAN.months[self.month - 1] if self.month else self.name} {year + self.dates.first.year}"


WHOLE_SEASON = Period("Season", 365.0)


def is_a_year(periods: tuple[Period, ...]) -> bool:
    return 360 <= sum(period.days or 0 for period in periods) <= MOST_DAYS


def dated_by_name(periods: Sequence[Period]) -> list[Period]:
    """Give each period the dates that its name stands for. All must be named so."""
    parts = [period.named for period in periods if period.named]
    years = (-1 if part[1:] > parts[-1][1:] else 0 for part in parts)
    return [replace(period, dates=dates) for period, dates in zip(periods, map(_dates_of, parts, years), strict=True)]


def _dated_from(start: YearStart, periods: Sequence[Period], has_a_leap_day: bool) -> list[Period]:
    reckoning = start.reckoning
    months = range(1, MONTHS_A_YEAR + 1)
    lengths = list(map(reckoning.most_days, months)) if has_a_leap_day else reckoning.month_days
    a_year = [(month, day) for month, length in zip(months, lengths, strict=True) for day in range(1, length + 1)]
    borders = list(itertools.accumulate((int(period.days or 0) for period in periods), initial=a_year.index(start[1:])))
    last_year = (borders[-1] - 1) // len(a_year)
    dates = [CalendarDate(border // len(a_year) - last_year, *a_year[border % len(a_year)]) for border in borders]
    return [
        replace(period, dates=PeriodDates(reckoning, *ends))
        for period, ends in zip(periods, itertools.pairwise(dates), strict=True)
    ]


def dated_from(start: YearStart, periods: Sequence[Period]) -> list[Period]:
    """Let the periods follow one another by their Days, which must not overrun a year.

    The Days are those of a leap year if they add up to one, or if that fits the periods' names better.
    """
    usual, leap = (_dated_from(start, periods, has_a_leap_day) for has_a_leap_day in (False, True))
    if sum(period.days or 0 for period in periods) == MOST_DAYS:
        return leap
    return max(usual, leap, key=lambda dated: sum(period.is_as_named for period in dated))


def period_holding(day: datetime.date, periods: Sequence[Period]) -> tuple[int, int] | None:
    """The planning year and the number of the period that a day falls in, if it falls in any."""
    if not periods[0].dates:
        return None
    own_year = periods[0].dates.reckoning.date_of(day).year
    for year, (number, period) in itertools.product((own_year, own_year + 1), enumerate(periods)):
        if (days := period.days_of(year)) and days.first <= day < days.end:
            return year, number
    return None

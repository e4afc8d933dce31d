"""The two calendars: their months, their leap days, and the way from a date in either to a day."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from persiantools.jdatetime import JalaliDate

DAYS_A_YEAR = 365
MONTHS_A_YEAR = 12
# By the number of parts in a month, the day on which each begins.
FIRST_DAYS = {1: (1,), 2: (1, 16), 3: (1, 11, 21)}
ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


class CalendarDate(NamedTuple):
    """A date as some calendar writes it."""

    year: int
    month: int
    day: int

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}-{self.day:02}"


@dataclass(frozen=True, eq=False)
class Reckoning:
    """A calendar. A `datetime.date` stands for a day, whichever calendar it was written in.

    `day_of` raises ValueError for a date that there is not.
    """

    name: str
    months: tuple[str, ...] = field(repr=False)
    month_days: tuple[int, ...] = field(repr=False)  # in a year with no leap day
    leap_month: int = field(repr=False)
    years: range = field(repr=False)  # that a planning year may be named after
    usual_year: int = field(repr=False)  # Neither it nor the one before holds a leap day of either calendar.
    day_of: Callable[[int, int, int], datetime.date] = field(repr=False)
    date_of: Callable[[datetime.date], CalendarDate] = field(repr=False)

    def __reduce__(self) -> str:
        """There is one of each, in a helper process too."""
        return self.name.upper().replace(" ", "_")

    def month_number(self, day: datetime.date) -> int:
        """Number the months in time order, through the years."""
        year, month, _ = self.date_of(day)
        return MONTHS_A_YEAR * year + month - 1

    def first_of(self, month_number: int, day: int = 1) -> datetime.date:
        """The first day, or another, of a month that is numbered as by `month_number`."""
        return self.day_of(month_number // MONTHS_A_YEAR, month_number % MONTHS_A_YEAR + 1, day)

    def days_in(self, month_number: int) -> int:
        return (self.first_of(month_number + 1) - self.first_of(month_number)).days

    def most_days(self, month: int) -> int:
        """The length of a month in a leap year."""
        return self.month_days[month - 1] + (month == self.leap_month)

    def in_words(self, day: datetime.date) -> str:
        year, month, number = self.date_of(day)
        return f"{number} {self.months[month - 1]} {year}"


def _gregorian_date(day: datetime.date) -> CalendarDate:
    return CalendarDate(day.year, day.month, day.day)


def _solar_hijri_day(year: int, month: int, day: int) -> datetime.date:
    found: datetime.date = JalaliDate(year, month, day).to_gregorian()
    return found


def _solar_hijri_date(day: datetime.date) -> CalendarDate:
    found = JalaliDate(day)
    return CalendarDate(found.year, found.month, found.day)


GREGORIAN = Reckoning(
    name="Gregorian",
    months=(
        "January", "February", "March", "April", "May", "June",
        "July", "August", "September", "October", "November", "December",
    ),
    month_days=(31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31),
    leap_month=2,
    years=range(2, 9999),
    usual_year=2022,
    day_of=datetime.date,
    date_of=_gregorian_date,
)  # fmt: skip
SOLAR_HIJRI = Reckoning(
    name="Solar Hijri",
    months=(
        "Farvardin", "Ordibehesht", "Khordad", "Tir", "Mordad", "Shahrivar",
        "Mehr", "Aban", "Azar", "Dey", "Bahman", "Esfand",
    ),
    month_days=(31, 31, 31, 31, 31, 31, 30, 30, 30, 30, 30, 29),
    leap_month=12,
    years=range(1300, 1501),
    usual_year=1401,
    day_of=_solar_hijri_day,
    date_of=_solar_hijri_date,
)  # fmt: skip


class MonthPart(NamedTuple):
    """What a name such as Jun, Jun II or Mehr stands for. `third` runs from 1, and is 0 for the whole month."""

    reckoning: Reckoning
    month: int
    third: int = 0

    @property
    def first_day(self) -> int:
        return FIRST_DAYS[3][self.third - 1] if self.third else 1

    @property
    def days(self) -> int:
        """Its length in a year with no leap day."""
        return 10 if self.third in (1, 2) else self.reckoning.month_days[self.month - 1] - self.first_day + 1

    @property
    def name(self) -> str:
        month = self.reckoning.months[self.month - 1]
        month = month[:3] if self.reckoning == GREGORIAN else month
        return f"{month} {ROMAN[self.third - 1]}" if self.third else month

    @property
    def opening(self) -> "MonthPart":
        """The month that it begins with, or else itself: Jun and Jun I begin alike."""
        return self._replace(third=0) if self.third == 1 else self

    @property
    def following(self) -> "MonthPart":
        """What begins on the day after it ends."""
        if self.third in (1, 2):
            return self._replace(third=self.third + 1)
        return MonthPart(self.reckoning, self.month % MONTHS_A_YEAR + 1, min(self.third, 1))


def parts_of_a_year(first: MonthPart) -> list[MonthPart]:
    """Twelve months or 36 thirds, from this one on."""
    parts = [first]
    while (following := parts[-1].following) != first:
        parts.append(following)
    return parts

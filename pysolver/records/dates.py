"""A column of dates as text. Whether 03/04 is March or April is settled from the whole column, or asked."""

import datetime
import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from pysolver.case.reckoning import GREGORIAN, SOLAR_HIJRI, CalendarDate, Reckoning
from pysolver.reading.faults import Faults, Place
from pysolver.reading.text.months import month_named
from pysolver.reading.text.names import described, name_key
from pysolver.records.questions import UnsettledError

DAY_FIRST = "day-first"
ORDERS = (DAY_FIRST, "month-first")
# A date's year tells its calendar. Outside these it is of some other calendar, or is no year.
YEARS = {GREGORIAN: range(1600, 2500), SOLAR_HIJRI: range(1300, 1500)}

_TIME = r"(?:[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m|z|[+-]\d\d:?\d\d)?)?"
_CLEAR = [
    re.compile(form + _TIME)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)(?:[-/.](?P<day>\d\d?))?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
        r"(?:(?P<day>\d\d?)[-/ ])?(?P<month>[^\W\d_]+)\.?[-/ ](?P<year>\d{4})",
        r"(?P<month>[^\W\d_]+)\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_EITHER_WAY = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})" + _TIME)
_YEAR = re.compile(r"(\d{4})(?: ?[-/–] ?(\d\d|\d{4}))?")


class Dates(NamedTuple):
    """A column of dates, and the calendar that they were written in."""

    days: list[datetime.date]
    reckoning: Reckoning


def reckoning_of(year: int) -> Reckoning | None:
    return next((reckoning for reckoning, years in YEARS.items() if year in years), None)


def date_as_text(reckoning: Reckoning | None, year: int, month: int, *day: object) -> str:
    """Write a date for `date_of`. Where a month's name belies its year, it keeps that name, and so is refused."""
    if reckoning in (None, reckoning_of(year)):
        return "-".join(map(str, (year, f"{month:02}", *day)))
    return " ".join(map(str, (*day, reckoning.months[month - 1], year)))


def _written(text: str, order: str) -> tuple[Reckoning, CalendarDate] | None:
    """Take a date apart, whether or not there is such a day. A month with no day is its first."""
    key = name_key(text)
    date = None
    named = None
    if found := next(filter(None, (form.fullmatch(key) for form in _CLEAR)), None):
        named = None if found["month"].isdecimal() else month_named(found["month"])
        month = int(found["month"]) if found["month"].isdecimal() else named.month if named else 0
        date = CalendarDate(int(found["year"]), month, int(found.groupdict().get("day") or 1))
    elif found := _EITHER_WAY.fullmatch(key):
        first, second, year = map(int, found.groups())
        date = CalendarDate(year, second, first) if order == DAY_FIRST else CalendarDate(year, first, second)
    if not date or not (reckoning := reckoning_of(date.year)) or (named and named.reckoning != reckoning):
        return None
    return reckoning, date


def date_of(text: str, order: str) -> datetime.date | None:
    """The day that a date in either calendar stands for."""
    written = _written(text, order)
    try:
        return written[0].day_of(*written[1]) if written else None
    except ValueError:
        return None


def _why_it_is_no_date(text: str, order: str) -> str:
    written = _written(text, order or DAY_FIRST)
    if not written or not 1 <= written[1].month <= len(written[0].months):
        return "a date with its whole year, such as 2001-04-23, or 1380/02/03 in the Solar Hijri calendar"
    reckoning, (year, month, _) = written
    days = reckoning.days_in(reckoning.month_number(reckoning.day_of(year, month, 1)))
    return f"a date that there is: {reckoning.months[month - 1]} {year} has {days} days"


def _one_calendar(texts: Sequence[str], typed: Sequence[str], places: Sequence[Place], faults: Faults) -> Reckoning:
    """Find the calendar of most of the dates, and refuse any that is of the other."""
    of_each = [written[0] if (written := _written(text, DAY_FIRST)) else None for text in texts]
    usual = max(YEARS, key=of_each.count)
    for at, other in [(at, found) for at, found in enumerate(of_each) if found and found != usual][:1]:
        found = f"{described(typed[at])}, which is {other.name}, among {usual.name} dates"
        faults.error(places[at], found, "the dates of one calendar")
    return usual


def ending_year(label: str) -> int | None:
    """1991 from 1991, 1990/91 or 1990-1991."""
    found = _YEAR.fullmatch(name_key(label))
    if not found or (found[2] and int(found[2]) % 100 != (int(found[1]) + 1) % 100):
        return None
    return int(found[1]) + bool(found[2])


def is_regular(dates: Sequence[datetime.date | None]) -> bool:
    """Every day, or every month, with none left out."""
    if None in dates:
        return False
    known = sorted(set(filter(None, dates)))
    counts = (map(count, known) for count in (datetime.date.toordinal, GREGORIAN.month_number))
    return any({later - earlier for earlier, later in itertools.pairwise(numbers)} == {1} for numbers in counts)


def _settled(
    texts: Sequence[str], typed: Sequence[str], unclear: list[int], place: Place
) -> list[datetime.date | None]:
    readings = [[date_of(text, order) for text in texts] for order in ORDERS]
    unread = [sum(reading[at] is None for at in unclear) for reading in readings]
    if readings[0] == readings[1] or unread[0] != unread[1]:
        return readings[unread.index(min(unread))]
    if len(regular := list(filter(is_regular, readings))) == 1:
        return regular[0]
    example = next(text for text, one, other in zip(typed, *readings, strict=True) if one != other)
    raise UnsettledError(place, f"dates such as {example}, which could be read either way", "dates", ORDERS)


def checked_dates(
    texts: Sequence[str], places: Sequence[Place], faults: Faults, order: str = "", typed: Sequence[str] = ()
) -> Dates:
    """Read dates in a known order, and raise if any is faulty. Messages quote them as `typed`, if that differs."""
    typed = typed or texts
    unclear = [at for at, text in enumerate(texts) if _EITHER_WAY.fullmatch(name_key(text))]
    if unclear and not order:
        dates = _settled(texts, typed, unclear, places[unclear[0]])
    else:
        dates = [date_of(text, order) for text in texts]
    reckoning = _one_calendar(texts, typed, places, faults)
    clear = [(at, date) for at in sorted(set(range(len(texts))) - set(unclear)) if (date := dates[at])]
    if unclear and clear and all(date.day <= 12 for _, date in clear) and any(date.day > 1 for _, date in clear):
        found = "dates among text, as when a spreadsheet has swapped days and months wherever it could"
        faults.error(places[clear[0][0]], found, "the dates as they were in the original file")
    for text, as_typed, date, place in zip(texts, typed, dates, places, strict=True):
        if date is None:
            faults.error(place, described(as_typed or None), _why_it_is_no_date(text, order))
    faults.raise_errors()
    days = list(filter(None, dates))
    if reckoning != GREGORIAN:
        done = f"they are read as {reckoning.name} dates, so the first of them is {GREGORIAN.in_words(days[0])}"
        faults.warn(places[0], f"dates of the year {reckoning.date_of(days[0]).year}", done)
    return Dates(days, reckoning)


def read_dates(texts: Sequence[str], places: Sequence[Place], faults: Faults) -> Dates:
    """Read dates, and raise if any is faulty or comes twice."""
    dates = checked_dates(texts, places, faults)
    first = dict[datetime.date, Place]()
    for day, place in zip(dates.days, places, strict=True):
        if first.setdefault(day, place) is not place:
            expected = f"one for each day or month; the first is at {first[day].cell}"
            faults.error(place, f"a second row for {dates.reckoning.date_of(day)}", expected)
    faults.raise_errors()
    return dates

"""A column of dates as text. Whether 03/04 is March or April is settled from the whole column, or asked."""

import datetime
import itertools
import re
from collections.abc import Sequence

from pysolver.reading.faults import Faults, Place
from pysolver.reading.text.months import month_of
from pysolver.reading.text.names import described, name_key
from pysolver.records.questions import UnsettledError

DAY_FIRST, MONTH_FIRST = ORDERS = ("day-first", "month-first")
# Outside these, the year is of another calendar, or is no year.
YEARS = range(1600, 2500)

_TIME = r"(?:[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m|z|[+-]\d\d:?\d\d)?)?"
_CLEAR = [
    re.compile(form + _TIME)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)(?:[-/.](?P<day>\d\d?))?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
        r"(?:(?P<day>\d\d?)[-/ ])?(?P<month>[a-z]+)\.?[-/ ](?P<year>\d{4})",
        r"(?P<month>[a-z]+)\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_EITHER_WAY = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})" + _TIME)
_YEAR = re.compile(r"(\d{4})(?: ?[-/–] ?(\d\d|\d{4}))?")


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day) if year in YEARS else None
    except ValueError:
        return None


def date_of(text: str, order: str) -> datetime.date | None:
    """A month with no day is its first."""
    key = name_key(text)
    for form in _CLEAR:
        if found := form.fullmatch(key):
            month = int(found["month"]) if found["month"].isdecimal() else month_of(found["month"]) or 0
            return _date(int(found["year"]), month, int(found.groupdict().get("day") or 1))
    if found := _EITHER_WAY.fullmatch(key):
        first, second, year = map(int, found.groups())
        return _date(year, second, first) if order == DAY_FIRST else _date(year, first, second)
    return None


def ending_year(label: str) -> int | None:
    """1991 from 1991, 1990/91 or 1990-1991."""
    found = _YEAR.fullmatch(name_key(label))
    if not found or (found[2] and int(found[2]) % 100 != (int(found[1]) + 1) % 100):
        return None
    return int(found[1]) + bool(found[2])


def month_number(date: datetime.date) -> int:
    return 12 * date.year + date.month - 1


def is_regular(dates: Sequence[datetime.date | None]) -> bool:
    """Every day, or every month, with none left out."""
    if None in dates:
        return False
    known = sorted(set(filter(None, dates)))
    counts = (map(count, known) for count in (datetime.date.toordinal, month_number))
    return any({later - earlier for earlier, later in itertools.pairwise(numbers)} == {1} for numbers in counts)


def _settled(texts: Sequence[str], unclear: list[int], place: Place) -> list[datetime.date | None]:
    readings = [[date_of(text, order) for text in texts] for order in ORDERS]
    unread = [sum(reading[at] is None for at in unclear) for reading in readings]
    if readings[0] == readings[1] or unread[0] != unread[1]:
        return readings[unread.index(min(unread))]
    if len(regular := list(filter(is_regular, readings))) == 1:
        return regular[0]
    example = next(text for text, one, other in zip(texts, *readings, strict=True) if one != other)
    raise UnsettledError(place, f"dates such as {example}, which could be read either way", "dates", ORDERS)


def checked_dates(
    texts: Sequence[str], places: Sequence[Place], faults: Faults, order: str = ""
) -> list[datetime.date]:
    """Read dates in a known order, and raise if any is faulty."""
    unclear = [at for at, text in enumerate(texts) if _EITHER_WAY.fullmatch(name_key(text))]
    if unclear and not order:
        dates = _settled(texts, unclear, places[unclear[0]])
    else:
        dates = [date_of(text, order) for text in texts]
    clear = [(at, date) for at in sorted(set(range(len(texts))) - set(unclear)) if (date := dates[at])]
    if unclear and clear and all(date.day <= 12 for _, date in clear) and any(date.day > 1 for _, date in clear):
        found = "dates among text, as when a spreadsheet has swapped days and months wherever it could"
        faults.error(places[clear[0][0]], found, "the dates as they were in the original file")
    for text, date, place in zip(texts, dates, places, strict=True):
        if date is None:
            faults.error(place, described(text or None), "a Gregorian date with its whole year, such as 2001-04-23")
    faults.raise_errors()
    return list(filter(None, dates))


def read_dates(texts: Sequence[str], places: Sequence[Place], faults: Faults) -> list[datetime.date]:
    """Read dates, and raise if any is faulty or comes twice."""
    first: dict[datetime.date, Place] = {}
    for date, place in zip(checked_dates(texts, places, faults), places, strict=True):
        if first.setdefault(date, place) is not place:
            expected = f"one for each day or month; the first is at {first[date].cell}"
            faults.error(place, f"a second row for {date}", expected)
    faults.raise_errors()
    return list(first)

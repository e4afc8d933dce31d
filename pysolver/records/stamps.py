"""A gauge file's dates and times, with what they leave to be guessed: a century, or a time zone."""

import datetime
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from pysolver.case.calendar import SECONDS_A_DAY, Period
from pysolver.case.reckoning import SOLAR_HIJRI, Reckoning
from pysolver.reading.faults import Faults, Place
from pysolver.reading.text.months import month_named
from pysolver.reading.text.names import name_key
from pysolver.records.dates import DAY_FIRST, ORDERS, checked_dates, date_of, is_regular

_CLOCK = re.compile(
    r"(?P<date>.+?)(?:,? |t)(?P<hour>\d\d?)(?::|(?=\d\d$))(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?|[a-z]{2,3}t)?"
)
_COMPACT = re.compile(r"(\d{8})[-/_t]?([01]\d|2[0-4])([0-5]\d)([0-5]\d)?")
# As HEC-DSS and SAS write them: 31JAN2001 2400.
_RUN_TOGETHER = re.compile(r"(\d\d?)([a-z]{3})(\d{4})(?:[ ,:]+(\d\d):?(\d\d)(?::\d\d)?)?")
_SHORT_YEAR = re.compile(r"(\d\d?[-/.]\d\d?[-/.]|(?:\d\d?[-/ ])?[a-z]{3,}\.?[-/ ])(\d\d)")
_WORD = re.compile(r"[^\W\d]{3,}")
HOUR = 3600
HOURS_BEFORE = {"am": 0, "pm": 12}


class Stamp(NamedTuple):
    """A date of a gauge file, with its time of day."""

    date: datetime.date
    second: int = 0  # of the day


@lru_cache(maxsize=2**16)
def _split(text: str) -> tuple[str, int, bool]:
    """The date as text with its month as we spell it, the second of the day, and whether that is in UTC."""
    key = name_key(text)
    second = 0
    is_utc = False
    if compact := _COMPACT.fullmatch(key):
        key = f"{compact[1]} {compact[2]}:{compact[3]}:{compact[4] or '00'}"
    elif joined := _RUN_TOGETHER.fullmatch(key):
        key = f"{joined[1]} {joined[2]} {joined[3]} {joined[4] or '00'}:{joined[5] or '00'}"
    # Four digits with no colon are a time only after a date of eight: elsewhere they are a year, or a flow.
    if (found := _CLOCK.fullmatch(key)) and (":" in key or re.fullmatch(r"\d{8}", found["date"])):
        hour = int(found["hour"]) % 12 + HOURS_BEFORE[found["half"]] if found["half"] else int(found["hour"])
        key = found["date"]
        second = hour * HOUR + 60 * int(found["minute"]) + int(found["second"] or 0)
        is_utc = bool(re.fullmatch(r"z|utc|gmt|[+-][0:]+", found["zone"] or ""))

    def respelt(word: re.Match[str]) -> str:
        month = month_named(word[0])
        return month.reckoning.months[month.month - 1].lower() if month else word[0]

    return _WORD.sub(respelt, re.sub(r"^(\d{4})[-/ ]([^\W\d]{3,})$", r"\2 \1", key)), second, is_utc


def _in_solar_hijri(date: str) -> str:
    """Complete 95/01/31 as a date of the last hundred years of the Solar Hijri calendar."""
    if not re.fullmatch(r"\d\d[-/.]\d\d?[-/.]\d\d", date):
        return date
    this_year = SOLAR_HIJRI.date_of(datetime.date.today()).year
    return f"{this_year - (this_year - int(date[:2])) % 100}{date[2:]}"


def _are_solar_hijri(texts: list[str], periods: Sequence[Period]) -> bool:
    """Whether dates with short years fit that calendar better. Where they fit both, the case's own calendar decides."""

    def misfits(forms: Iterable[str], order: str = DAY_FIRST) -> tuple[int, bool]:
        dates = [date_of(form, order) for form in forms]
        return dates.count(None), not is_regular(dates)

    if not all(map(_SHORT_YEAR.fullmatch, texts)):
        return False
    as_gregorian = min(
        misfits(f"20{text}" for text in texts),
        *(misfits((f"{text[:-2]}20{text[-2:]}" for text in texts), order) for order in ORDERS),
    )
    as_solar_hijri = misfits(map(_in_solar_hijri, texts))
    is_the_cases = bool(periods[0].dates and periods[0].dates.reckoning == SOLAR_HIJRI)
    return as_solar_hijri < as_gregorian or (is_the_cases and as_solar_hijri == as_gregorian)


def possible_dates(text: str) -> set[datetime.date]:
    """List every date that a text could mean."""
    if not text or len(text) > 40 or re.fullmatch(r"\d+[.,]\d+|\d{1,7}", text):
        return set()
    date = _split(text)[0]
    forms = [f"{short[1]}20{short[2]}", f"20{date}"] if (short := _SHORT_YEAR.fullmatch(date)) else [date]
    forms += [_in_solar_hijri(date)] if short else []
    orders = ORDERS[: 1 if date[:4].isdecimal() else 2]
    return {found for form in forms for order in orders if (found := date_of(form, order))}


def _with_centuries(texts: list[str], typed: Sequence[str], place: Place, order: str, faults: Faults) -> list[str]:
    """A year of two digits is the one nearest to the row before, in the latest century that has no date ahead."""
    short = {at: found for at, text in enumerate(texts) if (found := _SHORT_YEAR.fullmatch(text))}
    if not short:
        return texts
    parts = {at: (found[1], int(found[2]), "") for at, found in short.items()}

    def written(years: dict[int, int]) -> list[str]:
        return [f"{parts[at][0]}{years[at]}{parts[at][2]}" if at in parts else text for at, text in enumerate(texts)]

    def readings(candidates: Sequence[str]) -> list[list[datetime.date | None]]:
        return [[date_of(text, order) for text in candidates] for order in ORDERS]

    is_last = any(map(is_regular, readings(written({at: 2000 + year for at, (_, year, _) in parts.items()}))))
    if not (order or is_last) and is_regular(readings([f"20{text}" for text in texts])[0]):
        parts = {at: ("", int(texts[at][:2]), texts[at][2:]) for at in short}
    years = {}
    year = 2100
    for at, (_, digits, _) in parts.items():
        year = years[at] = year + (digits - year + 50) % 100 - 50
    while all(
        max(filter(None, dates), default=datetime.date.min) > datetime.date.today()
        for dates in readings(written(years))
    ):
        years = {at: year - 100 for at, year in years.items()}
    span = f"{min(years.values())} to {max(years.values())}"
    done = f"they are taken as {span}: the latest century that puts no date in the future"
    faults.warn(place, f"years of two digits, as in {typed[min(short)]}", done)
    return written(years)


def _is_local_midnight(seconds: set[int]) -> bool:
    """Whether a time in UTC is midnight east of Greenwich, with or without summer time.

    Around noon it could be just that.
    """
    is_round = all(second % 900 == 0 and second < SECONDS_A_DAY for second in seconds)
    return (
        is_round
        and max(seconds) - min(seconds) in (0, HOUR)
        and min(seconds) >= (13 if len(seconds) == 1 else 10) * HOUR
    )


def read_stamps(
    texts: Sequence[str], places: Sequence[Place], faults: Faults, order: str, periods: Sequence[Period]
) -> tuple[list[Stamp], Reckoning]:
    """Read dates with their times, and tell their calendar. Raise if any is faulty."""
    days, seconds, in_utc = zip(*map(_split, texts), strict=True)
    if not order and _are_solar_hijri(list(days), periods):
        whole = list(map(_in_solar_hijri, days))
    else:
        whole = _with_centuries(list(days), texts, places[0], order, faults)
    dates, reckoning = checked_dates(whole, places, faults, order, typed=texts)
    late = {second for second in seconds if second}  # In winter, Greenwich's own midnight stays where it is.
    if all(in_utc) and late and _is_local_midnight(late) and (0 not in seconds or late == {23 * HOUR}):
        clock = f"{max(late) // HOUR}:{max(late) % HOUR // 60:02}Z"
        faults.warn(places[0], f"times of {clock}", "each is read as local midnight, the start of the next day")
        next_days = (date + datetime.timedelta(bool(second)) for date, second in zip(dates, seconds, strict=True))
        return list(map(Stamp, next_days)), reckoning
    return list(map(Stamp, dates, seconds)), reckoning

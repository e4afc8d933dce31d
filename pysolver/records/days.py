"""From a gauge file's readings to one value for each day or month: repeats, readings within a day, and short gaps."""

import datetime
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from pysolver.case.calendar import Period
from pysolver.errors import first_few
from pysolver.reading.faults import Faults, Place
from pysolver.reading.text.names import as_text
from pysolver.records.stamps import Stamp
from pysolver.records.summing import periods_through

Key = TypeVar("Key", bound=Hashable)

# So three days are filled in a month, and one in ten days or in a week.
DAYS_FOR_EACH_FILLED = 10
LONGEST_MONTH = 31


class Reading(NamedTuple):
    """One value of a gauge file, and where it stands."""

    value: float
    place: Place


def _and_more(count: int) -> str:
    return f", and {count - 1:,} more like it" if count > 1 else ""


def once_each(
    keys: Sequence[Key], readings: Sequence[Reading], name: Callable[[Key], str], faults: Faults
) -> dict[Key, Reading]:
    """A date that comes twice with one value counts once. With two, it is a gap."""
    found: dict[Key, Reading] = {}
    clashes: dict[Key, Reading] = {}
    for key, reading in zip(keys, readings, strict=True):
        if key not in found or math.isnan(found[key].value):
            found[key] = reading
        elif reading.value != found[key].value and not math.isnan(reading.value):
            clashes.setdefault(key, reading)
    for key, second in list(clashes.items())[:1]:
        values = f"{as_text(found[key].value)} and {as_text(second.value)}"
        faults.warn(second.place, f"{name(key)} twice, with {values}{_and_more(len(clashes))}", "it is taken as a gap")
    return found | {key: Reading(math.nan, reading.place) for key, reading in clashes.items()}


def by_day(readings: dict[Stamp, Reading], is_rate: bool, faults: Faults) -> dict[datetime.date, Reading]:
    """Join the readings of each day into one."""
    days: dict[datetime.date, list[Reading]] = defaultdict(list)
    for stamp, reading in readings.items():
        days[stamp.date].append(reading)
    if len(days) == len(readings):
        return {date: own[0] for date, own in days.items()}
    done = "a day is the mean of its readings" if is_rate else "a day is the sum of its volumes, if none is missing"
    faults.warn(next(own[1].place for own in days.values() if len(own) > 1), "several readings in a day", done)
    usual = Counter(map(len, days.values())).most_common(1)[0][0]

    def value(own: list[Reading]) -> float:
        known = [reading.value for reading in own if not math.isnan(reading.value)]
        if is_rate:
            return math.fsum(known) / len(known) if known else math.nan
        return math.fsum(known) if len(known) >= usual else math.nan

    return {date: Reading(value(own), own[0].place) for date, own in days.items()}


def _stretches(periods: Sequence[Period], known: list[datetime.date]) -> Iterator[tuple[str, list[datetime.date]]]:
    """Name each period with its days. One that is longer than a month is taken month by month."""
    for year, number, days in periods_through(periods, known):
        period = periods[number]
        assert period.dates
        if days.length <= LONGEST_MONTH:
            yield period.name_in(year), days.each()
            continue
        reckoning = period.dates.reckoning
        for month, of_month in itertools.groupby(days.each(), reckoning.month_number):
            yield reckoning.in_words(reckoning.first_of(month)).removeprefix("1 "), list(of_month)


def with_short_gaps_filled(
    days: dict[datetime.date, Reading], periods: Sequence[Period], faults: Faults
) -> dict[datetime.date, Reading]:
    """Fill missing days on a straight line between those on either side, where that completes a period."""
    known = sorted(date for date, reading in days.items() if not math.isnan(reading.value))
    filled = list[datetime.date]()
    names = []
    for name, stretch in _stretches(periods, known) if known else ():
        missing = [date for date in stretch if date not in days or math.isnan(days[date].value)]
        if (
            0 < len(missing) <= round(len(stretch) / DAYS_FOR_EACH_FILLED)
            and known[0] < missing[0] <= missing[-1] < known[-1]
        ):
            filled += missing
            names.append(name)
    if not filled:
        return days
    along = [date.toordinal() for date in known], [days[date].value for date in known]
    values = np.interp([date.toordinal() for date in filled], *along).tolist()
    place = days[filled[0]].place if filled[0] in days else Place(days[known[0]].place.sheet)
    found = f"{len(filled):,} missing day{'s' if len(filled) > 1 else ''}, in {first_few(names, 4)}"
    faults.warn(place, found, "each is filled on a straight line between the days on either side")
    return days | {date: Reading(value, place) for date, value in zip(filled, values, strict=True)}

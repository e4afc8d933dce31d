"""Values for ten days or for half a month."""

import datetime
import math
import re
from collections import defaultdict

from pysolver.reading.faults import Faults
from pysolver.records.dates import month_number
from pysolver.records.days import Reading
from pysolver.records.month_names import ROMAN
from pysolver.records.record import days_in

# By the number of parts in a month, the day on which each begins.
FIRST_DAYS = {3: (1, 11, 21), 2: (1, 16)}
NAMES = {3: "ten days", 2: "half a month"}


def first_day_of_part(label: str, parts: int) -> int | None:
    """The first day of the part of a month that is labelled II, 2, 2nd, D2 or 11-20."""
    word, days = label.casefold().strip(" ."), FIRST_DAYS.get(parts, ())
    if found := re.fullmatch(r"(\d+) ?(?:[-–]|to) ?(?:\d+|end)", word):
        return int(found[1]) if int(found[1]) in days else None
    numbered = re.fullmatch(r"(?:[a-z]+ ?)?(\d)(?:st|nd|rd)?", word)
    number = int(numbered[1]) if numbered else ROMAN.index(word) + 1 if word in ROMAN else 0
    return days[number - 1] if 0 < number <= len(days) else None


def by_month(readings: dict[datetime.date, Reading], is_rate: bool, faults: Faults) -> dict[datetime.date, Reading]:
    """Join values that are all dated on the first days of a month's parts. Any others stay as they are."""
    days = {date.day for date in readings}
    parts = next((count for count, firsts in FIRST_DAYS.items() if days == set(firsts)), 0)
    if not parts:
        return readings
    done = "a month is their mean, by their days" if is_rate else "a month is their sum"
    faults.warn(next(iter(readings.values())).place, f"values for {NAMES[parts]}", done)
    months: dict[datetime.date, dict[int, Reading]] = defaultdict(dict)
    for date, reading in readings.items():
        months[date.replace(day=1)][date.day] = reading

    def joined(month: datetime.date) -> Reading:
        found, length = months[month], days_in(month_number(month))
        ends = [*FIRST_DAYS[parts][1:], length + 1]
        weights = {
            day: (end - day) / length if is_rate else 1.0 for day, end in zip(FIRST_DAYS[parts], ends, strict=True)
        }
        value = sum(weight * found[day].value if day in found else math.nan for day, weight in weights.items())
        return Reading(value, next(iter(found.values())).place)

    return {month: joined(month) for month in months}

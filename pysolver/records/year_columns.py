"""Dates that a gauge file gives in parts: a Year, a Month and perhaps a Day, with or without headers."""

import itertools
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field

from pysolver.case.calendar import Period
from pysolver.case.reckoning import GREGORIAN, SOLAR_HIJRI
from pysolver.grids.cells import Cells
from pysolver.reading.text.months import month_named, month_numbered, part_named, period_key
from pysolver.reading.text.names import plain_word
from pysolver.records.dates import YEARS, date_as_text, ending_year, reckoning_of
from pysolver.records.part_months import first_day_of_part
from pysolver.records.series import text_of

WATER_YEAR_WORDS = ("wateryear", "wy", "hydrologicalyear", "سالابی")
WATER_MONTH_WORDS = ("watermonth", "wm", "wymonth", "monthofwateryear", "wateryearmonth", "hydrologicalmonth")
YEAR_WORDS = ("year", "yr", "yyyy", "yearnu", "ano", "annee", "jahr", "anno", "سال", *WATER_YEAR_WORDS)
MONTH_WORDS: tuple[str, ...] = (
    "month",
    "mon",
    "mnth",
    "mo",
    "mm",
    "monthnu",
    "mes",
    "mois",
    "monat",
    "mese",
    "ماه",
    "period",
)
MONTH_WORDS += ("calendarmonth", *WATER_MONTH_WORDS)
DAY_WORDS = ("day", "dd", "daynu", "dia", "jour", "tag", "giorno", "روز", "date")
TEN_DAY_WORDS = ("dekad", "decad", "decade", "dekade", "decada", "tenday", "10day", "tendaily")
# The month in which a water year starts.
WATER_YEAR_STARTS = {GREGORIAN: 10, SOLAR_HIJRI: 7}
ANY_YEAR = frozenset().union(*YEARS.values())


@dataclass
class Dated:
    """The rows that have a date, and the columns that it is made of. `periods` is as in `Series`."""

    dates: dict[int, str]
    columns: list[int]
    periods: dict[int, int] = field(default_factory=dict)
    remarks: list[tuple[str, str]] = field(default_factory=list)
    if_water_months: dict[int, str] = field(default_factory=dict)  # where the file leaves that open
    is_bookkeeping: bool = False  # as a column of when each row was last changed is


def _by_headers(cells: Cells, rows: list[int]) -> tuple[int, list[int]] | None:
    for top in rows:
        words = {plain_word(text_of(cell)): at for at, cell in reversed(cells[top].items())}
        found = [
            next((words[word] for word in vocabulary if word in words), 0)
            for vocabulary in (YEAR_WORDS, MONTH_WORDS, DAY_WORDS)
        ]
        found[2] = found[2] or next((words[word] for word in TEN_DAY_WORDS if word in words), 0)
        if all(found[:2]):
            return top, list(filter(None, found))
    return None


def _by_values(cells: Cells, rows: list[int]) -> tuple[int, list[int]] | None:
    """Find whole numbers side by side, of which the year stays the same from most rows to the next."""

    def holds(column: int, allowed: Container[int]) -> bool:
        texts = [text_of(cells[row].get(column)) for row in rows[len(rows) // 2 :]]
        return sum(text.isdecimal() and int(text) in allowed for text in texts) > 0.8 * len(texts)

    def changes(column: int) -> int:
        return sum(cells[one].get(column) != cells[two].get(column) for one, two in itertools.pairwise(rows))

    for at in cells[rows[len(rows) // 2]] if len(rows) > 3 else ():
        if not holds(at, ANY_YEAR) or len({cells[row].get(at) for row in rows}) >= len(rows) / 2:
            continue
        if holds(at + 1, ANY_YEAR):
            return None  # Which of two years a month falls in is not certain.
        if holds(at - 1, range(1, 32)) and holds(at - 2, range(1, 32)) and changes(at - 1) and changes(at - 2):
            month, day = sorted((at - 1, at - 2), key=changes)
            return (0, [at, month, day]) if holds(month, range(1, 13)) else None
        if holds(at - 1, range(1, 13)) and changes(at - 1) > len(rows) / 2:
            return None if holds(at + 1, range(1, 13)) else (0, [at, at - 1])
        if holds(at + 1, range(1, 13)):
            months = [(cells[row].get(at), cells[row].get(at + 1)) for row in rows]
            has_days = len(set(months)) < len(months) / 2 and holds(at + 2, range(1, 32))
            return 0, [at, at + 1, at + 2] if has_days else [at, at + 1]
    return None


def _first_month(parts: list[tuple[int, int]]) -> int:
    """Find the first month of the year that the labels count, from each row's year and month.

    January, unless they span New Year.
    """
    months = [part for part, _ in itertools.groupby(parts)]
    if [month for _, month in months[:3]] == [(months[0][1] - back - 1) % 12 + 1 for back in range(3)]:
        months.reverse()
    steps = [(one, two) for one, two in itertools.pairwise(months) if two[1] == one[1] % 12 + 1]
    if not any(one[0] == two[0] and two[1] == 1 for one, two in steps):
        return 1
    return next((two[1] for one, two in steps if one[0] != two[0]), months[0][1])


def _runs_through_the_year(parts: list[tuple[int, int]]) -> bool:
    """Whether the months rise within each year's label, as they do if the water year's first is numbered 1."""
    return all(one[1] <= two[1] for one, two in itertools.pairwise(parts) if one[0] == two[0])


def _dated(cells: Cells, top: int, columns: list[int], periods: tuple[Period, ...]) -> Dated:
    """Date each row from its columns of year, month and day."""
    texts = {row: [text_of(cells[row].get(at)) for at in columns] for row in cells if row > top}

    def rows_with(part_of: Callable[[str], int | None]) -> Mapping[int, tuple[int, int]]:
        found = {row: (ending_year(cells[0]), part_of(cells[1])) for row, cells in texts.items()}
        return {row: (year, part) for row, (year, part) in found.items() if year and part}

    own = {period_key(period.name): t for t, period in enumerate(periods, 1)}
    if not all(period.is_as_named for period in periods) and (
        parts := rows_with(lambda text: own.get(period_key(text)))
    ):
        return Dated({row: texts[row][0] for row in parts}, columns, {row: t - 1 for row, (_, t) in parts.items()})
    named = {row: part_named(words[1]) or month_named(words[1]) for row, words in texts.items()}
    by_text = {texts[row][1]: part.month for row, part in named.items() if part}
    if not (parts := rows_with(lambda text: month_numbered(text) or by_text.get(text))):
        return Dated({}, columns)
    reckoning = reckoning_of(next(iter(parts.values()))[0]) or GREGORIAN
    year_word, month_word, *day_word = (plain_word(text_of(cells[top].get(at))) if top else "" for at in columns)
    by_ten_days = any(word in TEN_DAY_WORDS for word in day_word)

    def dates(first: int, shift: int = 0) -> dict[int, str]:
        """With years that start in the month `first`, and with so many months added to each month's number."""
        found = {}
        for row, (year, number) in parts.items():
            part = named[row]
            day = texts[row][2:]
            month = (number + shift - 1) % 12 + 1
            if by_ten_days:
                day = [str(first_day_of_part(text, 3) or f"part {text}") for text in day]
            elif part and part.third and not day:
                day = [str(part.first_day)]
            found[row] = date_as_text(part.reckoning if part else None, year - (month >= first > 1), month, *day)
        return found

    first = _first_month(list(parts.values()))
    usual = WATER_YEAR_STARTS[reckoning]
    counts_from_one = first == 1 and not by_text
    if counts_from_one and month_word in WATER_MONTH_WORDS:
        done = (
            f"month 1 is taken as {reckoning.months[usual - 1]}, and each year as named after the one in which it ends"
        )
        return Dated(dates(usual, usual - 1), columns, remarks=[("water months", done)])
    dated = Dated({}, columns)
    if first == 1 and year_word in WATER_YEAR_WORDS:
        first = usual
        if counts_from_one and month_word != "calendarmonth" and _runs_through_the_year(list(parts.values())):
            dated.if_water_months = dates(usual, usual - 1)
    if first > 1:
        found = f"years that run from {reckoning.months[first - 1]} to {reckoning.months[first - 2]}"
        dated.remarks.append((found, "each is taken as named after the year in which it ends"))
    dated.dates = dates(first)
    return dated


def dates_in_parts(cells: Cells, sample: list[int], periods: tuple[Period, ...]) -> Dated | None:
    found = _by_headers(cells, sample) or _by_values(cells, sample)
    return _dated(cells, *found, periods) if found else None

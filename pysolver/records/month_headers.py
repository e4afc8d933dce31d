"""The header of a grid of years by months: which month, and which part of it, each column is."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from pysolver.case.reckoning import FIRST_DAYS, MonthPart, Reckoning
from pysolver.errors import refusal
from pysolver.grids.cells import Cells, address
from pysolver.reading.text.months import date_as_month, month_named, month_numbered
from pysolver.reading.text.names import split_unit
from pysolver.records.part_months import first_day_of_part
from pysolver.records.series import is_a_figure, text_of


class MonthColumn(NamedTuple):
    """A column that holds a month, or a part of one.

    `day` is the first of its part of the month. Where a month has columns of several kinds, `kind` names this.
    """

    month: int
    day: int = 1
    kind: str = ""
    reckoning: Reckoning | None = None  # where the month is named, and not numbered


def headers_in(cells: Cells, row: int) -> dict[int, str]:
    return {at: split_unit(text_of(date_as_month(cell)))[0] for at, cell in cells[row].items()}


def _month_and_rest(text: str) -> tuple[MonthPart, str] | None:
    if month := month_named(text):
        return month, ""
    found = re.fullmatch(r"([^\W\d_]+)[-_ .]*(.+)", text)
    month = month_named(found[1]) if found and not re.fullmatch(r"\d\d+", found[2]) else None
    return (month, found[2]) if found and month else None


def _months(sheet: str, top: int, headers: dict[int, str]) -> tuple[dict[int, tuple[int, str]], Reckoning | None]:
    """Find the month and the rest of each header, and the calendar if the months are named."""
    named = {at: found for at, text in headers.items() if (found := _month_and_rest(text))}
    # Day is a way to spell Dey, and is that only where it comes before Bahman or after Azar.
    for at in [at for at in named if headers[at].casefold().startswith("day")]:
        month = named[at][0]
        beside = [named[other][0] for other in (at - 1, at + 1) if other in named]
        if not any(other.reckoning == month.reckoning and abs(other.month - month.month) <= 1 for other in beside):
            del named[at]
    if len({month for month, _ in named.values()}) >= 3:
        reckoning = Counter(month.reckoning for month, _ in named.values()).most_common(1)[0][0]
        for at in [at for at, (month, rest) in named.items() if month.reckoning != reckoning and not rest][:1]:
            stranger = f"{headers[at]}, among {reckoning.name} months"
            raise refusal(sheet, address(top, at), stranger, "the months of one calendar")
        return {
            at: (month.month, rest) for at, (month, rest) in named.items() if month.reckoning == reckoning
        }, reckoning
    numbered = {at: number for at, text in headers.items() if (number := month_numbered(text))}
    is_a_year = len(numbered) == 12 and all(b == a % 12 + 1 for a, b in itertools.pairwise(numbered.values()))
    has_days = any(text.isdecimal() and int(text) > 12 for text in headers.values())
    return {at: (month, "") for at, month in numbered.items()} if is_a_year and not has_days else {}, None


def month_columns(sheet: str, cells: Cells, top: int) -> dict[int, MonthColumn]:
    """Read a row as a header of months, or return nothing if it is none.

    A month may span several columns, which the next row tells apart.
    """
    headers = headers_in(cells, top)
    months, reckoning = _months(sheet, top, headers)
    if not months:
        return {}
    rows = [row for row in cells if row > top]
    span = min(later - earlier for earlier, later in itertools.pairwise(months))
    for at, (month, _) in list(months.items()):
        for beside in (column for column in range(at + 1, at + span) if column not in headers):
            if any(is_a_figure(text_of(cells[row].get(beside))) for row in rows):
                months[beside] = month, ""
    months = dict(sorted(months.items()))
    counts = set(Counter(month for month, _ in months.values()).values())
    if counts == {1}:
        return {at: MonthColumn(month, reckoning=reckoning) for at, (month, _) in months.items()}
    below = cells[rows[0]] if rows and not text_of(cells[rows[0]].get(min(headers))).isdecimal() else {}
    words = {at: rest or text_of(below.get(at)) for at, (_, rest) in months.items()}
    parts = max(counts)
    days = {at: first_day_of_part(word, parts) for at, word in words.items()}
    if len(counts) == 1 and {(months[at][0], day) for at, day in days.items()} == set(
        itertools.product({month for month, _ in months.values()}, FIRST_DAYS.get(parts, ()))
    ):
        return {at: MonthColumn(month, days[at] or 1, reckoning=reckoning) for at, (month, _) in months.items()}
    columns = {at: MonthColumn(month, 1, words[at], reckoning) for at, (month, _) in months.items()}
    is_named = all(
        re.search(r"[^\W\d_]{3}|^[qh]$", word, re.IGNORECASE) and not re.search(r"\d|^i+$", word, re.IGNORECASE)
        for word in words.values()
    )
    if is_named and len(set(columns.values())) == len(columns):
        return columns
    expected = "one for each month, or under each month a row that names its parts, such as I, II and III"
    raise refusal(sheet, address(top, min(months)), "several columns for a month", expected)

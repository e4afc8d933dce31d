"""A gauge file with a year on each row, and months or the case's own Periods across the top."""

import itertools
import re

from pysolver.case.calendar import Period
from pysolver.errors import first_few
from pysolver.grids.cells import Cells
from pysolver.reading.text.months import date_as_month, period_key
from pysolver.reading.text.names import split_unit
from pysolver.records.dates import ending_year
from pysolver.records.month_names import month_named, month_numbered, plain_word
from pysolver.records.record import months_of
from pysolver.records.series import Series, text_of
from pysolver.records.units import unit_in_header
from pysolver.records.year_columns import YEAR_WORDS

MOST_TITLE_ROWS = 40
_ABOUT_A_TOTAL = re.compile(r"annual|\b(?:total|sum)\b(?<!monthly total)", re.IGNORECASE)


def _months(headers: dict[int, str]) -> dict[int, int]:
    named = {at: month for at, text in headers.items() if (month := month_named(text))}
    numbered = {at: month for at, text in headers.items() if (month := month_numbered(text))}
    is_a_year = len(numbered) == 12 and all(b == a % 12 + 1 for a, b in itertools.pairwise(numbered.values()))
    has_days = any(text.isdecimal() and int(text) > 12 for text in headers.values())
    return named if len(set(named.values())) >= 3 else numbered if is_a_year and not has_days else {}


def _own_periods(headers: dict[int, str], periods: tuple[Period, ...]) -> dict[int, int]:
    number = {period_key(period.name): t for t, period in enumerate(periods)}
    found = {at: number[period_key(text)] for at, text in headers.items() if period_key(text) in number}
    is_wanted = not all(period.month for period in periods) and len(set(found.values())) >= min(3, max(2, len(periods)))
    return found if is_wanted else {}


def _year_column(cells: Cells, top: int, first: int) -> dict[int, dict[int, str]]:
    """The column, with its label on each row. A total can look like a year, but does not count up."""
    columns = {
        at: {row: text for row in cells if row > top and ending_year(text := text_of(cells[row].get(at)))}
        for at in range(1, first)
    }

    def merit(at: int) -> tuple[bool, int, int]:
        years = [ending_year(label) or 0 for label in columns[at].values()]
        steps = sum(abs(later - earlier) == 1 for earlier, later in itertools.pairwise(years))
        return plain_word(text_of(cells[top].get(at))) in YEAR_WORDS, steps, -at

    return {at: columns[at] for at in sorted(filter(columns.get, columns), key=merit)[-1:]}


def _unit(cells: Cells, top: int, columns: list[int]) -> str | None:
    """From a title, or the headers of these columns. The unit of a total is not that of the months."""
    above = (text_of(cell) for row in cells if row < top for at, cell in cells[row].items() if at in (1, *columns))
    texts = [text for text in above if not _ABOUT_A_TOTAL.search(text)]
    units = set(filter(None, map(unit_in_header, [*texts, *(text_of(cells[top].get(at)) for at in columns)])))
    return units.pop() if len(units) == 1 else None


def _grid(sheet: str, cells: Cells, top: int, periods: tuple[Period, ...]) -> Series | None:
    headers = {at: split_unit(text_of(date_as_month(cell)))[0] for at, cell in cells[top].items()}
    own = _own_periods(headers, periods)
    if not (across := own or _months(headers)) or not (years := _year_column(cells, top, min(across))):
        return None
    ((first, labels),), order = years.items(), list(across.values())
    series = Series("periods" if own else "months", sheet, _unit(cells, top, [first, *across]))
    for row, label in labels.items():
        months = [] if own else months_of(ending_year(label) or 0, order)
        dates = [f"{number // 12}-{number % 12 + 1:02}" for number in months] or [label] * len(across)
        series.periods += own.values()
        for column, date in zip(across, dates, strict=True):
            series.add(date, row, first, column, cells[row].get(column))
    if not own and order[0] > order[-1] and any(label.isdecimal() for label in labels.values()):
        series.remarks.append(("rows that run over New Year", "each row's year is taken as the one in which it ends"))
    if skipped := [str(row) for row in cells if row > top and row not in labels]:
        series.remarks.append(("rows with no year", f"they are not used: {first_few(skipped)}"))
    if unknown := [text for at, text in headers.items() if min(across) < at < max(across) and at not in across]:
        series.remarks.append(("headers among the months that name none", f"they are not used: {first_few(unknown)}"))
    return series


def year_grid(sheet: str, cells: Cells, periods: tuple[Period, ...]) -> Series | None:
    grids = (_grid(sheet, cells, top, periods) for top in itertools.islice(cells, MOST_TITLE_ROWS))
    return next(filter(None, grids), None)

"""A gauge file with a year on each row, and months or the case's own Periods across the top."""

import itertools
import re
from dataclasses import dataclass, field

from pysolver.case.calendar import Period
from pysolver.errors import first_few, refusal
from pysolver.grids.cells import Cells, address, column_letters
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import plain_word
from pysolver.records.dates import date_as_text, date_of, ending_year
from pysolver.records.labels import groups, label_columns
from pysolver.records.month_headers import MonthColumn, headers_in, month_columns
from pysolver.records.part_months import first_day_of_part
from pysolver.records.series import Series, is_a_figure, text_of
from pysolver.records.units import unit_in_header
from pysolver.records.year_columns import DAY_WORDS, TEN_DAY_WORDS, WATER_YEAR_WORDS, YEAR_WORDS

MOST_TITLE_ROWS = 40
SHORTEST_MONTH = 28
# A grid may end in a total, a mean and the like.
MOST_NAMELESS = 4
_ABOUT_A_TOTAL = re.compile(r"annual|\b(?:total|sum)\b(?<!monthly total)", re.IGNORECASE)
# A note such as "Elevation 1,200 m" is about the station, and not about its values.
_A_FACT = re.compile(r"\d\s*(?:%|m\b|ft\b|feet|met)|:\s*[-+]?\d", re.IGNORECASE)
_OF_A_START = re.compile(r"start|begin|^from", re.IGNORECASE)


def _own_periods(headers: dict[int, str], periods: tuple[Period, ...]) -> dict[int, int]:
    number = {period_key(period.name): t for t, period in enumerate(periods)}
    found = {at: number[period_key(text)] for at, text in headers.items() if period_key(text) in number}
    is_wanted = not all(period.is_as_named for period in periods) and len(set(found.values())) >= min(
        3, max(2, len(periods))
    )
    return found if is_wanted else {}


@dataclass
class _YearGrid:
    """A table with a row for each year.

    `top` is the row of its header, and `across` the columns of its months or periods.
    """

    sheet: str
    cells: Cells
    top: int
    across: list[int]
    remarks: list[tuple[str, str]] = field(default_factory=list)

    def text(self, row: int, column: int) -> str:
        return text_of(self.cells[row].get(column))

    @property
    def body(self) -> list[int]:
        return [row for row in self.cells if row > self.top]

    def has_numbers(self, row: int) -> bool:
        return any(is_a_figure(self.text(row, at)) for at in self.across)

    def years(self, runs_over_new_year: bool) -> tuple[list[int], dict[int, str]]:
        """The columns of years, and each row's label. A total can look like a year, but does not count up."""
        columns = {
            at: labels
            for at in range(1, self.across[0])
            if (labels := {row: text for row in self.body if ending_year(text := self.text(row, at))})
        }

        def merit(at: int) -> tuple[bool, int, int]:
            years = [ending_year(label) or 0 for label in columns[at].values()]
            steps = sum(abs(later - earlier) == 1 for earlier, later in itertools.pairwise(years))
            return plain_word(self.text(self.top, at)) in YEAR_WORDS, steps, -at

        if not columns:
            return [], {}
        best = max(columns, key=merit)
        for start, end in itertools.permutations(columns, 2):
            pairs = {row: f"{label}-{columns[end].get(row)}" for row, label in columns[start].items()}
            if best in (start, end) and all(map(ending_year, pairs.values())):
                if not runs_over_new_year:
                    expected = "one year on each row, since the months do not run over New Year"
                    raise refusal(self.sheet, address(min(pairs), start), "two years", expected)
                return [start, end], pairs
        labels = columns[best]
        if (
            runs_over_new_year
            and _OF_A_START.search(self.text(self.top, best))
            and all(map(str.isdecimal, labels.values()))
        ):
            labels = {row: f"{label}-{int(label) + 1}" for row, label in labels.items()}
        return [best], labels

    def with_years_filled_down(self, column: int, labels: dict[int, str]) -> dict[int, str]:
        """A year may stand only on the first of its rows. One such row after the last year is a total or a mean."""
        filled = {}
        label = ""
        for row in self.body:
            label = labels.get(row, "" if self.text(row, column) else label)
            if label and (row in labels or self.has_numbers(row)):
                filled[row] = label
        added = filled.keys() - labels.keys()
        return filled if len(added) > 3 or any(row < max(labels) for row in added) else labels

    def days(self, rows: list[int], columns: set[int]) -> tuple[int, dict[int, int]]:
        """The column that gives each row a day of its months, or a part of them, and those days. Or 0, and none."""
        for at in sorted(columns):
            word = plain_word(self.text(self.top, at))
            texts = [self.text(row, at) for row in rows]
            if word in TEN_DAY_WORDS:
                found = [first_day_of_part(text, 3) or 0 for text in texts]
            elif word in DAY_WORDS or set(texts) == set(map(str, range(1, 32))):
                found = [int(text) if text.isdecimal() and int(text) <= 31 else 0 for text in texts]
            else:
                continue
            return at, {row: day for row, day in zip(rows, found, strict=True) if day}
        return 0, {}

    def titles(self, year_column: int) -> list[str]:
        """What stands above the grid, but not above a total."""
        columns = sorted({1, year_column, *self.across})
        above = (self.text(row, at) for row in self.cells if row < self.top for at in columns)
        return [text for text in above if text and not _ABOUT_A_TOTAL.search(text)]

    def unit(self, year_column: int) -> str | None:
        """Find the unit in a title, or in the headers of the grid's columns.

        The unit of a total is not that of the months.
        """
        headers = (self.text(self.top, at) for at in (year_column, *self.across))
        units = set(filter(None, map(unit_in_header, [*self.titles(year_column), *headers])))
        return units.pop() if len(units) == 1 else None


def _add_months(
    series: Series, grid: _YearGrid, row: int, label: str, day: int, columns: dict[int, MonthColumn]
) -> None:
    """One row's. A 31st is passed over in a month that has none, unless something is typed there."""
    last = list(columns.values())[-1].month
    end = ending_year(label) or 0
    for at, column in columns.items():
        year = end - (column.month > last)
        cell = grid.cells[row].get(at)
        date = date_as_text(column.reckoning, year, column.month, f"{day or column.day:02}")
        is_typed = is_a_figure(text_of(cell)) and not re.match("-|0*$", text_of(cell))
        if day <= SHORTEST_MONTH or date_of(date, "") or is_typed:
            series.add(date, row, 1, at, cell)


def _series_of(sheet: str, cells: Cells, top: int, periods: tuple[Period, ...]) -> list[Series]:
    """Read the series of a grid with a row for each year."""
    headers = headers_in(cells, top)
    own = _own_periods(headers, periods)
    months = {} if own else month_columns(sheet, cells, top)
    if not (across := list(own or months)):
        return []
    grid = _YearGrid(sheet, cells, top, across)
    runs_over_new_year = bool(own) or months[across[0]].month > months[across[-1]].month
    year_columns, labels = grid.years(runs_over_new_year)
    if not labels:
        return []
    if not runs_over_new_year and len(across) >= 12 and plain_word(grid.text(top, year_columns[0])) in WATER_YEAR_WORDS:
        months_found = "water years, under months that are numbered from 1 or start with the calendar year"
        expected = "the months by name, in their order from the water year's first"
        raise refusal(sheet, address(top, year_columns[0]), months_found, expected)
    labels = grid.with_years_filled_down(year_columns[0], labels)
    beside = {at for row in labels for at in cells[row]} - {*across, *year_columns}
    day_column, days = (0, {}) if own else grid.days(list(labels), {at for at in beside if at < across[0]})
    labels = {row: label for row, label in labels.items() if row in days or not day_column}
    when = {row: (label, days.get(row)) for row, label in labels.items()}
    before = {at for at in beside if at < across[0] and at != day_column}
    tell_apart = label_columns(cells, when, headers, before, has_values_elsewhere=True)
    _remark_on(grid, headers, labels, runs_over_new_year and not own)
    unused = [
        at
        for at in sorted(beside - {day_column, *tell_apart})
        if any(is_a_figure(grid.text(row, at)) for row in labels)
    ]
    if len(nameless := [at for at in unused if at not in headers]) > MOST_NAMELESS:
        expected = "a header over each, that says which month or part of a month it is"
        raise refusal(sheet, address(top, nameless[0]), f"{len(nameless)} columns of figures with no header", expected)
    found = []
    kinds = dict.fromkeys(column.kind for column in months.values()) or {"": None}
    for (group, rows), kind in itertools.product(groups(cells, list(labels), headers, tell_apart).items(), kinds):
        _refuse_repeats(grid, {row: when[row] for row in rows})
        series = Series((kind or ("periods" if own else "months")) + group, sheet, grid.unit(year_columns[0]))
        series.titles = [kind] if kind else [text for text in grid.titles(year_columns[0]) if not _A_FACT.search(text)]
        series.remarks = grid.remarks
        series.ruled_out = [headers.get(at) or f"column {column_letters(at)}" for at in unused]
        for row in rows:
            for at, period in own.items():
                series.periods.append(period)
                series.add(labels[row], row, year_columns[0], at, cells[row].get(at))
            if months:
                of_kind = {at: column for at, column in months.items() if column.kind == kind}
                _add_months(series, grid, row, labels[row], days.get(row, 0), of_kind)
        found.append(series)
    return found


def _refuse_repeats(grid: _YearGrid, when: dict[int, tuple[str, int | None]]) -> None:
    """Refuse rows that repeat a year with other figures: they are another series or parts of a month, and nothing says
    which.
    """
    first_rows: dict[tuple[str, int | None], int] = {}
    for row, date in when.items():
        first = first_rows.setdefault(date, row)
        if any(grid.text(row, at) != grid.text(first, at) for at in grid.across):
            expected = f"one row for each year, or a column that tells them apart. The first is row {first}"
            raise refusal(grid.sheet, address(row, 1), f"other figures for {date[0]}", expected)


def _remark_on(grid: _YearGrid, headers: dict[int, str], labels: dict[int, str], runs_over_new_year: bool) -> None:
    across = grid.across
    if runs_over_new_year and any(label.isdecimal() for label in labels.values()):
        grid.remarks.append(("rows that run over New Year", "each row's year is taken as the one in which it ends"))
    if skipped := [str(row) for row in grid.body if row not in labels and grid.has_numbers(row)]:
        if 2 * sum(min(labels) < int(row) < max(labels) for row in skipped) >= len(labels):
            expected = "a year on each row, and a column that tells a year's rows apart"
            raise refusal(grid.sheet, f"A{skipped[0]}", "many rows of figures with no year", expected)
        grid.remarks.append(("rows with no year", f"they are not used: {first_few(skipped)}"))
    if unknown := [text for at, text in headers.items() if across[0] < at < across[-1] and at not in across]:
        grid.remarks.append(("headers among the months that name none", f"they are not used: {first_few(unknown)}"))


def year_grid(sheet: str, cells: Cells, periods: tuple[Period, ...]) -> list[Series]:
    """Read a grid with a row for each year, or return nothing if the file is none."""
    grids = (_series_of(sheet, cells, top, periods) for top in itertools.islice(cells, MOST_TITLE_ROWS))
    return next(filter(None, grids), [])

"""The rows of a gauge file that hold its values: which column dates them, and where notes above and below end."""

import itertools
import re

from pysolver.case.calendar import Period
from pysolver.errors import first_few
from pysolver.grids.cells import Cells
from pysolver.records.series import text_of
from pysolver.records.stamps import possible_dates
from pysolver.records.year_columns import Dated, dates_in_parts

SAMPLED_ROWS = 400
# A longer run of dated rows is data, wherever it stands.
LONGEST_NOTE = 10
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?", re.IGNORECASE)


def _in_one_column(cells: Cells, sample: list[int]) -> Dated | None:
    """The column with most dates that differ: a site's number can look like 19550101, and a note can hold a date."""
    found: dict[int, set[str]] = {}
    for row in sample:
        for at, cell in cells[row].items():
            if possible_dates(text := text_of(cell)):
                found.setdefault(at, set()).add(text)
    if not found:
        return None
    column = max(sorted(found), key=lambda at: (len(found[at]), not all(map(str.isdecimal, found[at]))))
    texts = {row: text_of(cells[row].get(column)) for row in cells}
    return Dated({row: text for row, text in texts.items() if possible_dates(text)}, [column])


def _dated_notes(cells: Cells, dated: Dated) -> list[int]:
    """Short runs of dated rows above the table, such as the dates from which a datum holds."""
    runs = [list(run) for is_dated, run in itertools.groupby(cells, dated.dates.__contains__) if is_dated]
    notes: list[int] = []
    for run, following in itertools.pairwise(runs):
        ends = itertools.product(*(possible_dates(dated.dates[row]) for row in (run[-1], following[0])))
        if len(run) > LONGEST_NOTE or len(run) >= max(map(len, runs)) or any(0 < abs(b - a).days < 63 for a, b in ends):
            break
        notes += run
    return notes


def _with_clocks(cells: Cells, dated: Dated) -> None:
    """The time of day may have a column of its own."""
    row = cells[next(iter(dated.dates))]
    for at in [at for at, cell in row.items() if _CLOCK.fullmatch(text_of(cell))][:1]:
        dated.columns.append(at)
        for number, date in dated.dates.items():
            if _CLOCK.fullmatch(clock := text_of(cells[number].get(at))) and ":" not in date:
                dated.dates[number] = f"{date} {clock}"


def dated_rows(cells: Cells, periods: tuple[Period, ...]) -> Dated | None:
    sample = list(itertools.islice(cells, SAMPLED_ROWS))
    both = filter(None, (_in_one_column(cells, sample), dates_in_parts(cells, sample, periods))) if sample else ()
    dated = max(
        both, key=lambda its: len({(date, its.periods.get(row)) for row, date in its.dates.items()}), default=None
    )
    if not dated or not dated.dates:
        return None
    if notes := [] if dated.periods else _dated_notes(cells, dated):
        dated.dates = {row: date for row, date in dated.dates.items() if row not in notes}
        dated.remarks.append(
            ("dates among the notes above the table", f"rows {first_few(map(str, notes))} are not used")
        )
    _with_clocks(cells, dated)
    first, last, unused = min(dated.dates), max(dated.dates), []
    for row in (row for row in cells if row > first and row not in dated.dates):
        text = "-".join(filter(None, (text_of(cells[row].get(at)) for at in dated.columns)))
        if row > last or dated.periods or re.search(r"[^\W\d]{3}", text):
            unused.append(f"{row} ({text[:30]})" if text else str(row))
        else:
            dated.dates[row] = text  # It may be a mistyped date, so it is refused with its cell.
    dated.dates = dict(sorted(dated.dates.items()))
    dated.remarks += [("rows with no date", f"they are not used: {first_few(unused, 4)}")] * bool(unused)
    return dated

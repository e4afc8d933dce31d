"""The rows of a gauge file that hold its values: which column dates them, and where notes above and below end."""

import itertools
import re

from pysolver.case.calendar import Period
from pysolver.errors import first_few, refusal
from pysolver.grids.cells import Cells, column_letters
from pysolver.records.series import text_of
from pysolver.records.stamps import possible_dates
from pysolver.records.year_columns import Dated, dates_in_parts

SAMPLED_ROWS = 400
# A longer run of dated rows is data, wherever it stands.
LONGEST_NOTE = 10
# Of a header whose dates are those of the bookkeeping.
_OF_THE_FILE = re.compile("modif|updat|creat|revis|approv|enter|edit|load|retriev|publish|change", re.IGNORECASE)
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?", re.IGNORECASE)


def _date_columns(cells: Cells, sample: list[int]) -> list[int]:
    """The columns with most dates that differ: a site's number can look like 19550101, and a note can hold a date."""
    found: dict[int, list[str]] = {}
    for row in sample:
        for at, cell in cells[row].items():
            if possible_dates(text := text_of(cell)):
                found.setdefault(at, []).append(text)

    def merit(at: int) -> tuple[int, bool]:
        return len(set(found[at])), not all(map(str.isdecimal, found[at]))

    best, *others = sorted(sorted(found), key=merit, reverse=True) or [0]
    rivals = [at for at in others if merit(at)[0] > 1 and merit(at)[1] and len(found[at]) > len(found[best]) / 2]
    return [best, *rivals] if found else []


def _starts_each_row(cells: Cells, sample: list[int], column: int, other: int) -> bool:
    """Whether the other column's date is always the same or a little later, as the end of a day or a month is."""
    pairs = ([possible_dates(text_of(cells[row].get(at))) for at in (column, other)] for row in sample)
    return all(
        any(0 <= (end - start).days <= 31 for start, end in itertools.product(starts, ends))
        for starts, ends in pairs
        if starts and ends
    )


def _in_one_column(sheet: str, cells: Cells, sample: list[int]) -> Dated | None:
    if not (columns := _date_columns(cells, sample)):
        return None
    first = next(row for row in sample if possible_dates(text_of(cells[row].get(columns[0]))))
    above = [row for row in sample if row < first][-1:]
    names = {at: text_of(cells[above[0]].get(at)) if above else "" for at in columns}
    of_flows = [at for at in columns if not _OF_THE_FILE.search(names[at])] or columns
    starts = [at for at in of_flows if all(_starts_each_row(cells, sample, at, other) for other in of_flows)]
    if not starts:
        found = f"dates that differ in {' and '.join(names[at] or f'column {column_letters(at)}' for at in of_flows)}"
        raise refusal(sheet, "", found, "one column of dates for the flows. Delete the others")
    texts = {row: text_of(cells[row].get(starts[0])) for row in cells}
    dated = Dated({row: text for row, text in texts.items() if possible_dates(text)}, starts[:1])
    dated.is_bookkeeping = bool(_OF_THE_FILE.search(names[starts[0]]))
    if any(len({text_of(cells[row].get(at)) for at in of_flows}) > 1 for row in sample if row >= first):
        used = names[starts[0]] or f"column {column_letters(starts[0])}"
        dated.remarks.append(("more than one column of dates", f"the earliest is used: {used}"))
    return dated


def _dated_notes(cells: Cells, dated: Dated) -> list[int]:
    """Find short runs of dated rows above the table, such as the dates from which a datum holds."""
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


def _count_of_dates(dated: Dated) -> int:
    return 0 if dated.is_bookkeeping else len({(date, dated.periods.get(row)) for row, date in dated.dates.items()})


def dated_rows(sheet: str, cells: Cells, periods: tuple[Period, ...]) -> Dated | None:
    """Find the rows of a file that have a date. None if there are none."""
    sample = list(itertools.islice(cells, SAMPLED_ROWS))
    both = (
        filter(None, (_in_one_column(sheet, cells, sample), dates_in_parts(cells, sample, periods))) if sample else ()
    )
    dated = max(both, key=_count_of_dates, default=None)
    if not dated or not dated.dates:
        return None
    if notes := [] if dated.periods else _dated_notes(cells, dated):
        dated.dates = {row: date for row, date in dated.dates.items() if row not in notes}
        dated.remarks.append(
            ("dates among the notes above the table", f"rows {first_few(map(str, notes))} are not used")
        )
    _with_clocks(cells, dated)
    first = min(dated.dates)
    last = max(dated.dates)
    unused = []
    for row in (row for row in cells if row > first and row not in dated.dates):
        text = "-".join(filter(None, (text_of(cells[row].get(at)) for at in dated.columns)))
        if row > last or dated.periods or re.search(r"[^\W\d]{3}", text):
            unused.append(f"{row} ({text[:30]})" if text else str(row))
        else:
            dated.dates[row] = text  # It may be a mistyped date, so it is refused with its cell.
    dated.dates = dict(sorted(dated.dates.items()))
    if unused:
        dated.remarks.append(("rows with no date", f"they are not used: {first_few(unused, 4)}"))
    return dated

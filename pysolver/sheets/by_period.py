"""Tables that run through the periods of the year."""

from dataclasses import replace

import pandas as pd

from pysolver.case.water import Case
from pysolver.results.figures import TEXT, format_for, volume_label
from pysolver.results.rules import CASE_WORDS
from pysolver.sheets.page import Chart, Table

PERIODS_ACROSS, MOST_LINES = 12, 5


def for_paper(table: Table, keys: int) -> list[Table]:
    """Cut a table with many periods across the top into parts. Each repeats its `keys`, and its last column, Total."""
    if len(table.headers) - keys - 1 <= PERIODS_ACROSS + 1:
        return [table]
    order = [*range(keys), len(table.headers) - 1, *range(keys, len(table.headers) - 1)]
    headers, *rows = ([row[at] for at in order] for row in (table.headers, *table.rows))
    headers[keys] = "Whole year"
    formats = table.formats if table.by_row else [table.formats[at] for at in order]
    return replace(table, headers=headers, rows=rows, formats=formats).in_parts(keys + 1, PERIODS_ACROSS)


def through_the_year(case: Case, frame: pd.DataFrame, column: str, limits: dict[str, list[float]], title: str) -> Table:
    """One line for each limit, and one for each level, in the first case that has a plan."""
    which, levels = frame["case"].iloc[0], [level.name for level in case.levels_to_show(MOST_LINES)]
    sums = frame[frame["case"] == which].groupby(["level", "period"], sort=False)[column].sum().to_dict()
    first, *others = limits  # Those go last, so that a level has one colour in every chart.
    by_level = ([sums[level, period.name] for period in case.periods] for level in levels)
    columns = [limits[first], *by_level, *(limits[name] for name in others)]
    rows = [[period.name, *figures] for period, *figures in zip(case.periods, *columns, strict=True)]
    chart = Chart("line", f"{title}, in the {CASE_WORDS[which]} case", volume_label(case.settings), len(columns))
    return Table(["Period", first, *levels, *others], rows, [TEXT] + [format_for(limits[first])] * len(columns), chart)

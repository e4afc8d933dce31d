"""Tables that run through the periods of the year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pysolver.case.water import Case
from pysolver.results.figures import TEXT, format_for, volume_label
from pysolver.results.rules import CASE_WORDS
from pysolver.sheets.page import Chart, Table

PERIODS_ACROSS = 12
MOST_LINES = 5
# With more points than forty years of months, the lines of a printed chart run into each other.
MOST_POINTS = 480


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
    which = frame["case"].iloc[0]
    levels = [level.name for level in case.levels_to_show(MOST_LINES)]
    sums = frame[frame["case"] == which].groupby(["level", "period"], sort=False)[column].sum().to_dict()
    first, *others = limits  # Those go last, so that a level has one colour in every chart.
    by_level = ([sums[level, period.name] for period in case.periods] for level in levels)
    columns = [limits[first], *by_level, *(limits[name] for name in others)]
    rows = [[period.name, *figures] for period, *figures in zip(case.periods, *columns, strict=True)]
    chart = Chart("line", f"{title}, in the {CASE_WORDS[which]} case", volume_label(case.settings), len(columns))
    return Table(["Period", first, *levels, *others], rows, [TEXT] + [format_for(limits[first])] * len(columns), chart)


def storage_chart(what: str, by_period: Table, years: Sequence[str], unit: str) -> tuple[Chart, Table]:
    """Chart a table of storages through a record. A long record is drawn by each year's lowest storage."""
    series = len(by_period.headers) - 1
    if len(by_period.rows) <= MOST_POINTS:
        return Chart("long line", f"{what}: storage at each period's end", unit, series), by_period
    figures = np.array([row[1:] for row in by_period.rows], dtype=float).reshape(len(years), -1, series)
    lowest = np.fmin.reduce(figures, axis=1).tolist()
    rows = [[year, *values] for year, values in zip(years, lowest, strict=True)]
    table = Table(["Year", *by_period.headers[1:]], rows, by_period.formats)
    return Chart("long line", f"{what}: the lowest storage of each year", unit, series), table

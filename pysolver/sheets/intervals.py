"""The paper's answer as tables: crops down the page, flow levels across, and the lower and upper end of each."""

from collections.abc import Sequence

import pandas as pd

from pysolver.case.water import Case, Level
from pysolver.results.figures import TEXT, format_for, volume_label
from pysolver.results.water import Plan
from pysolver.sheets.page import Block, Chart, ChartOf, EndOfPrint, Gap, Heading, Table, TableColumn, table_from

END_WORDS = {"low": "Lower", "high": "Upper"}
MOST_BARS = 36


def at_level(frame: pd.DataFrame, level: Level) -> pd.DataFrame:
    return frame[frame["level"] == level.name]


def across_levels(
    frame: pd.DataFrame, levels: Sequence[Level], columns: dict[str, str], number_format: str
) -> list[TableColumn]:
    """Put some columns of a frame under each flow level. `columns` gives each its header."""
    rows_of = frame.groupby("level", sort=False).indices
    values = {name: frame[name].to_numpy() for name in columns}
    return [
        TableColumn(header, values[name][rows_of[level.name]].tolist(), number_format, level.name)
        for level in levels
        for name, header in columns.items()
    ]


def interval_table(
    frame: pd.DataFrame, levels: Sequence[Level], first: dict[str, str], figure: str, number_format: str
) -> Table:
    """Tabulate one figure's intervals, with a total. `first` gives the columns that lead each row their headers."""
    rows = at_level(frame, levels[0])
    leading = [
        TableColumn(header, rows[name].tolist(), number_format if name == "target" else TEXT)
        for name, header in first.items()
    ]
    ends = {f"{figure}_{end}": word for end, word in END_WORDS.items()}
    return table_from([*leading, *across_levels(frame, levels, ends, number_format)], total="Total")


def rows_with_any(frame: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """Keep the items whose figure is above zero at some flow level."""
    largest = frame.groupby(keys, sort=False)[column].transform("max")
    return frame[largest > 0]


def allocation_chart(case: Case, plan: Plan, levels: Sequence[Level]) -> tuple[list[Block], list[Block]]:
    """Draw each allocation as a column that its target tops. Gives the chart, and the table that it is drawn from.

    Of many users, those with the largest targets are drawn.
    """
    by_user: dict[str, dict[str, list[float]]] = {}
    columns = ["crop", "level", "allocation_low", "allocation_high", "needed"]
    for name, level_name, *figures in plan.crops[columns].to_numpy().tolist():
        by_user.setdefault(name, {})[level_name] = figures
    by_size = sorted(by_user, key=lambda name: -by_user[name][levels[0].name][-1])
    drawn = set(by_size[: MOST_BARS // len(levels)])
    rows = []
    for name in (name for name in by_user if name in drawn):
        for level in levels:
            low, high, needed = by_user[name][level.name]
            rows.append([name if level is levels[0] else "", level.name, low, high - low, max(needed - high, 0.0)])
    user = case.user_word
    headers = [user.capitalize(), "Flow level", "Lower end", "Upper end", "Shortage"]
    table = Table(headers, rows, [TEXT, TEXT, *[format_for(plan.crops["target"])] * 3])
    title = f"Allocation from the rivers, by {user} and flow level"
    if len(drawn) < len(by_user):
        title += f" (the {len(drawn)} largest {user}s)"
    chart = Chart("stacked", title, volume_label(case.settings), series=3, labels=2)
    return [ChartOf(table, chart)], [
        EndOfPrint(),
        Heading("The parts of each column in the chart, which add up to the target"),
        Gap(),
        table,
    ]

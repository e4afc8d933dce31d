"""What an allocation rule announced in the years of a record."""

import numpy as np

from pysolver.errors import first_few
from pysolver.operation.announcing.track_record import TrackRecord
from pysolver.results.figures import PERCENT, TEXT, format_for, volume_label
from pysolver.sheets.by_period import MOST_LINES
from pysolver.sheets.page import Block, Chart, Heading, Sentence, Table, TableColumn, table_from
from pysolver.sheets.year_charts import kind_of_line

MOST_YEARS_NAMED = 6


def titles_of(announced: TrackRecord) -> list[str]:
    return [announced.case.heading_of(curve.priority) for curve in announced.case.curves]


def how_often(years: list[str]) -> str:
    """Count some years, and name the first few."""
    return f"{len(years)} year{'' if len(years) == 1 else 's'} ({first_few(years, MOST_YEARS_NAMED)})"


def keeping_its_word(announced: TrackRecord) -> list[Block]:
    """Say whether any announcement was lowered, or was not honoured."""
    lowered = announced.years_with(announced.lowered)
    broken = announced.years_with(announced.not_honoured)
    text = f"An announcement was lowered in {how_often(lowered)}." if lowered else "No announcement was ever lowered."
    if not broken:
        return [Sentence(f"{text} Every announcement was honoured.")]
    return [Sentence(text), Sentence(f"For want of water, one was not honoured in {how_often(broken)}.", "warning")]


def counts_table(announced: TrackRecord) -> Table:
    """A row for each Priority, with its final announcements and its counts of years."""
    final = announced.final
    columns = [
        TableColumn("Priority", titles_of(announced)),
        TableColumn("Mean", final.mean(axis=0).tolist(), PERCENT, "Final share"),
        TableColumn("Least", final.min(axis=0).tolist(), PERCENT, "Final share"),
    ]
    marks = {"At 100%": final == 1, "Lowered": announced.lowered, "Not\nhonoured": announced.not_honoured}
    years = f"Years, of {len(announced.years)}"
    return table_from(
        columns + [TableColumn(name, own.sum(axis=0).tolist(), "0", years) for name, own in marks.items()]
    )


def final_shares(announced: TrackRecord) -> tuple[Chart, Table]:
    titles = titles_of(announced)
    rows = [[year, *shares] for year, shares in zip(announced.years, announced.final.tolist(), strict=True)]
    series = min(len(titles), MOST_LINES)
    chart = Chart(kind_of_line(announced.years), "The final announcement of each year", "share of entitlement", series)
    return chart, Table(["Year", *titles], rows, [TEXT] + [PERCENT] * len(titles))


def _remark(announced: TrackRecord, year: int) -> str:
    marks = {"Lowered": announced.lowered, "Not honoured": announced.not_honoured}
    return " and ".join(name for name, own in marks.items() if own[year].any()).capitalize()


def by_year(announced: TrackRecord) -> list[Block]:
    """Tabulate the first and the final announcement of each year."""
    case = announced.case
    periods = np.flatnonzero(~np.isnan(announced.available[0]))
    ends = {case.periods[t].name: t for t in (periods[0], periods[-1])}
    volume = format_for(announced.available[:, periods].ravel())
    columns = [TableColumn("Year", announced.years)]
    columns += [TableColumn(name, announced.available[:, t].tolist(), volume, "Available") for name, t in ends.items()]
    for at, title in enumerate(titles_of(announced)):
        columns += [TableColumn(name, announced.shares[:, t, at].tolist(), PERCENT, title) for name, t in ends.items()]
    columns.append(TableColumn("Remark", [_remark(announced, year) for year in range(len(announced.years))]))
    which = "first and last announcement" if len(ends) > 1 else "announcement"
    heading = Heading(f"The {which} of each year (Available water in {volume_label(case.settings)})")
    return [heading, table_from(columns).without_blank_columns()]

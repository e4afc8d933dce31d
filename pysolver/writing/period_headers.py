"""Bringing the tables that have a column for each period into line with Periods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pysolver.case.reckoning import MonthPart, parts_of_a_year
from pysolver.errors import first_few
from pysolver.grids.cells import Source
from pysolver.reading.checks.district import SUMS
from pysolver.reading.faults import Faults
from pysolver.reading.format.columns import ENDS, DeclaredTable
from pysolver.reading.format.schema import FLOWS, NEEDS, PERIODS, RAINFALL, RULES, STAGES, TABLES, tables_as_of
from pysolver.reading.tables.draft import Draft, Entry, Percentage, Value
from pysolver.reading.tables.headers import match_header
from pysolver.reading.tables.layout import TableLayout, lay_out
from pysolver.reading.tables.reader import find_grid
from pysolver.reading.text.months import part_named, period_key
from pysolver.reading.text.names import as_text, split_unit, word_key
from pysolver.writing import replacing
from pysolver.writing.inputs import NOTE, InputTable, input_table
from pysolver.writing.publish import BookWriter

# Seen so, Flows has its periods across the top whatever they are called.
FLOWS_ACROSS = replace(FLOWS, columns=FLOWS.columns[:2], spreads="", open_columns=NEEDS.open_columns)


@dataclass(frozen=True)
class Realignment:
    """A table under new headers. `cleared` are the old ones that go, and had figures under them."""

    replacement: replacing.Replacement
    cleared: list[str]

    @property
    def table(self) -> str:
        return self.replacement.table.table.name


def period_entries(first: MonthPart, by_ten_days: bool) -> list[Entry]:
    """The rows of Periods for a year that starts with this month."""
    return [Entry({"Period": part.name}, {}) for part in parts_of_a_year(first._replace(third=int(by_ten_days)))]


def _layout(source: Source, table: DeclaredTable) -> TableLayout | None:
    """Lay a table out, unless its headers are more than one plain row of periods."""
    grid = find_grid(source, table)
    layout = lay_out(FLOWS_ACROSS if table.name == FLOWS.name else table, grid, {}, Faults()) if grid else None
    if not (layout and layout.open) or len(layout.header.rows) > 1 or layout.totals_row or layout.footnotes:
        return None
    is_no_period = (match_header(TABLES[table.name], header) or header.lower().endswith(ENDS) for header in layout.open)
    return None if any(is_no_period) else layout


def _moved(layout: TableLayout, row: int, old: int | None, new: int) -> Value:
    """A cell's format stays behind, so a figure goes as text where a percentage format would change its meaning."""
    if old is None or (cell := layout.cell(row, old)) is None:
        return None
    if not isinstance(cell, float):
        return replacing.as_kept(cell)
    was_percent = layout.grid.shown_as_percent(row, old)
    if old == new or was_percent == layout.grid.shown_as_percent(row, new):
        return cell
    return str(Percentage(cell)) if was_percent else as_text(cell)


def _realigned(layout: TableLayout, names: Sequence[str]) -> Realignment | None:
    """Figures stay with their own periods. A few strange headers are left for the reader to name as faults."""
    keys = list(map(period_key, names))
    key_of = {
        at: period_key(text if period_key(text) in keys else split_unit(text)[0]) for text, at in layout.open.items()
    }
    columns = {key: at for at, key in key_of.items() if key in keys}
    strange = [text for text, at in layout.open.items() if key_of[at] not in keys and word_key(text) not in SUMS]
    gone = strange if 2 * len(strange) > len(layout.open) else list(filter(part_named, strange))
    is_in_order = list(columns) == [key for key in keys if key in columns or not layout.rows]
    if is_in_order and not gone:
        return None
    titles = layout.header.titles
    by_period = {*columns.values(), *(layout.open[text] for text in gone)}
    others = [(as_text(replacing.as_kept(title)), at) for at, title in titles.items() if at not in by_period]
    periods = [
        (str(titles[columns[key]]), columns[key]) if key in columns else (name, None)
        for name, key in zip(names, keys, strict=True)
    ]
    before = sum(at < min(by_period) for _, at in others)
    order: list[tuple[str, int | None]] = [*others[:before], *periods, *others[before:]]
    rows = [
        [_moved(layout, row, old, new) for new, (_, old) in enumerate(order, layout.box.left)] for row in layout.rows
    ]
    table = InputTable(layout.table, [(header, NOTE) for header, _ in order], rows or [[None] * len(order)])
    cleared = [text for text in gone if any(layout.cell(row, layout.open[text]) is not None for row in layout.rows)]
    return Realignment(replacing.Replacement(table, layout), cleared)


def realignments(source: Source, version: int, names: Sequence[str]) -> list[Realignment]:
    """Find the tables whose headers do not follow these periods."""
    if not all(names) or len(set(map(period_key, names))) < max(len(names), 1):
        return []
    layouts = (_layout(source, table) for table in tables_as_of((NEEDS, RULES, FLOWS, RAINFALL, STAGES), version))
    return [found for layout in layouts if layout and (found := _realigned(layout, names))]


def offer(found: Sequence[Realignment]) -> str:
    """The question to ask before realigning."""
    question = (
        f"The headers of {first_few((item.table for item in found), 5)} do not follow Periods. Do you want to "
        "update them?"
    )
    for item in (item for item in found if item.cleared):
        question += f"\n{item.table} loses its figures for {first_few(item.cleared)}, which are not in Periods."
    is_filled = any(item.replacement.old and item.replacement.old.rows for item in found)
    return question + ("\nThe old values are kept on a new sheet." if is_filled else "")


def realign(book: BookWriter, found: Sequence[Realignment]) -> list[str]:
    """Returns the name of the sheet that keeps the old values, if there were any."""
    return replacing.replace_in_book(book, "headers", [item.replacement for item in found])


def set_periods(book: BookWriter, old: Draft, entries: list[Entry]) -> None:
    """Give a new workbook other periods, and let its empty tables follow."""
    layout = old.layouts[PERIODS.name]
    names = [entry.text("Period") for entry in entries]
    rows: list[dict[int, Value]] = [{layout.known["Period"]: name} for name in names]
    periods = replacing.Replacement(input_table(PERIODS, entries), layout, rows, is_worth_keeping=False)
    others = [item.replacement for item in realignments(book.source, old.version, names)]
    replacing.replace_in_book(book, "headers", [periods, *others])

"""Spreading a table of long texts over the columns that the other tables of its page have set."""

import itertools
from typing import Any

from pysolver.results.figures import TEXT, shown
from pysolver.sheets.page import Table, TableColumn, table_from
from pysolver.writing.lines import wrapped

# In characters: a line of a text, beside a column of names alone, and beside other texts.
ONLY_LONG_TEXT = 64
LONGEST_TEXT = 46


def _in_lines(table: Table) -> list[list[Any]]:
    """Break each long text, and give its further lines rows of their own."""
    texts = [number for number, code in enumerate(table.formats) if code == TEXT]
    width = ONLY_LONG_TEXT if len(texts) <= 2 else LONGEST_TEXT
    rows: list[list[Any]] = []
    for row in table.rows:
        lines = [wrapped(cell, width) if isinstance(cell, str) else [cell] for cell in row]
        rows += map(list, itertools.zip_longest(*lines))
    return rows


def spread_out(table: Table, widths: list[float]) -> Table:
    """Give each column of text as many of the page's columns as it needs. `widths` grows if they run out.

    A text shows in full where the cells to its right are empty, so this takes no merged cells.
    """
    rows = _in_lines(table)
    columns: list[TableColumn] = []
    for number, (header, code) in enumerate(zip(table.headers, table.formats, strict=True)):
        values = [row[number] for row in rows]
        texts = [*header.split(), *(shown(value, code) for value in values)]
        needed = max(map(len, texts)) + 2.0
        first = len(columns)
        columns.append(TableColumn(header, values, code))
        while code == TEXT and len(columns) < len(widths) and sum(widths[first : len(columns)]) < needed:
            columns.append(TableColumn("", [None] * len(rows)))
        if len(columns) > len(widths):
            widths.append(0.0)
        widths[len(columns) - 1] += max(0.0, needed - sum(widths[first : len(columns)]))
        widths[first] = max(widths[first], max(map(len, header.split()), default=0) + 2.0)
    return table_from(columns)

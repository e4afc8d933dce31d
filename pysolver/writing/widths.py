"""The widths of a page's columns, and cutting a table that is too wide to print in readable type."""

import itertools
import math
import textwrap
from collections.abc import Sequence

from pysolver.results.figures import TEXT, is_blank, shown
from pysolver.sheets.page import Block, EndOfPrint, Table
from pysolver.writing.paper import CELL_PADDING, UPRIGHT_PAGE, WIDEST_PAGE
from pysolver.writing.running_on import spread_out

WIDEST_COLUMN = 48
ONE_LINE_HEADER = 12
MOST_ROOMY_COLUMNS = 7


def _needed_width(table: Table, column: int, is_crowded: bool) -> float:
    """Find room for the longest value, and for a long header on two lines.

    Excel shows #### where a number does not fit.
    """
    values = [(value, at) for at, row in enumerate(table.rows) if not is_blank(value := row[column])]
    # A strong row that is only a heading runs on over its empty cells.
    headings = {at for at in table.strong if all(map(is_blank, table.rows[at][1:]))} if column == 0 else ()
    texts = [value for value, at in values if isinstance(value, str) and at not in headings]
    numbers = [item for item in values if not isinstance(item[0], str)]
    has_one_format = not table.by_row and table.formats[column] != TEXT
    extremes = [min(numbers), max(numbers)] if numbers and has_one_format else numbers
    figures = [shown(value, table.format_at(number, column)) for value, number in extremes]
    header = table.headers[column]
    lines = header.splitlines()
    if len(lines) == 1:
        lines = textwrap.wrap(header, max(ONE_LINE_HEADER, len(header) // 2 + 4), break_long_words=False)
    least = 6 if is_crowded else 8
    if table.above:
        label = table.above[column]
        least = max(least, math.ceil(len(label) / table.above.count(label)))
    # A width counts in digits, so a crowded page can do with less room around its figures and their headers.
    for_figures = max(least, *map(len, [*figures, *lines, ""])) + (1 if is_crowded else 2)
    for_texts = max(map(len, [*texts, ""])) + 2
    return min(WIDEST_COLUMN, max(for_figures, for_texts))


def _widths_of(tables: Sequence[Table], is_crowded: bool) -> list[float]:
    needs = [[_needed_width(table, column, is_crowded) for column in range(len(table.headers))] for table in tables]
    widths = [max(widths) for widths in itertools.zip_longest(*needs, fillvalue=0.0)]
    for table in tables:
        # The columns under one kind of label look best at one width, where there is room for that.
        grouped = [column for column, label in enumerate(table.above) if label]
        if 0 < len(grouped) < MOST_ROOMY_COLUMNS and not is_crowded:
            widest = max(widths[column] for column in grouped)
            widths = [widest if column in grouped else width for column, width in enumerate(widths)]
    return widths


def column_widths(blocks: Sequence[Block]) -> list[float]:
    """All the tables of a page share its columns. They stand closer if they would not fit an upright page."""
    tables = [block for block in blocks if isinstance(block, Table) and not block.runs_on]
    has_many = any(len(table.headers) > MOST_ROOMY_COLUMNS for table in tables)
    roomy = _widths_of(tables, is_crowded=False)
    if _fits(roomy, UPRIGHT_PAGE):
        return roomy
    crowded = _widths_of(tables, is_crowded=True)
    return crowded if has_many or _fits(crowded, UPRIGHT_PAGE) else roomy


def _fits(widths: Sequence[float], page: float = WIDEST_PAGE) -> bool:
    return sum(widths) + CELL_PADDING * len(widths) <= page


def _leading_texts(table: Table) -> int:
    """Count the first columns, which say what each row is."""

    def is_text(column: int) -> bool:
        if table.by_row:
            return all(isinstance(row[column], str) for row in table.rows)
        return table.formats[column] == TEXT

    return max(1, len(list(itertools.takewhile(is_text, range(len(table.headers))))))


def _in_parts(table: Table, widths: Sequence[float]) -> list[Table]:
    """Each part repeats the leading columns of text. A chart needs its table whole."""
    count = len(table.headers)
    keys = _leading_texts(table)
    if table.chart or table.runs_on or keys == count or _fits(widths[:count]):
        return [table]
    widest = max(widths[keys:count])
    most = count - keys
    while most > 1 and not _fits([*widths[:keys], *[widest] * most]):
        most -= 1
    parts = math.ceil((count - keys) / most)
    evenly = table.in_parts(keys, math.ceil((count - keys) / parts))
    return min(evenly, table.in_parts(keys, most), key=len)


def fitted_to_paper(blocks: Sequence[Block]) -> tuple[list[Block], list[float]]:
    """Cut each printed table that is too wide. Returns the blocks, and the widths of the page's columns."""
    widths = column_widths(blocks)
    printed = list(itertools.takewhile(lambda block: not isinstance(block, EndOfPrint), blocks))
    fitted: list[Block] = []
    for block in printed:
        fitted += _in_parts(block, widths) if isinstance(block, Table) else [block]
    fitted += blocks[len(printed) :]
    if len(fitted) != len(blocks):
        widths = column_widths(fitted)
    for at, block in enumerate(fitted):
        if isinstance(block, Table) and block.runs_on:
            fitted[at] = spread_out(block, widths)
    return fitted, widths

"""Placing a page's blocks on a canvas."""

import itertools
import re
import textwrap
from dataclasses import replace

from pysolver.grids.cells import Box
from pysolver.results.figures import MILLIONS, TEXT, is_blank, shown
from pysolver.sheets.page import Chart, ChartOf, Diagram, Heading, Page, PageBreak, Sentence, Table
from pysolver.writing.canvas import (
    CHART_ROWS,
    FIRST_BLOCK_ROW,
    HEADER,
    HEADING,
    NAVY,
    PALE,
    ROW_POINTS,
    TONES,
    Canvas,
    PlacedChart,
    Style,
    Value,
    blank_canvas,
)
from pysolver.writing.direction import in_a_table, left_to_right

WIDEST_COLUMN, LINE_LENGTH, ONE_LINE_HEADER = 60, 105, 16
TILES = {
    "header": Style(bold=True, colour=NAVY, fill=PALE),
    "volume header": Style(bold=True, colour=NAVY, fill=PALE, align="right"),
    "water": Style(fill="#2E75B6"),
    "river": Style(bold=True, fill="#BDD7EE", align="left"),
    "dam": Style(bold=True, colour="#FFFFFF", fill=NAVY, align="left"),
    "intake": Style(fill="#E7E6E6", align="left"),
    "arrow": Style(colour="#2E75B6", align="center"),
    "crop": Style(fill="#D9EAD3", align="left"),
    "volume": Style(align="right"),
    "note": TONES["muted"],
}


def _needed_width(table: Table, column: int, least: int) -> float:
    """Find room for the longest value, and for a long header on two lines.

    Excel shows #### where a number does not fit.
    """
    values = [(row[column], number) for number, row in enumerate(table.rows) if not is_blank(row[column])]
    texts = [value for value, _ in values if isinstance(value, str)]
    numbers = [item for item in values if not isinstance(item[0], str)]
    extremes = numbers if table.by_row or len(numbers) < 100 else [min(numbers), max(numbers)]
    texts += [shown(value, table.format_at(number, column)) for value, number in extremes]
    header = table.headers[column]
    lines = header.splitlines()
    if len(lines) == 1:
        lines = textwrap.wrap(header, max(ONE_LINE_HEADER, len(header) // 2 + 4), break_long_words=False)
    return min(WIDEST_COLUMN, max(least, *map(len, [*texts, *lines, ""])) + 2)


def _fit_heights(canvas: Canvas, first: int, last: int, styles: list[Style]) -> None:
    """Give each row the height that its text needs.

    Not every program fits rows to wrapped text when it opens a file.
    """
    for column in (column for column, style in enumerate(styles) if style.wrap):
        for row in range(first, last + 1):
            texts = str(canvas.cells.get((row, column + 1), "")).splitlines()
            lines = sum(len(textwrap.wrap(text, int(canvas.widths[column] - 1))) for text in texts)
            if lines > 1:
                canvas.heights[row] = max(canvas.heights.get(row, 0), min(lines, 27) * ROW_POINTS)


def _place_table(canvas: Canvas, table: Table, top: int) -> int:
    """Returns the next free row."""
    bottom, numeric = top + len(table.rows), []
    for column, header in enumerate(table.headers, 1):
        values = [row[column - 1] for row in table.rows]
        values = [in_a_table(value) if isinstance(value, str) else value for value in values]
        canvas.cells[top, column] = in_a_table(header)
        canvas.cells.update(((row, column), value) for row, value in enumerate(values, top + 1) if not is_blank(value))
        numeric.append(column > 1 and (table.by_row or table.formats[column - 1] != TEXT))

    def column_style(column: int, row: int) -> Style:
        if numeric[column]:
            return Style(number_format=table.format_at(row, column), align="right")
        # Centred text keeps clear of a right-aligned number to its left.
        follows_number = column > 0 and numeric[column - 1]
        return Style(align="center" if follows_number else "left", wrap=canvas.widths[column] >= WIDEST_COLUMN)

    columns = range(len(table.headers))
    bands = [(top, top, [replace(HEADER, align=column_style(column, 0).align) for column in columns])]
    body_end = bottom - table.has_total
    spans = (
        [(row, row) for row in range(top + 1, bottom + 1)]
        if table.by_row
        else ([(top + 1, body_end)] if body_end > top else [])
    )
    bands += [(first, last, [column_style(column, first - top - 1) for column in columns]) for first, last in spans]
    if table.has_total:
        bands.append((bottom, bottom, [replace(column_style(column, 0), bold=True, fill=PALE) for column in columns]))
    for first, last, styles in bands:
        _fit_heights(canvas, first, last, styles)
        for style, run in itertools.groupby(enumerate(styles, 1), key=lambda item: item[1]):
            numbers = [column for column, _ in run]
            canvas.styles.append((Box(first, numbers[0], last, numbers[-1]), style))
    if not (table.chart and table.rows):
        return bottom + 2
    _place_chart(canvas, table, table.chart, top, bottom + 2)
    return bottom + 2 + CHART_ROWS


def _place_chart(canvas: Canvas, table: Table, chart: Chart, top: int, row: int) -> None:
    # Ticks are round numbers, so they need few decimals.
    axis_format = re.sub(r"\.0+", ".0", table.format_at(0, 1)) if table.format_at(0, 1).endswith(MILLIONS) else TEXT
    width = min(1400 if chart.kind == "column" else 760, max(540, 7 * chart.series * len(table.rows)))
    source = Box(top, 1, top + len(table.rows), 1 + chart.series)
    chart = replace(chart, title=left_to_right(chart.title), axis=left_to_right(chart.axis))
    canvas.charts.append(PlacedChart(chart, source, row, width, axis_format))


def _place_diagram(canvas: Canvas, diagram: Diagram, top: int) -> int:
    """A note that ends its row runs on to the right, so only the last column is widened for it."""
    canvas.widths, running_on = [2.0] * max(map(len, diagram.rows)), []
    for row, tiles in enumerate(diagram.rows, top):
        for column, tile in enumerate(tiles, 1):
            if tile.value == "" and not TILES[tile.kind].fill:
                continue
            code = diagram.number_format if tile.kind == "volume" else TEXT
            canvas.cells[row, column] = left_to_right(str(tile.value)) if tile.kind == "note" else tile.value
            canvas.styles.append((Box(row, column, row, column), replace(TILES[tile.kind], number_format=code)))
            width = len(tile.value if isinstance(tile.value, str) else shown(tile.value, code)) + 2.0
            if tile.kind == "note" and column == len(tiles):
                running_on.append((column, width))
            else:
                canvas.widths[column - 1] = max(canvas.widths[column - 1], width)
    for column, width in [(1, LINE_LENGTH), *running_on]:
        canvas.widths[-1] += max(0.0, width - sum(canvas.widths[column - 1 :]))
    return top + len(diagram.rows) + 1


def lay_out(page: Page, stale: Value = "") -> Canvas:
    """Place a page's blocks on a canvas."""
    canvas = blank_canvas(page.name, left_to_right(page.caption), stale)
    tables = [block for block in page.blocks if isinstance(block, Table)]
    least = 5 if PageBreak() in page.blocks else 9  # What is made for paper must be narrow.
    needs = [[_needed_width(table, column, least) for column in range(len(table.headers))] for table in tables]
    canvas.widths = [max(widths) for widths in itertools.zip_longest(*needs, fillvalue=0.0)]
    row, previous = FIRST_BLOCK_ROW, None
    if page.blocks and isinstance(page.blocks[0], Table) and not page.blocks[0].by_row:
        canvas.header_row = row
    else:
        row += 1
    ahead: dict[int, tuple[Chart, int]] = {}
    for block in page.blocks:
        if isinstance(block, ChartOf):
            ahead[id(block.table)], row = (block.chart, row), row + CHART_ROWS
        elif isinstance(block, Table):
            if waiting := ahead.get(id(block)):
                _place_chart(canvas, block, waiting[0], row, waiting[1])
            row = _place_table(canvas, block, row)
        elif isinstance(block, Diagram):
            row = _place_diagram(canvas, block, row)
        elif isinstance(block, PageBreak):
            canvas.breaks.append(row)
        elif isinstance(block, Heading):
            row += isinstance(previous, Sentence)
            canvas.line(row, left_to_right(block.text), HEADING)
            row += 1
        else:
            # One line to a row: wrapping a long sentence in place would take merged cells.
            for line in textwrap.wrap(block.text, LINE_LENGTH):
                canvas.line(row, left_to_right(line), TONES[block.tone])
                row += 1
        previous = block
    canvas.sign()
    return canvas

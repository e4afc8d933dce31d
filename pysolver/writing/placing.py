"""Placing a page's blocks on a canvas."""

import itertools
import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from pysolver.grids.cells import Box, address
from pysolver.results.figures import PERCENT, TEXT, is_blank, is_scaled, shown
from pysolver.sheets.page import (
    Block,
    Chart,
    ChartOf,
    Diagram,
    EndOfPrint,
    Gap,
    Heading,
    Page,
    PageBreak,
    Sentence,
    Table,
)
from pysolver.writing.canvas import (
    ACROSS,
    ALERT,
    CAPTION_ROW,
    CHART_ROWS,
    FIRST_BLOCK_ROW,
    HEADER,
    HEADING,
    MID_BLUE,
    NAVY,
    PALE,
    ROW_POINTS,
    STALE_CELL,
    TITLE,
    TITLE_POINTS,
    TONES,
    Canvas,
    Formula,
    PlacedChart,
    Style,
    Value,
    blank_canvas,
)
from pysolver.writing.direction import in_a_table, left_to_right
from pysolver.writing.lines import wrapped
from pysolver.writing.paper import (
    ANYWHERE,
    CELL_PADDING,
    IN_EXCEL,
    Passage,
    least_width,
    print_setup,
)
from pysolver.writing.widths import WIDEST_COLUMN, fitted_to_paper

LINE_LENGTH = 105
HEADING_LENGTH = 88
# In points: a chart for a sheet of paper that is upright, and for one on its side.
CHART_WIDTH = 490
WIDE_CHART = 690
TILES = {
    "header": Style(bold=True, colour=NAVY, fill=PALE),
    "volume header": Style(bold=True, colour=NAVY, fill=PALE, align="right"),
    "water": Style(fill="#2E75B6"),
    "river": Style(bold=True, fill="#BDD7EE", align="left"),
    "dam": Style(bold=True, colour="#FFFFFF", fill=NAVY, align="left"),
    "aquifer": Style(bold=True, colour="#FFFFFF", fill="#7F6000", align="left"),
    "intake": Style(fill="#E7E6E6", align="left"),
    "arrow": Style(colour="#2E75B6", align="center"),
    "crop": Style(fill="#D9EAD3", align="left"),
    "volume": Style(align="right"),
    "note": TONES["muted"],
}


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


def _place_upper_header(canvas: Canvas, table: Table, row: int) -> None:
    """Each label is centred across its columns, which needs no merged cells. Two shades tell neighbours apart."""
    shades = itertools.cycle((MID_BLUE, NAVY))
    for label, columns in table.groups:
        canvas.cells.update({(row, column + 1): "" for column in columns})
        canvas.cells[row, columns[0] + 1] = in_a_table(label)
        style = replace(HEADER, wrap=False, align=ACROSS, fill=next(shades)) if label else replace(HEADER, wrap=False)
        canvas.styles.append((Box(row, columns[0] + 1, row, columns[-1] + 1), style))


def _place_table(canvas: Canvas, table: Table, top: int) -> int:
    """Returns the next free row."""
    bottom = top + len(table.rows)
    numeric = []
    for column, header in enumerate(table.headers, 1):
        values = [row[column - 1] for row in table.rows]
        values = [in_a_table(value) if isinstance(value, str) else value for value in values]
        canvas.cells[top, column] = in_a_table(header)
        canvas.cells.update(((row, column), value) for row, value in enumerate(values, top + 1) if not is_blank(value))
        numeric.append(column > 1 and (table.by_row or table.formats[column - 1] != TEXT))
    for row in filter(table.is_strong, range(len(table.rows))):  # Blank cells too carry the row's colour.
        canvas.cells.update(
            {(top + 1 + row, at): "" for at in range(1, len(table.headers) + 1) if is_blank(table.rows[row][at - 1])}
        )

    def column_style(column: int, row: int) -> Style:
        if numeric[column]:
            return Style(number_format=table.format_at(row, column), align="right")
        # Centred text keeps clear of a right-aligned number to its left.
        follows_number = column > 0 and numeric[column - 1]
        return Style(align="center" if follows_number else "left", wrap=canvas.widths[column] >= WIDEST_COLUMN)

    columns = range(len(table.headers))
    bands = [(top, top, [replace(HEADER, align=column_style(column, 0).align) for column in columns])]

    def row_styles(row: int) -> list[Style]:
        styles = [column_style(column, row) for column in columns]
        return [replace(style, bold=True, fill=PALE) for style in styles] if table.is_strong(row) else styles

    def look(row: int) -> tuple[bool, str]:
        return table.is_strong(row), table.formats[row] if table.by_row else ""

    for _, alike in itertools.groupby(range(len(table.rows)), look):
        rows = list(alike)
        bands.append((top + 1 + rows[0], top + 1 + rows[-1], row_styles(rows[0])))
    for first, last, styles in bands:
        _fit_heights(canvas, first, last, styles)
        for style, run in itertools.groupby(enumerate(styles, 1), key=lambda item: item[1]):
            numbers = [column for column, _ in run]
            canvas.styles.append((Box(first, numbers[0], last, numbers[-1]), style))
    return bottom + 2


def _rows_for(chart: Chart) -> int:
    """Dates, or two rows of labels, take room under a chart. Points need room to stand apart."""
    return CHART_ROWS + (4 if chart.kind in ("long line", "points") or chart.labels > 1 else 0)


def _axis_format(code: str) -> str:
    """Ticks are round numbers, so they need few decimals."""
    if code.endswith("%"):
        return PERCENT
    return re.sub(r"\.0+", ".0", code) if is_scaled(code) else TEXT


def _place_chart(canvas: Canvas, table: Table, chart: Chart, top: int, row: int) -> None:
    code = table.format_at(0, chart.labels)
    is_crowded = chart.kind == "column" and 7 * chart.series * len(table.rows) > WIDE_CHART
    last = chart.labels + chart.series
    figures = (value for cells in table.rows for value in cells[chart.labels : last] if isinstance(value, int | float))
    placed = PlacedChart(
        chart=replace(
            chart, title=left_to_right(chart.title), axis=left_to_right(chart.axis), x_axis=left_to_right(chart.x_axis)
        ),
        source=Box(top, 1, top + len(table.rows), last),
        row=row,
        width=WIDE_CHART if is_crowded else CHART_WIDTH,
        number_format=_axis_format(code),
        height=(_rows_for(chart) - 1) * ROW_POINTS,
        from_zero=chart.kind != "points" and not any(value < 0 for value in figures),
        x_format=_axis_format(table.format_at(0, 0)) if chart.x_axis else TEXT,
    )
    canvas.charts.append(placed)


def _place_diagram(canvas: Canvas, diagram: Diagram, top: int) -> int:
    """A note that ends its row runs on to the right, so only the last column is widened for it."""
    canvas.widths = [2.0] * max(map(len, diagram.rows))
    running_on = []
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
    for column, width in running_on:
        canvas.widths[-1] += max(0.0, width - sum(canvas.widths[column - 1 :]))
    return top + len(diagram.rows) + 1


def _stays_with_the_last(blocks: Sequence[Block], at: int) -> bool:
    """A heading stays with what it heads, a sentence with the one before it, and a remark with its table."""
    block = blocks[at]
    last = blocks[at - 1] if at else None
    if last is None or isinstance(last, Heading | Gap) or isinstance(block, Gap):
        return True
    if isinstance(block, Sentence):
        return isinstance(last, Sentence) or (block.tone == "muted" and isinstance(last, Table | ChartOf))
    # A table stays with the sentences that lead from a heading, or from the top of the page, to it.
    leading = next((earlier for earlier in reversed(blocks[:at]) if not isinstance(earlier, Sentence)), Heading(""))
    return isinstance(block, Table) and isinstance(leading, Heading)


class _Placer:
    """Places blocks one under another, and notes which rows are to stay together on paper."""

    def __init__(self, canvas: Canvas, first_printed: int, row: int) -> None:
        self.canvas = canvas
        self.row = row
        self.passages = [Passage(first_printed, row)]
        self.forced = list[int]()
        self.charts_ahead: dict[int, list[tuple[Chart, int]]] = {}
        self.is_printed = True

    def _passage(self, first: int, end: int, goes_on: bool) -> None:
        if self.is_printed:
            self.passages.append(Passage(self.passages.pop().first if goes_on else first, end))

    def _lines(self, text: str, style: Style) -> None:
        """One line to a row: wrapping a long sentence in place would take merged cells."""
        for line in wrapped(text, HEADING_LENGTH if style == HEADING else LINE_LENGTH):
            self.canvas.line(self.row, left_to_right(line), style)
            self.row += 1

    def _table(self, table: Table, goes_on: bool) -> None:
        first = self.row
        if table.above:
            _place_upper_header(self.canvas, table, first)
        top = first + bool(table.above)
        for chart, row in self.charts_ahead.get(id(table), []):
            _place_chart(self.canvas, table, chart, top, row)
        self.row = _place_table(self.canvas, table, top)
        self._passage(first, self.row - 1, goes_on)
        if table.chart and table.rows:
            _place_chart(self.canvas, table, table.chart, top, self.row)
            self._passage(self.row, self.row + _rows_for(table.chart), goes_on=False)
            self.row += _rows_for(table.chart)

    def place(self, block: Block, after: Block | None, goes_on: bool) -> None:
        """`goes_on` keeps it on one sheet of paper with the block that it comes `after`."""
        self.row += isinstance(block, Heading | ChartOf) and isinstance(after, Sentence)
        first = self.row
        match block:
            case Table():
                return self._table(block, goes_on)
            case PageBreak():
                return self.forced.append(self.row + isinstance(after, Sentence))
            case EndOfPrint():
                self.is_printed = False
            case ChartOf():
                self.charts_ahead.setdefault(id(block.table), []).append((block.chart, self.row))
                self.row += _rows_for(block.chart)
            case Diagram():
                self.row = _place_diagram(self.canvas, block, self.row)
            case Heading():
                self._lines(block.text, HEADING)
            case Sentence():
                self._lines(block.text, TONES[block.tone])
            case Gap():
                self.row += 1
        return self._passage(first, self.row, goes_on)


def _head_the_paper(canvas: Canvas, page: Page, stale: Value) -> None:
    """Give a page that is handed on its title, and say there too when it is out of date."""
    canvas.styles = [(box, style) for box, style in canvas.styles if box.top != CAPTION_ROW]
    canvas.line(CAPTION_ROW, left_to_right(page.title), TITLE)
    canvas.heights[CAPTION_ROW] = TITLE_POINTS
    canvas.line(
        FIRST_BLOCK_ROW,
        Formula(f'{address(*STALE_CELL)}&""', stale.stored) if isinstance(stale, Formula) else "",
        ALERT,
    )


def _make_room_for_sentences(canvas: Canvas) -> None:
    """Paper is filled by whole columns, so a last one makes up just the width that sentences and charts need."""
    missing = least_width(canvas) - sum(width + CELL_PADDING for width in canvas.widths)
    if missing > 0:
        canvas.widths.append(float(math.ceil(missing)))


def lay_out(page: Page, stale: Value = "") -> Canvas:
    """Place a page's blocks on a canvas."""
    canvas = blank_canvas(page.name, left_to_right(page.caption), stale)
    blocks, canvas.widths = fitted_to_paper(page.blocks)
    first = next(iter(blocks), None)
    starts_with_a_table = isinstance(first, Table) and not first.by_row and not first.above
    canvas.header_row = FIRST_BLOCK_ROW if starts_with_a_table else 0
    if page.title:
        _head_the_paper(canvas, page, stale)
    placer = _Placer(canvas, CAPTION_ROW if page.title else 1, canvas.header_row or FIRST_BLOCK_ROW + 1)
    shown_last = None
    for at, block in enumerate(blocks):
        placer.place(block, shown_last, _stays_with_the_last(blocks, at))
        shown_last = shown_last if isinstance(block, PageBreak | EndOfPrint) else block
    _make_room_for_sentences(canvas)
    canvas.paper = print_setup(canvas, placer.passages, placer.forced, ANYWHERE, page.most_sheets)
    canvas.paper_in_excel = print_setup(canvas, placer.passages, placer.forced, IN_EXCEL, page.most_sheets)
    if page.shorter and max(len(canvas.paper.breaks), len(canvas.paper_in_excel.breaks)) >= page.most_sheets:
        return lay_out(page.shorter, stale)
    canvas.sign()
    return canvas

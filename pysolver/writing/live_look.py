"""Formats and charts in the open workbook. Each call crosses to another process, so one formats many ranges."""

import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

from pysolver.grids.cells import Box, address
from pysolver.grids.live_book import on_mac, range_of
from pysolver.results.figures import TEXT
from pysolver.writing.canvas import POINT_SIZE, ROW_POINTS, Canvas, PlacedChart, PrintSetup, Style
from pysolver.writing.paper import END_MARGIN, POINTS_AN_INCH, SIDE_MARGIN

CHART_TYPES = {"column": "column_clustered", "stacked": "column_stacked", "line": "line_markers", "long line": "line"}
SCATTER_TYPES = {"curves": "xy_scatter_lines_no_markers", "points": "xy_scatter"}
PROPERTIES = {
    "bold": "font.bold",
    "size": "font.size",
    "colour": "font.color",
    "fill": "color",
    "number_format": "number_format",
    "align": "horizontal_alignment",
    "wrap": "wrap_text",
}
LONGEST_ADDRESS = 255
PORTRAIT = 1
LANDSCAPE = 2
# Places in Application.International, from 0.
DECIMAL_MARK = 2
THOUSANDS_MARK = 3
LIST_MARK = 4


@dataclass(frozen=True)
class Dialect:
    """The marks that Excel expects from us. By the way that it is called, they are English or the user's own."""

    decimal: str = "."
    thousands: str = ","
    union: str = ","

    def number_format(self, code: str) -> str:
        marks = {".": self.decimal, ",": self.thousands}
        return re.sub(r'"[^"]*"|[.,]', lambda found: marks.get(found[0], found[0]), code)


def find_dialect(app: Any, sheet: Any) -> Dialect:
    """Try English on the empty cell A1, and see what it shows."""
    if on_mac():
        return Dialect()
    cell = sheet.range("A1")
    formats_work = False
    unions_work = False
    cell.column_width = 20
    cell.raw_value = 1234567890.0
    with suppress(Exception):
        cell.number_format = "#,##0.0,,"
        formats_work = bool(re.fullmatch(r"1\D?234\D6", cell.api.Text))
    with suppress(Exception):
        sheet.range("A1,A3")
        unions_work = True
    cell.clear()
    if formats_work and unions_work:
        return Dialect()
    local = app.api.International
    decimal, thousands = (".", ",") if formats_work else (local[DECIMAL_MARK], local[THOUSANDS_MARK])
    return Dialect(decimal, thousands, "," if unions_work else local[LIST_MARK])


def _unions(boxes: list[Box], dialect: Dialect) -> list[str]:
    """Join boxes into as few addresses as Excel will take. xlwings' Mac engine takes one block at a time."""
    if on_mac():
        return list(map(str, boxes))
    return [line.replace(" ", dialect.union) for line in textwrap.wrap(" ".join(map(str, boxes)), LONGEST_ADDRESS)]


def _settings(canvas: Canvas, dialect: Dialect) -> Iterator[tuple[str, object, Box]]:
    for column, width in enumerate(canvas.widths, 1):
        yield "column_width", width, Box(1, column, 1, column)
    for box, style in canvas.styles:
        for name, value in asdict(style).items():
            if value != getattr(Style, name):
                yield PROPERTIES[name], dialect.number_format(value) if name == "number_format" else value, box
        if style.wrap:
            yield "vertical_alignment", "top", box


def paint(sheet: Any, canvas: Canvas, dialect: Dialect) -> None:
    """Give a sheet its canvas's formats and widths."""
    wanted: dict[tuple[str, object], list[Box]] = {}
    for path, value, box in _settings(canvas, dialect):
        wanted.setdefault((path, value), []).append(box)
    cells = cache(sheet.range)
    font = cache(lambda reference: cells(reference).font)
    for (path, value), boxes in wanted.items():
        owner, _, name = path.rpartition(".")
        for reference in _unions(boxes, dialect):
            setattr(font(reference) if owner else cells(reference), name, value)


def fit_rows(sheet: Any, canvas: Canvas, box: Box, dialect: Dialect) -> None:
    """Give the rows the heights that the page breaks were worked out for.

    AutoFit is not used: its heights are not known beforehand, and LibreOffice's carry over from sheet to sheet.
    """
    range_of(sheet, box).row_height = ROW_POINTS
    for height in set(canvas.heights.values()):
        rows = [Box(row, 1, row, 1) for row, own in canvas.heights.items() if own == height]
        for reference in _unions(rows, dialect):
            sheet.range(reference).row_height = height


@contextmanager
def _printer_left_alone(app: Any) -> Iterator[None]:
    """Excel otherwise consults the printer for each property of a page setup, which is slow on a network."""
    app.api.PrintCommunication = False
    try:
        yield
    finally:
        app.api.PrintCommunication = True


def set_up_printing(app: Any, sheet: Any, paper: PrintSetup) -> None:
    """Set a sheet's print area and, on Windows, its margins, zoom and page breaks.

    With no printer Excel may refuse any of these, and the results matter more.
    """
    with suppress(Exception):  # By itself, since an area that is out of date would cut the page short.
        sheet.page_setup.print_area = str(paper.area or "")
    if on_mac():
        return
    with suppress(Exception):
        sheet.api.ResetAllPageBreaks()
        setup = sheet.api.PageSetup
        with _printer_left_alone(app):
            setup.Orientation = LANDSCAPE if paper.is_landscape else PORTRAIT
            setup.Zoom = paper.zoom
            setup.LeftMargin = setup.RightMargin = SIDE_MARGIN * POINTS_AN_INCH
            setup.TopMargin = setup.BottomMargin = END_MARGIN * POINTS_AN_INCH
    with suppress(Exception):
        for row in paper.breaks:
            sheet.api.HPageBreaks.Add(sheet.range(address(row, 1)).api)


def draw(sheet: Any, placed: PlacedChart, dialect: Dialect) -> None:
    """Draw one chart. A scatter chart begins as lines, so that Excel takes none of its series for the x values."""
    spec = placed.chart
    has_plain_labels = spec.labels == 1 and spec.kind not in SCATTER_TYPES
    chart = sheet.charts.add(
        width=placed.width,
        height=placed.height,
        anchor=sheet.range(address(placed.row, 1)),
        chart_type=CHART_TYPES.get(spec.kind, "line"),
        source=range_of(sheet, placed.source if has_plain_labels else placed.figures),
        plot_by="columns",
        style=None,
    )
    if spec.kind in SCATTER_TYPES:
        chart.chart_type = SCATTER_TYPES[spec.kind]
        chart.category_axis.title = spec.x_axis
    if not has_plain_labels:
        chart.set_x_axis_values(range_of(sheet, placed.categories))
    if placed.x_format != TEXT:
        chart.category_axis.number_format = dialect.number_format(placed.x_format)
    chart.title = spec.title if spec.title[0] != "=" else f" {spec.title}"
    chart.value_axis.title = spec.axis if spec.axis[0] != "=" else f" {spec.axis}"
    if placed.number_format != TEXT:
        chart.value_axis.number_format = dialect.number_format(placed.number_format)
    if placed.from_zero:
        chart.value_axis.minimum_scale = 0
    if placed.highest:
        chart.value_axis.maximum_scale = placed.highest
    chart.legend.position = "bottom"
    for series, colour, shape in zip(chart.series, placed.colours, placed.shapes, strict=False):
        if spec.kind == "line":
            series.set(line_color=colour, marker_foreground_color=colour, marker_background_color=colour)
        elif spec.kind == "points":
            series.set(marker_style=shape, marker_size=POINT_SIZE)
            series.set(marker_foreground_color=colour, marker_background_color=colour)
        elif spec.kind in ("long line", "curves"):
            series.set(line_color=colour)
        else:
            series.set(fill_color=colour)
